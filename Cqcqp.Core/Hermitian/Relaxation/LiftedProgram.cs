using System.Runtime.InteropServices;
using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Hermitian;

/// <summary>Where a row comes from, so that its multiplier can be credited to a range, pair or flow.</summary>
internal enum RowSource
{
    Constraint,
    LowerEnd,
    UpperEnd,
    PairCut,
    CurrentCut,
}

/// <summary>
/// The origin of one inequality, and the factor that turns its multiplier into a price per unit of that origin.
/// </summary>
internal readonly record struct RowOrigin(RowSource Source, int Index, double Scale = 1);

/// <summary>
/// Writes rows over the lifted columns into a conic problem, on one thread. Each inequality is loosened by the rounding of its
/// coefficients, and each equality's rounding is recorded so that the bound can be charged for it.
/// </summary>
internal sealed class LiftedProgram(HermitianFormulation formulation)
{
    private readonly ConicProblemBuilder _builder = new();
    private readonly List<ConicTerm> _terms = [];
    private readonly List<int> _columns = [];
    private readonly List<RowOrigin> _origins = [];
    private readonly List<double> _equalityRoundings = [];
    private readonly List<Multiple> _provenEqualities = [];
    private readonly List<Multiple> _provenInequalities = [];
    private readonly List<int> _provenCones = [];
    private Multiple _proven;
    private int[] _variables = [];
    private bool[]? _isInside;
    private double[]? _auditColumns;
    private Audit? _audit;
    private double _constant;
    private double _size;
    private double _error;

    /// <summary>Present when a proof is written: takes the cuts of the problem that is being written.</summary>
    public PolarCuts? Proof { get; private set; }

    private double Allowance => _error + (Rounded.Chain * _size);

    /// <summary>Starts a problem, on all columns or only on those that are marked inside.</summary>
    public void Begin(CliquePattern pattern, bool[]? isInside, Audit? audit)
    {
        _builder.Clear();
        _columns.Clear();
        _origins.Clear();
        _equalityRoundings.Clear();
        _provenEqualities.Clear();
        _provenInequalities.Clear();
        _provenCones.Clear();
        Proof = formulation.Quantities is { } quantities ? new(quantities, quantities.Setting.NewLog()) : null;
        _variables = _variables.Length >= pattern.ColumnCount ? _variables : new int[pattern.ColumnCount];
        Array.Fill(_variables, -1);
        _isInside = isInside;
        _audit = audit;
        _auditColumns = audit is null ? null : formulation.Space.ColumnsAt(audit.Point, pattern.ColumnCount, pattern.VerticesOf);
    }

    public bool Holds(int column) => _isInside is null || _isInside[column];

