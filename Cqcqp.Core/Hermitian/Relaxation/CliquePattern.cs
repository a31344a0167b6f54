using Cqcqp.Conic.Chordal;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// The cliques on which Y is held semidefinite, for one set of flows with cuts. Entries that only the chordal extension
/// needs get columns after those of the lifted space. Immutable.
/// </summary>
internal sealed class CliquePattern
{
    private readonly PolarModel _model;
    private readonly LiftedSpace _space;
    private readonly Dictionary<Pair, int> _fillColumns = [];
    private readonly List<Pair> _fill = [];
    private readonly bool[] _isPresent;

    public CliquePattern(PolarModel model, LiftedSpace space, int[] wideFlows, int largestOrder)
    {
        _model = model;
        _space = space;
        WideFlows = wideFlows;
        int[][] supports = Array.ConvertAll(wideFlows, flow => SupportOf(space.Currents[flow]));
        int widest = supports.Select(support => support.Length).DefaultIfEmpty().Max();
        Tree = Extend(supports, widest);
        while (widest > 0 && Tree.Cliques.Max(clique => clique.Length) > largestOrder)
        {
            Tree = Extend(supports, --widest);
        }

        // A block of its own is weaker than a place in the tree, since it closes no cycles, but it causes no fill.
        var cliques = Tree.Cliques.ToList();
        foreach (int[] support in supports.Where(support => support.Length > widest).OrderByDescending(support => support.Length))
        {
            if (!cliques.Exists(clique => Array.TrueForAll(support, vertex => Array.BinarySearch(clique, vertex) >= 0)))
            {
                cliques.Add(support);
            }
        }

        Cliques = [.. cliques];
        _isPresent = new bool[space.ColumnCount];
        _isPresent.AsSpan(0, space.FirstEntryColumn).Fill(true);
        Columns = Array.ConvertAll(Cliques, NumberEntries);
    }

    /// <summary>The flows whose squared currents were added to the pattern, ascending.</summary>
    public int[] WideFlows { get; }

    public CliqueTree Tree { get; }

    /// <summary>Those of the tree, and then one for each wide flow that is not in it.</summary>
    public int[][] Cliques { get; }

    /// <summary>For each clique, at i·(i−1)/2 + j with j &lt; i, the column of Re Y of its j-th and i-th vertex.</summary>
    public int[][] Columns { get; }

    public int ColumnCount => _space.ColumnCount + (2 * _fill.Count);

    public int LargestOrder => Cliques.Max(clique => clique.Length);

    /// <summary>About the memory of one solver, whose system, index maps and factor have a block for each clique.</summary>
    public double SolverBytes => 4 * sizeof(double) * Cliques.Sum(clique => Math.Pow(clique.Length, 4));

    public bool Covers(LiftedRow row) => Array.TrueForAll(row.Terms, term => _isPresent[term.Variable]);

    /// <summary>The column of Re Y for two vertices of one clique, in ascending order.</summary>
    public int EntryColumn(int first, int second) =>
        _space.EntryColumn(first, second) is >= 0 and int column ? column : _fillColumns[new(first, second)];

    /// <summary>The two vertices of a column that belongs to Y; both are the same on the diagonal.</summary>
    public Pair VerticesOf(int column)
    {
        int vertex = column - _space.DiagonalColumn(0);
        return column < _space.FirstEntryColumn ? new(vertex, vertex)
            : column < _space.ColumnCount ? _space.Entries[(column - _space.FirstEntryColumn) / 2]
            : _fill[(column - _space.ColumnCount) / 2];
    }

    /// <summary>A range that holds a column at every rank-one point in the node's ranges.</summary>
    /// <remarks>The box that sectors give is a cut in its own right, which the plain relaxation must not gain from.</remarks>
    public Interval RangeOf(int column, Ranges ranges, bool useSectors)
    {
        if (column < _space.ProductColumn(0))
        {
            return ranges[column];
        }

        if (column < _space.DiagonalColumn(0))
        {
            return _model.ProductRange(column - _space.ProductColumn(0), ranges).Widen();
        }

        var (first, second) = VerticesOf(column);
        if (first == second)
        {
            return ranges[_model.SquareRange(first)];
        }

        int place = column - _space.FirstEntryColumn;
        int pair = useSectors && column < _space.ColumnCount ? _space.EntryPairs[place / 2] : -1;
        var turn = Interval.Exactly(place % 2 * -Math.PI / 2);
        var wave = pair < 0 ? new(-1, 1) : Arcs.Cosine(ranges[_model.SectorRange(pair)].Plus(turn));
        return wave.Times(_model.Magnitude(first, ranges).Times(_model.Magnitude(second, ranges))).Widen();
    }

    private CliqueTree Extend(int[][] supports, int widest)
    {
        var edges = _space.Entries.Take(_space.BaseEntryCount).Select(entry => (entry.First, entry.Second)).ToList();
        foreach (int[] support in supports.Where(support => support.Length <= widest))
        {
            edges.AddRange(from first in support from second in support where second > first select (first, second));
        }

        return CliqueTree.Build(_model.PhasorCount, edges).MergeForSharedEntries(hermitian: true);
    }

    private int[] SupportOf(LiftedRow row) => [.. row.Terms
        .Select(term => VerticesOf(term.Variable))
        .SelectMany(entry => new[] { entry.First, entry.Second })
        .Distinct()
        .Order()];

    private int[] NumberEntries(int[] clique)
    {
        int[] columns = new int[clique.Length * (clique.Length - 1) / 2];
        int place = 0;
        for (int i = 0; i < clique.Length; i++)
        {
            for (int j = 0; j < i; j++)
            {
                if (_space.EntryColumn(clique[j], clique[i]) is >= 0 and int column)
                {
                    _isPresent[column] = true;
                    _isPresent[column + 1] = true;
                }
                else if (_fillColumns.TryAdd(new(clique[j], clique[i]), ColumnCount))
                {
                    _fill.Add(new(clique[j], clique[i]));
                }

                columns[place++] = EntryColumn(clique[j], clique[i]);
            }
        }

        return columns;
    }
}
