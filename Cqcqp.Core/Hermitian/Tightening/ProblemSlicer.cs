using System.Runtime.InteropServices;
using Cqcqp.Conic;
using Cqcqp.Conic.Chordal;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// Finds the part of a written relaxation that lies in a neighbourhood, at a cost that depends on that part alone. Thread-safe.
/// </summary>
internal sealed class ProblemSlicer
{
    private readonly ConicProblem _problem;
    private readonly ProblemRows _rows = new();
    private readonly double[] _constants;
    private readonly int _firstDiagonal;
    private readonly int _rowsWithoutCutoff;

    /// <summary>The rows of each cone; an equality or inequality is a cone of its own.</summary>
    private readonly (int Offset, int Count)[] _cones;
    private readonly int[] _coneOfRow;

    /// <summary>The variables of Y and the moments, with all their vertices, by the first of those.</summary>
    private readonly ILookup<int, (int Variable, int[] Vertices)> _variablesAt;

    public ProblemSlicer(LiftedSpace space, CliquePattern pattern, LiftedProblem whole)
    {
        Whole = whole;
        _problem = whole.Problem;
        _firstDiagonal = space.DiagonalColumn(0);
        _rows.Load(_problem);
        _constants = new double[_problem.RowCount];
        _problem.Evaluate(new double[_problem.VariableCount], 1, _constants);

        // The cutoff would tie all variables together.
        _rowsWithoutCutoff = ScalarRows - (whole.HasCutoff ? 1 : 0);
        _cones =
        [
            .. Enumerable.Range(0, ScalarRows).Select(row => (row, 1)),
            .. _problem.SecondOrderCones.Select(cone => (cone.Offset, cone.Dimension)),
            .. _problem.Blocks.Select(block => (block.Offset, block.Count)),
        ];
        _coneOfRow = [.. _cones.SelectMany((cone, index) => Enumerable.Repeat(index, cone.Count))];
        int[] VerticesOf(int column) => column >= pattern.ColumnCount
            ? whole.MomentVertices[column - pattern.ColumnCount]
            : [pattern.VerticesOf(column).First, pattern.VerticesOf(column).Second];
        _variablesAt = Enumerable.Range(0, whole.Columns.Length).Where(variable => !IsReal(variable))
            .Select(variable => (variable, Vertices: VerticesOf(whole.Columns[variable])))
            .ToLookup(found => found.Vertices[0]);
    }

    public LiftedProblem Whole { get; }

    private int ScalarRows => _problem.EqualityCount + _problem.InequalityCount;

    /// <summary>The variables on the neighbourhood's vertices, with the real variables that rows tie to them.</summary>
    public HashSet<int> VariablesIn(Neighbourhood region)
    {
        HashSet<int> inside = [..
            from vertex in region.Vertices
            from found in _variablesAt[vertex]
            where Array.TrueForAll(found.Vertices, region.Holds)
            select found.Variable];

        // First the variables of the rows on inner vertices, then those that other rows tie to them.
        IEnumerable<int> reached = inside;
        for (int pass = 0; pass < 2; pass++)
        {
            var added = new List<int>();
            foreach (int row in ConesOf(reached).TakeWhile(cone => cone < _rowsWithoutCutoff))
            {
                int count = added.Count;
                foreach (int variable in _rows.Variables(row))
                {
                    if (!inside.Contains(variable))
                    {
                        added.Add(variable);
                    }
                }

                added.RemoveRange(count, added.Skip(count).All(IsReal) ? 0 : added.Count - count);
            }

            inside.UnionWith(reached = added);
        }

        return inside;
    }

    /// <summary>The rows of all cones that have no variables but the given ones.</summary>
    public IEnumerable<int> RowsWithin(HashSet<int> inside) => ConesOf(inside)
        .Where(cone => IsWithin(inside, _cones[cone].Offset, _cones[cone].Count))
        .SelectMany(cone => Enumerable.Range(_cones[cone].Offset, _cones[cone].Count));

    public double Constant(int row) => _constants[row];

    public ReadOnlySpan<int> Variables(int row) => _rows.Variables(row);

    public ReadOnlySpan<double> Values(int row) => _rows.Values(row);

