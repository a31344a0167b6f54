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
    /// <summary>Blocks of this order give a network most of the bound of its whole cliques.</summary>
    public const int ThinOrder = 7;

    private readonly PolarModel _model;
    private readonly LiftedSpace _space;
    private readonly Dictionary<Pair, int> _fillColumns = [];
    private readonly List<Pair> _fill = [];
    private readonly bool[] _isPresent;

    /// <param name="model">The model.</param>
    /// <param name="space">Its lifted space.</param>
    /// <param name="wideFlows">The flows whose squared currents need further entries.</param>
    /// <param name="orderLimit">A larger clique is replaced by overlapping blocks of at most this order.</param>
    /// <param name="mostEntries">If the cliques would have more, the limit is <see cref="ThinOrder"/>.</param>
    public CliquePattern(PolarModel model, LiftedSpace space, int[] wideFlows, int orderLimit, double mostEntries)
    {
        _model = model;
        _space = space;
        WideFlows = wideFlows;

        (Tree, var edges, var supports) = Extend(orderLimit);
        if (orderLimit > ThinOrder && Tree.Cliques.Sum(clique => Math.Pow(Math.Min(clique.Length, orderLimit), 2)) > mostEntries)
        {
            (Tree, edges, supports) = Extend(orderLimit = ThinOrder);
        }

        OrderLimit = orderLimit;
        Cover = ThinCover.Of(Tree, edges, OrderLimit);

        // A current keeps a block of its own, in case the cover splits it.
        Cliques = ThinCover.Maximal(model.PhasorCount, [.. Cover, .. supports]);
        _isPresent = new bool[space.ColumnCount];
        _isPresent.AsSpan(0, space.FirstEntryColumn).Fill(true);
        Columns = Array.ConvertAll(Cliques, NumberEntries);
    }

    /// <summary>The flows whose squared currents were added to the pattern, ascending.</summary>
    public int[] WideFlows { get; }

    public int OrderLimit { get; }

    public CliqueTree Tree { get; }

    /// <summary>The tree's cliques, or the smaller blocks that stand in for them.</summary>
    public int[][] Cover { get; }

    /// <summary>Whether some clique was too large, so that a higher limit could give a higher bound.</summary>
    public bool IsThin => Cover != Tree.Cliques;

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

    /// <summary>The chordal extension with the currents that fit, whose cuts say far more once they close cycles.</summary>
    private (CliqueTree Tree, WeightedEdge[] Edges, int[][] Supports) Extend(int orderLimit)
    {
        var joined = WideFlows.Select(flow => (Flow: flow, Support: SupportOf(_space.Currents[flow])))
            .Where(wide => wide.Support.Length <= (2L * orderLimit) - 2)
            .ToList();
        WeightedEdge[] edges = [.. _space.Edges, .. joined.SelectMany(wide => EdgesOf(wide.Flow))];
        var tree = CliqueTree.Build(_model.PhasorCount, edges.Select(edge => (edge.First, edge.Second)))
            .MergeForSharedEntries(hermitian: true, orderLimit);
        return (tree, edges, [.. joined.Select(wide => wide.Support)]);
    }

    /// <summary>The entries of a squared current, weighted like those of a power: by admittances, not by their squares.</summary>
    private IEnumerable<WeightedEdge> EdgesOf(int flow) =>
        from term in _space.Currents[flow].Terms
        where term.Variable >= _space.FirstEntryColumn
        let entry = VerticesOf(term.Variable)
        select new WeightedEdge(entry.First, entry.Second, Math.Abs(term.Coefficient) / Math.Sqrt(_model.Flows[flow].Stiffness));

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
