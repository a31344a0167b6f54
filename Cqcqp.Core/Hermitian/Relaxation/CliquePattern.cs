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

    public CliquePattern(PolarModel model, LiftedSpace space, CliqueCover cover, int[] wideFlows)
    {
        _model = model;
        _space = space;
        Cover = cover;
        WideFlows = wideFlows;

        // A block of its own is weaker than a place in the tree, since it closes no cycles, but it causes less fill.
        var supports =
            wideFlows.Select(flow => SupportOf(space.Currents[flow])).Where(support => support.Length <= cover.WidestCurrent);
        Cliques = ThinCover.Maximal(model.PhasorCount, [.. cover.Blocks, .. supports]);
        _isPresent = new bool[space.ColumnCount];
        _isPresent.AsSpan(0, space.FirstEntryColumn).Fill(true);
        Columns = Array.ConvertAll(Cliques, NumberEntries);
    }

    /// <summary>The flows whose squared currents were added to the pattern, ascending.</summary>
    public int[] WideFlows { get; }

    public CliqueCover Cover { get; }

    /// <summary>Those of the cover and one for each wide flow, less any that lies in another.</summary>
    public int[][] Cliques { get; }

    /// <summary>For each clique, at i·(i−1)/2 + j with j &lt; i, the column of Re Y of its j-th and i-th vertex.</summary>
    public int[][] Columns { get; }

    public int ColumnCount => _space.ColumnCount + (2 * _fill.Count);

    public int LargestOrder => Cliques.Select(clique => clique.Length).DefaultIfEmpty().Max();

    public bool Covers(LiftedRow row) => Array.TrueForAll(row.Terms, term => _isPresent[term.Variable]);

    /// <summary>Whether some clique holds two vertices, in ascending order.</summary>
    public bool Joins(int first, int second) =>
        _space.EntryColumn(first, second) is >= 0 and int column
            ? _isPresent[column]
            : _fillColumns.ContainsKey(new(first, second));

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
