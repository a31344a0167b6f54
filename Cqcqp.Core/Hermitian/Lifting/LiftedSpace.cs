using System.Numerics;
using Cqcqp.Conic.Chordal;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// Numbers the lifted quantities, and restates each function of a <see cref="PolarModel"/> in them. The columns are the real
/// variables, their products, the diagonal of Y, and then the real and imaginary part of each entry that some row uses.
/// </summary>
internal sealed class LiftedSpace
{
    private readonly PolarModel _model;
    private readonly Dictionary<Pair, int> _entryColumns = [];
    private readonly List<Pair> _entries = [];

    /// <summary>Lifts a model whose ranges are all finite. Each row's error is multiplied by the weight.</summary>
    public LiftedSpace(PolarModel model, Ranges ranges, double errorWeight = 1)
    {
        _model = model;
        var lifter = new RowLifter(model, ranges, errorWeight, AddEntry);
        LiftedRow Lift(PolarFunction function) => lifter.Lift(function);
        LiftedRow LiftPair(int pair, Complex factor) => Lift(PolarFunction.Zero with { Pairs = [new(pair, factor)] });
        Cost = Lift(model.Cost);
        Constraints = [.. model.Constraints.Select(constraint => constraint.IsImplied ? null : Lift(constraint.Function))];
        Discs = [.. model.Discs.Select(disc => (Lift(disc.Real), Lift(disc.Imaginary)))];
        Pairs = [.. model.Pairs.Select((_, pair) => (LiftPair(pair, Complex.One), LiftPair(pair, -Complex.ImaginaryOne)))];
        RealSquares = [.. model.Flows.Select(flow => flow.RealSquared is null ? null : Lift(flow.RealSquared))];
        Products = [.. model.Products.Select((_, product) => Lift(PolarFunction.Zero with { Products = [new(product, 1)] }))];
        Values =
        [
            .. model.RealRanges.Select((_, real) => Lift(PolarFunction.Zero with { Reals = [new(real, 1)] })),
            .. model.SquareRanges.Select((_, phasor) => lifter.LiftSquare([new(phasor, Complex.One)])),
            .. Pairs.Select(pair => pair.Imaginary),
            .. model.Flows.SelectMany(flow => new[] { Lift(flow.Real), Lift(flow.Imaginary) }),
        ];
        BaseEntryCount = _entries.Count;
        VertexCount = Enumerable.Range(0, model.PhasorCount).Count(model.IsVertex);
        var neighbours =
            _entries.Concat(_entries.Select(entry => new Pair(entry.Second, entry.First))).ToLookup(e => e.First, e => e.Second);
        Neighbours = [.. Enumerable.Range(0, model.PhasorCount).Select(vertex => neighbours[vertex].ToArray())];
        Currents = [.. model.Flows.Select(flow => lifter.LiftSquare(flow.Current))];
        Edges = WeighEdges();
        EntryPairs = [.. _entries.Select(entry => model.FindPair(entry.First, entry.Second))];
    }

    public LiftedRow Cost { get; }

    /// <summary>Null for an implied constraint.</summary>
    public LiftedRow?[] Constraints { get; }

    public (LiftedRow Real, LiftedRow Imaginary)[] Discs { get; }

    public (LiftedRow Real, LiftedRow Imaginary)[] Pairs { get; }

    /// <summary>The squared current of each flow.</summary>
    public LiftedRow[] Currents { get; }

    /// <summary>The square of each flow's real part, where that is lifted.</summary>
    public LiftedRow?[] RealSquares { get; }

    public LiftedRow[] Products { get; }

    /// <summary>The quantity that each range bounds. A sector bounds no linear quantity, and has Im Y here.</summary>
    public LiftedRow[] Values { get; }

    /// <summary>The two vertices of each entry off the diagonal.</summary>
    public IReadOnlyList<Pair> Entries => _entries;

    /// <summary>The entries that every relaxation needs come first; the rest serve only squared currents.</summary>
    public int BaseEntryCount { get; }

    /// <summary>The pair that each entry is, or -1.</summary>
    public int[] EntryPairs { get; }

    /// <summary>The entries that every relaxation needs, each with its largest coefficient in a constraint.</summary>
    public WeightedEdge[] Edges { get; }

    public int VertexCount { get; }

    /// <summary>For each vertex, those with which it shares an entry that every relaxation needs.</summary>
    public int[][] Neighbours { get; }

    public int FirstEntryColumn => DiagonalColumn(_model.PhasorCount);

    public int ColumnCount => FirstEntryColumn + (2 * _entries.Count);

    public int ProductColumn(int product) => _model.ProductColumn(product);

    public int DiagonalColumn(int vertex) => ProductColumn(_model.Products.Count) + vertex;

    /// <summary>The column of Re Y for two vertices in ascending order, with Im Y in the next; or -1.</summary>
    public int EntryColumn(int first, int second) => _entryColumns.GetValueOrDefault(new(first, second), -1);

    /// <summary>Covers the rounding in the rows that state a range. Those of a sector have both parts of the pair.</summary>
    public double Allowance(int range) =>
        Values[range].Allowance + (_model.IsSector(range) ? Pairs[range - _model.SectorRange(0)].Real.Allowance : 0);

    public LiftedRow Square(int phasor) => Values[_model.SquareRange(phasor)];

    /// <summary>Whether elimination has left a pair's product no phase but this one and its opposite.</summary>
    public bool IsAlwaysAlong(int pair, double phase)
    {
        var (real, imaginary) = Pairs[pair];
        var across = real.Terms.Select(term => term with { Coefficient = -Math.Sin(phase) * term.Coefficient })
            .Concat(imaginary.Terms.Select(term => term with { Coefficient = Math.Cos(phase) * term.Coefficient }));
        double size = real.Terms.Concat(imaginary.Terms).Sum(term => Math.Abs(term.Coefficient));
        return across.GroupBy(term => term.Variable, term => term.Coefficient).All(sum => Math.Abs(sum.Sum()) < 1e-12 * size);
    }

    /// <summary>The columns at a point of the model, given the vertices of each column of Y.</summary>
    public double[] ColumnsAt(Complex[] point, int columnCount, Func<int, Pair> verticesOf)
    {
        var phasors = _model.PhasorsAt(point);
        double[] reals = [.. _model.RealVariables.Select(variable => point[variable].Real)];
        double EntryAt(int column)
        {
            var (first, second) = verticesOf(column);
            var entry = phasors[first] * Complex.Conjugate(phasors[second]);
            return column >= FirstEntryColumn && (column - FirstEntryColumn) % 2 == 1 ? entry.Imaginary : entry.Real;
        }

        return
        [
            .. reals,
            .. _model.Products.Select(product => reals[product.First] * reals[product.Second]),
            .. Enumerable.Range(DiagonalColumn(0), columnCount - DiagonalColumn(0)).Select(EntryAt),
        ];
    }

    private WeightedEdge[] WeighEdges()
    {
        double[] weights = new double[BaseEntryCount];
        foreach (var (column, coefficient) in Constraints.SelectMany(row => row?.Terms ?? []))
        {
            if (column >= FirstEntryColumn)
            {
                ref double weight = ref weights[(column - FirstEntryColumn) / 2];
                weight = Math.Max(weight, Math.Abs(coefficient));
            }
        }

        return [.. weights.Select((weight, entry) => new WeightedEdge(_entries[entry].First, _entries[entry].Second, weight))];
    }

    private int AddEntry(Pair entry)
    {
        if (_entryColumns.TryAdd(entry, ColumnCount))
        {
            _entries.Add(entry);
        }

        return _entryColumns[entry];
    }
}