    public bool Holds(LiftedRow row)
    {
        foreach (var term in _isInside is null ? [] : row.Terms)
        {
            if (!Holds(term.Variable))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Adds a multiple of a row to the expression that is being written.</summary>
    public LiftedProgram Plus(double factor, LiftedRow row)
    {
        foreach (var (column, coefficient) in factor == 0 ? [] : row.Terms)
        {
            _terms.Add(new(VariableOf(column), factor * coefficient));
        }

        _constant += factor * row.Constant;
        _size += Math.Abs(factor) * row.Size;
        _error += Math.Abs(factor) * row.Error;
        return this;
    }

    public LiftedProgram Plus(double constant)
    {
        _constant += constant;
        _size += Math.Abs(constant);
        return this;
    }

    /// <summary>Says what the expression is in the proof, if one is written.</summary>
    public LiftedProgram ProvenAs(ProvenRow? row)
    {
        _proven = row?.Multiple ?? default;
        _error += row?.Slack ?? 0;
        return this;
    }

    public void IsNonnegative(RowOrigin origin = default)
    {
        CheckAudit(origin, isEquality: false);
        _builder.AddInequality(CollectionsMarshal.AsSpan(_terms), _constant + Allowance);
        _origins.Add(origin);
        _provenInequalities.Add(_proven);
        EndRow();
    }

    public void IsZero()
    {
        CheckAudit(default, isEquality: true);
        _builder.AddEquality(CollectionsMarshal.AsSpan(_terms), _constant);
        _equalityRoundings.Add(Allowance);
        _provenEqualities.Add(_proven);
        EndRow();
    }

    public void IsObjective()
    {
        _builder.AddToObjective(CollectionsMarshal.AsSpan(_terms), _constant - Allowance);
        EndRow();
    }

    /// <summary>Adds a cone of three entries, whose first is loosened for the rounding of all; a disc has a quantity.</summary>
    public int AddCone(double allowance, int statedDisc = 0)
    {
        _provenCones.Add(statedDisc);
        int cone = _builder.AddSecondOrderCone(3);
        _builder.AddToCone(cone, 0, [], allowance);
        return cone;
    }

    public void IsConeEntry(int cone, int entry)
    {
        _builder.AddToCone(cone, entry, CollectionsMarshal.AsSpan(_terms), _constant);
        EndRow();
    }

    /// <summary>Adds the blocks, and returns the problem with the box in which its rank-one points lie.</summary>
    public LiftedProblem Finish(CliquePattern pattern, Ranges ranges, IEnumerable<(int Clique, int[] Members)> blocks)
    {
        foreach (var (clique, members) in blocks)
        {
            AddBlock(pattern.Cliques[clique], pattern.Columns[clique], members);
        }

        // The checker bounds what is left over by the magnitudes alone, so the solver must not count on the sectors.
        bool usesSectors = formulation.HasPairCuts && Proof is null;
        double[] lower = new double[_columns.Count];
        double[] upper = new double[_columns.Count];
        for (int variable = 0; variable < lower.Length; variable++)
        {
            (lower[variable], upper[variable]) = pattern.RangeOf(_columns[variable], ranges, usesSectors);
        }

        int[] variables = _variables[..pattern.ColumnCount];
        var problem = _builder.Build();
        return new(problem, lower, upper, [.. _columns], variables, [.. _origins], [.. _equalityRoundings])
        {
            Proof = Proof is null ? null : FinishProof(Proof, pattern, new(problem, lower, upper, [.. _equalityRoundings])),
        };
    }

    private LiftedProof FinishProof(PolarCuts proof, CliquePattern pattern, Certifier certifier)
    {
        int Diagonal(int column) => column >= formulation.Space.DiagonalColumn(0) && column < formulation.Space.FirstEntryColumn
            ? proof.Quantities.Phasor(pattern.VerticesOf(column).First)
            : 0;
        var inBlocks = pattern.Cliques.Where(clique => clique.Length > 1).SelectMany(clique => clique).ToHashSet();
        var parts = pattern.Tree.EliminationOrder()
            .Where(vertex => inBlocks.Contains(vertex) && vertex != formulation.Model.Anchor)
            .SelectMany(vertex => new[] { proof.Quantities.Parts[vertex].Real, proof.Quantities.Parts[vertex].Imaginary });
        Multiple[] rows = [.. _provenEqualities, .. _provenInequalities];
        return new(proof.Steps, rows, [.. _provenCones], [.. _columns.Select(Diagonal)], [.. parts], certifier);
    }

    private void AddBlock(int[] vertices, int[] columns, int[] members)
    {
        int block = _builder.AddHermitianBlock(members.Length);
        for (int i = 0; i < members.Length; i++)
        {
            int diagonal = formulation.Space.DiagonalColumn(vertices[members[i]]);
            _builder.AddToBlock(block, i, i, [new(VariableOf(diagonal), 1)]);
            for (int j = 0; j < i; j++)
            {
                int column = columns[(members[i] * (members[i] - 1) / 2) + members[j]];
                _builder.AddToBlock(block, j, i, [new(VariableOf(column), 1)]);
                _builder.AddToBlockImaginary(block, j, i, [new(VariableOf(column + 1), 1)]);
            }
        }
    }

    private int VariableOf(int column)
    {
        if (_variables[column] < 0)
        {
            _variables[column] = _builder.AddVariable();
            _columns.Add(column);
        }

        return _variables[column];
    }

    private void CheckAudit(RowOrigin origin, bool isEquality)
    {
        if (_audit is null || _auditColumns is not double[] columns)
        {
            return;
        }

        double value = _constant + _terms.Sum(term => term.Coefficient * columns[_columns[term.Variable]]);
        if (_audit.Fails((isEquality ? Math.Abs(value) : -value) <= (_audit.Tolerance * (1 + _size)) + _error))
        {
            _audit.Report($"A row from {origin.Source} {origin.Index} excludes the point by {Math.Abs(value):g3}.");
        }
    }

    private void EndRow()
    {
        _terms.Clear();
        _proven = default;
        _constant = 0;
        _size = 0;
        _error = 0;
    }
}