    /// <summary>
    /// The cones on some variables, with the blocks cut down to them, and one more inequality over their columns.
    /// </summary>
    public LiftedProblem Slice(HashSet<int> inside, LiftedRow? extra, ConicProblemBuilder builder)
    {
        builder.Clear();
        var places = new Dictionary<int, int>();
        var terms = new List<ConicTerm>();
        int Place(int variable) => places.TryGetValue(variable, out int place) ? place : places[variable] = builder.AddVariable();
        ReadOnlySpan<ConicTerm> Terms(int row)
        {
            terms.Clear();
            for (int term = 0; term < Variables(row).Length; term++)
            {
                terms.Add(new(Place(Variables(row)[term]), Values(row)[term]));
            }

            return CollectionsMarshal.AsSpan(terms);
        }

        var roundings = new List<double>();
        var blocks = new List<(BlockShape Shape, int[] Members)>();
        foreach (int cone in ConesOf(inside))
        {
            var (row, count) = _cones[cone];
            if (cone >= ScalarRows + _problem.SecondOrderConeCount)
            {
                var block = _problem.Blocks[cone - ScalarRows - _problem.SecondOrderConeCount];
                blocks.Add((block, MembersWithin(inside, block)));
            }
            else if (!IsWithin(inside, row, count))
            {
                continue;
            }
            else if (cone >= ScalarRows)
            {
                int added = builder.AddSecondOrderCone(count);
                for (int entry = 0; entry < count; entry++)
                {
                    builder.AddToCone(added, entry, Terms(row + entry), _constants[row + entry]);
                }
            }
            else if (row < _problem.EqualityCount)
            {
                builder.AddEquality(Terms(row), _constants[row]);
                roundings.Add(Whole.EqualityRoundings[row]);
            }
            else
            {
                builder.AddInequality(Terms(row), _constants[row]);
            }
        }

        foreach (var (shape, members) in WithoutRepeats(blocks))
        {
            int block = shape.IsHermitian ? builder.AddHermitianBlock(members.Length) : builder.AddSymmetricBlock(members.Length);
            int place = 0;
            foreach (int row in RowsOf(shape, members))
            {
                builder.AddToBlockRow(block, place++, Terms(row), _constants[row]);
            }
        }

        if (extra is not null)
        {
            builder.AddInequality(
                [.. extra.Terms.Select(term => term with { Variable = Place(Whole.Variables[term.Variable]) })], extra.Constant);
        }

        int[] kept = [.. places.Keys];
        T[] Kept<T>(T[] values) => Array.ConvertAll(kept, variable => values[variable]);
        return new(builder.Build(), Kept(Whole.Lower), Kept(Whole.Upper), Kept(Whole.Columns), [.. roundings]);
    }

    /// <summary>The rows of a principal submatrix, in the order of a block's.</summary>
    private static IEnumerable<int> RowsOf(BlockShape shape, int[] members)
    {
        for (int part = 0; part < (shape.IsHermitian ? 2 : 1); part++)
        {
            for (int i = 0; i < members.Length; i++)
            {
                for (int j = 0; j <= i - part; j++)
                {
                    yield return part == 0 ? shape.RealRow(members[i], members[j]) : shape.ImaginaryRow(members[i], members[j]);
                }
            }
        }
    }

    private bool IsReal(int variable) => Whole.Columns[variable] < _firstDiagonal;

    /// <summary>The cones in which some of the variables occur, ascending.</summary>
    private int[] ConesOf(IEnumerable<int> variables)
    {
        var cones = new HashSet<int>();
        foreach (int variable in variables)
        {
            for (int place = _problem.ColumnStarts[variable]; place < _problem.ColumnStarts[variable + 1]; place++)
            {
                cones.Add(_coneOfRow[_problem.Rows[place]]);
            }
        }

        cones.Remove(_rowsWithoutCutoff < ScalarRows ? _rowsWithoutCutoff : -1);
        return [.. cones.Order()];
    }

    private bool IsWithin(HashSet<int> inside, int row, int count = 1)
    {
        foreach (int variable in _rows.Variables(row, count))
        {
            if (!inside.Contains(variable))
            {
                return false;
            }
        }

        return true;
    }

    private int[] MembersWithin(HashSet<int> inside, BlockShape block)
    {
        int[] members = [.. Enumerable.Range(0, block.Order).Where(i => IsWithin(inside, block.RealRow(i, i)))];
        return members.Length > 1 && RowsOf(block, members).All(row => IsWithin(inside, row)) ? members : [];
    }

    /// <summary>Cutting cliques down can put one inside another, which then says all that it would.</summary>
    private IEnumerable<(BlockShape Shape, int[] Members)> WithoutRepeats(List<(BlockShape Shape, int[] Members)> blocks)
    {
        // A clique is known by its diagonal, on which each entry is one variable. Any other block is made unlike all.
        var numbers = new Dictionary<int, int>();
        int Number(int row)
        {
            int key = Variables(row) is [int only] && _constants[row] == 0 ? only : ~row;
            return numbers.TryAdd(key, numbers.Count) ? numbers.Count - 1 : numbers[key];
        }

        int[][] diagonals =
            [.. blocks.Select(block => block.Members.Select(i => Number(block.Shape.RealRow(i, i))).Order().ToArray())];
        var kept = ThinCover.Maximal(numbers.Count, diagonals).ToHashSet();
        return blocks.Where((_, index) => kept.Contains(diagonals[index]));
    }
}
