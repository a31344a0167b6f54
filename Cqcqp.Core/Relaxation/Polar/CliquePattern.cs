using Cqcqp.Conic.Chordal;
using Cqcqp.Core.Lifting.Polar;
using Cqcqp.Core.Search;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Relaxation.Polar;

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

    public CliquePattern(PolarModel model, LiftedSpace space, int[] wideFlows)
    {
        _model = model;
        _space = space;
        WideFlows = wideFlows;
        var entries = Enumerable.Range(0, space.BaseEntryCount).Concat(wideFlows
            .SelectMany(flow => space.Currents[flow].Terms)
            .Where(term => term.Variable >= space.FirstEntryColumn)
            .Select(term => (term.Variable - space.FirstEntryColumn) / 2));
        Tree = CliqueTree.Build(model.PhasorCount, entries.Select(entry => (space.Entries[entry].First, space.Entries[entry].Second)))
            .MergeForSharedEntries(hermitian: true);
        _isPresent = new bool[space.ColumnCount];
        _isPresent.AsSpan(0, space.FirstEntryColumn).Fill(true);
        Columns = Array.ConvertAll(Tree.Cliques, NumberEntries);
    }

    /// <summary>The flows whose squared currents were added to the pattern, ascending.</summary>
    public int[] WideFlows { get; }

    public CliqueTree Tree { get; }

    /// <summary>For each clique, at i·(i−1)/2 + j with j &lt; i, the column of Re Y of its j-th and i-th vertex.</summary>
    public int[][] Columns { get; }

    public int ColumnCount => _space.ColumnCount + (2 * _fill.Count);

    /// <summary>About the floating-point operations of one factorisation.</summary>
    public double FactorWork => Tree.Cliques.Select((clique, index) => Math.Pow(clique.Length, 6) - Math.Pow(Tree.Separator(index).Length, 6)).Sum() / 3;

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
    public Interval RangeOf(int column, Ranges ranges)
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
        int pair = column < _space.ColumnCount ? _space.EntryPairs[place / 2] : -1;
        var wave = pair < 0 ? new(-1, 1) : Intervals.Cosine(ranges[_model.SectorRange(pair)].Plus(Interval.Exactly(place % 2 * -Math.PI / 2)));
        return wave.Times(_model.Magnitude(first, ranges).Times(_model.Magnitude(second, ranges))).Widen();
    }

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
