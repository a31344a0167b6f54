using System.Numerics;
using System.Runtime.InteropServices;
using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;
using Cqcqp.Numerics.Dense;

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
    private readonly List<int> _variables = [];
    private readonly List<int[]> _momentVertices = [];
    private Multiple _proven;
    private CliquePattern _pattern = formulation.BasePattern;
    private List<double>? _auditColumns;
    private Audit? _audit;
    private double _constant;
    private double _size;
    private double _error;

    /// <summary>Present when a proof is written: takes the cuts of the problem that is being written.</summary>
    public PolarCuts? Proof { get; private set; }

    private double Allowance => _error + (Rounded.Chain * _size);

    public void Begin(CliquePattern pattern, Audit? audit)
    {
        _pattern = pattern;
        _momentVertices.Clear();
        _builder.Clear();
        _columns.Clear();
        _origins.Clear();
        _equalityRoundings.Clear();
        _provenEqualities.Clear();
        _provenInequalities.Clear();
        _provenCones.Clear();
        Proof = formulation.Quantities is { } quantities ? new(quantities, quantities.Setting.NewLog()) : null;
        CollectionsMarshal.SetCount(_variables, pattern.ColumnCount);
        CollectionsMarshal.AsSpan(_variables).Fill(-1);
        _audit = audit;
        _auditColumns =
            audit is null ? null : [.. formulation.Space.ColumnsAt(audit.Point, pattern.ColumnCount, pattern.VerticesOf)];
    }

    /// <summary>A new column for the product of two quantities that lie in [−1, 1], and depend on the given vertices.</summary>
    public LiftedRow AddMoment(LiftedRow first, LiftedRow second, int[] vertices)
    {
        var point = CollectionsMarshal.AsSpan(_auditColumns);
        _auditColumns?.Add(first.Evaluate(point) * second.Evaluate(point));
        if (_audit?.Fails(Math.Abs(_auditColumns![^1]) <= 1 + (_audit.Tolerance * (first.Size + second.Size))) == true)
        {
            _audit.Report($"A moment is {_auditColumns![^1]:g3} at the point, outside its box.");
        }

        _momentVertices.Add(vertices);
        _variables.Add(-1);
        return new([new(_variables.Count - 1, 1)], 0) { Size = 1 };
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

    /// <summary>
    /// Holds a matrix semidefinite, with a slack on its diagonal that also outweighs the errors of its entries.
    /// </summary>
    /// <param name="order">Its order.</param>
    /// <param name="isHermitian">Whether it has imaginary parts.</param>
    /// <param name="slack">What is added to the diagonal.</param>
    /// <param name="write">Writes the real or the imaginary part of an entry on or below the diagonal as the expression.</param>
    public void AddBlock(int order, bool isHermitian, double slack, Action<int, int, bool> write)
    {
        int block = isHermitian ? _builder.AddHermitianBlock(order) : _builder.AddSymmetricBlock(order);
        var atPoint = new Complex[_audit is null ? 0 : order * order];
        double size = 0;
        void WriteEntry(int i, int j, bool isImaginary)
        {
            write(i, j, isImaginary);
            _constant += i == j ? slack : 0;
            if (isImaginary)
            {
                _builder.AddToBlockImaginary(block, i, j, CollectionsMarshal.AsSpan(_terms), _constant);
            }
            else
            {
                _builder.AddToBlock(block, i, j, CollectionsMarshal.AsSpan(_terms), _constant);
            }

            _builder.AddToBlock(block, i, i, [], Allowance);
            _builder.AddToBlock(block, j, j, [], i == j ? 0 : Allowance);
            if (_audit is not null)
            {
                atPoint[i + (j * order)] += ValueAtAuditPoint() * (isImaginary ? Complex.ImaginaryOne : 1);
                size += (_audit.Tolerance * (1 + _size)) + _error;
            }

            EndRow();
        }

        for (int i = 0; i < order; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                WriteEntry(i, j, isImaginary: false);
                if (isHermitian && j < i)
                {
                    WriteEntry(i, j, isImaginary: true);
                }
            }
        }

        if (_audit is not null && Eigen.Smallest<Complex>(order, atPoint, order, new()) is var least
            && _audit.Fails(least >= -size))
        {
            _audit.Report($"A block of moments excludes the point by {-least:g3}.");
        }
    }

    /// <summary>Adds the blocks, and returns the problem with the box in which its rank-one points lie.</summary>
    public LiftedProblem Finish(Ranges ranges)
    {
        for (int clique = 0; clique < _pattern.Cliques.Length; clique++)
        {
            if (_pattern.Cliques[clique].Length > 1)
            {
                AddClique(_pattern.Cliques[clique], _pattern.Columns[clique]);
            }
        }

        // The checker bounds what is left over by the magnitudes alone, so the solver must not count on the sectors.
        bool usesSectors = formulation.HasPairCuts && Proof is null;
        double[] lower = new double[_columns.Count];
        double[] upper = new double[_columns.Count];
        for (int variable = 0; variable < lower.Length; variable++)
        {
            (lower[variable], upper[variable]) =
                _columns[variable] < _pattern.ColumnCount
                    ? _pattern.RangeOf(_columns[variable], ranges, usesSectors)
                    : new(-1, 1);
        }

        var problem = _builder.Build();
        return new(problem, lower, upper, [.. _columns], [.. _equalityRoundings])
        {
            Origins = [.. _origins],
            MomentVertices = [.. _momentVertices],
            ColumnCount = _variables.Count,
            Proof = Proof is null ? null : FinishProof(Proof, _pattern, new(problem, lower, upper, [.. _equalityRoundings])),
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

    private void AddClique(int[] vertices, int[] columns)
    {
        int block = _builder.AddHermitianBlock(vertices.Length);
        for (int i = 0; i < vertices.Length; i++)
        {
            int diagonal = formulation.Space.DiagonalColumn(vertices[i]);
            _builder.AddToBlock(block, i, i, [new(VariableOf(diagonal), 1)]);
            for (int j = 0; j < i; j++)
            {
                int column = columns[(i * (i - 1) / 2) + j];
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
        if (_audit is null)
        {
            return;
        }

        double value = ValueAtAuditPoint();
        if (_audit.Fails((isEquality ? Math.Abs(value) : -value) <= (_audit.Tolerance * (1 + _size)) + _error))
        {
            _audit.Report($"A row from {origin.Source} {origin.Index} excludes the point by {Math.Abs(value):g3}.");
        }
    }

    private double ValueAtAuditPoint() =>
        _constant + _terms.Sum(term => term.Coefficient * _auditColumns![_columns[term.Variable]]);

    private void EndRow()
    {
        _terms.Clear();
        _proven = default;
        _constant = 0;
        _size = 0;
        _error = 0;
    }
}
