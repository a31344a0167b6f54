using System.Runtime.InteropServices;
using Cqcqp.Conic;
using Cqcqp.Conic.Simplex;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>
/// The linear program of one node after another, in one thread's simplex solver. Cuts are added to it in place.
/// </summary>
internal sealed class NodeProgram(RealLifting lifting)
{
    /// <summary>The age of a row that every node writes by itself.</summary>
    private const int Permanent = -1;

    /// <summary>
    /// A loose tangent with less slack is passed on whatever its age, since a child would soon need one like it.
    /// </summary>
    private const double NearTangent = 0.01;

    private readonly List<(long Key, int Age)> _rows = [];
    private readonly HashSet<long> _tightKeys = [];
    private readonly HashSet<long> _cutKeys = [];
    private readonly Dictionary<long, StoredCut> _stored = [];
    private readonly Dictionary<long, StoredCut> _pooled = [];
    private readonly List<TightConstraint> _basis = [];
    private readonly List<int> _ids = [];
    private readonly List<int> _kept = [];
    private readonly List<long>[] _keysByAge = [[], [], []];
    private readonly SimplexSolver.Bookmark _bookmark = new();
    private int _firstCut;
    private int _markedRows;

    public SimplexSolver Simplex { get; } = new();

    public BoxRelaxation Relaxation { get; private set; } = null!;

    public BoxFrame Frame => Relaxation.Frame;

    public OuterSquares Outer => Relaxation.Convex.Outer!;

    /// <summary>The multipliers of <see cref="BoxRelaxation.FixedRows"/>, and then of the other rows.</summary>
    public ReadOnlySpan<double> RowMultipliers => Simplex.Multipliers[Frame.ColumnCount..];

    /// <summary>The first column of the outer approximation.</summary>
    public int OuterStart => Frame.ColumnCount - Outer.ColumnIds.Count;

    /// <summary>The root's stored cuts.</summary>
    public StoredCut[] Pool { get; private set; } = [];

    private LinearProgram Program => Simplex.Program;

    /// <summary>Writes a node's relaxation. The caller looks at it, and then starts or gives up.</summary>
    public void Write(Ranges ranges, BasisMemory? memory) =>
        Relaxation = new(lifting, memory is null ? ranges : WithLooseColumns(ranges, memory), isLinear: true);

    /// <summary>Loads the relaxation and the inherited cuts, and starts from the basis that is remembered.</summary>
    public void Start(Ranges ranges, long[] keys, BasisMemory? memory)
    {
        _rows.Clear();
        _basis.Clear();
        _tightKeys.Clear();
        _cutKeys.Clear();
        _stored.Clear();
        foreach (long key in keys.AsSpan(0, memory?.TightCount ?? 0))
        {
            _tightKeys.Add(key);
        }

        LoadColumns(ranges, memory);
        Relaxation.FixedRows.ForEach(row => Add(row, Permanent));
        Outer.Rows.ForEach(row => Add(row, Permanent));
        new EqualityReduction(Relaxation, eliminate: false).Rows.ForEach(row => Add(row, Permanent));
        AddEnvelopes();
        _firstCut = Program.ConstraintCount;
        Array.ForEach(memory?.Cuts ?? [], cut => _stored[cut.Key] = cut);
        if (!ReferenceEquals(Pool, memory?.Pool))
        {
            Pool = memory?.Pool ?? [];
            _pooled.Clear();
            Array.ForEach(Pool, cut => _pooled[cut.Key] = cut);
        }

        for (int place = 0; place < keys.Length; place++)
        {
            if (RowKey.IsCut(keys[place]) && !IsEnvelope(keys[place]))
            {
                AddCut(keys[place], age: place < memory?.TightCount ? 0 : place < memory?.RecentCount ? 1 : 2);
            }
        }

        _tightKeys.Clear();
        Simplex.Start(CollectionsMarshal.AsSpan(_basis));
    }

    /// <summary>Adds a cut unless it is there already or does not apply, and returns the number of its terms.</summary>
    public int AddCut(long key, int age = 0)
    {
        var row = !_cutKeys.Add(key) ? null : RowKey.Kind(key) switch
        {
            RowKind.Outer => Outer.Tangent(key),
            RowKind.Stored => Stored(key) is { } cut ? Relaxation.CutRows.Row(cut) : null,
            _ => Relaxation.CutRows.Row(key),
        };
        if (row is not { Terms.Length: > 0 } || !double.IsFinite(row.Constant))
        {
            return 0;
        }

        Add(row, age);
        return row.Terms.Length;
    }

    public int AddCut(StoredCut cut)
    {
        _stored.TryAdd(cut.Key, cut);
        return AddCut(cut.Key);
    }

    /// <summary>The number in the pattern of a product's column.</summary>
    public int ProductOf(int column) => _ids[column] - lifting.VariableCount;

    /// <summary>Adds a row for the solves until the next <see cref="Return"/>.</summary>
    public void AddForNow(LiftedRow row) => Add(row, Permanent);

    /// <summary>Drops the cuts that have been loose at several calls in a row.</summary>
    public void DropLooseCuts()
    {
        _kept.Clear();
        int count = Frame.ColumnCount;
        for (int constraint = _firstCut; constraint < Program.ConstraintCount; constraint++)
        {
            var (key, age) = _rows[constraint - count];
            age = Simplex.IsTight(constraint) ? 0 : age + 1;
            if (age > 2)
            {
                _cutKeys.Remove(key);
                continue;
            }

            _rows[_firstCut + _kept.Count - count] = (key, age);
            _kept.Add(constraint);
        }

        CollectionsMarshal.SetCount(_rows, _firstCut + _kept.Count - count);
        Simplex.KeepRows(_firstCut, CollectionsMarshal.AsSpan(_kept));
    }

    /// <summary>Holds a variable that has a column to a part of its range.</summary>
    public void Narrow(int variable, Interval range)
    {
        var (lower, upper) = SpanOf(variable, range);
        Simplex.SetRange(Frame.Columns[variable], lower, upper);
    }

    /// <summary>The same, with the McCormick inequalities of its new sides, until the next <see cref="Return"/>.</summary>
    public void NarrowWithProducts(int variable, Interval range)
    {
        Narrow(variable, range);
        if (!Frame.IsUnit(variable) || lifting.Presolved.AtEnds[variable])
        {
            return;
        }

        // On this grid the coefficients are exact.
        const double Grid = BoxCuts.TangentGrid;
        int column = Frame.Columns[variable];
        var span =
            new Interval(Math.Floor(Program.Lower[column] * Grid) / Grid, Math.Ceiling(Program.Upper[column] * Grid) / Grid);
        foreach (int other in lifting.Pattern.Neighbours[variable])
        {
            int product = lifting.Pattern.Find(variable, other);
            for (int corner = 0; corner < 4 && Frame.IsUnit(other); corner++)
            {
                var (own, side) = ((Side)(corner & 1), (Side)(corner >> 1));
                var cut = McCormick.Of(span, own, other == variable ? span : BoxFrame.Unit, side);
                bool isNew = other == variable ? corner == 1 || own == side : span.End(own) != BoxFrame.Unit.End(own);
                if (isNew && IsEnvelope(product, new(variable, own), new(other, side)))
                {
                    var entry = new ConicTerm(Frame.ProductColumn(product), cut.Product);
                    int row = other == variable
                        ? Program.AddRow([new(column, cut.First + cut.Second), entry], cut.Constant)
                        : Program.AddRow([new(column, cut.First), new(Frame.Columns[other], cut.Second), entry], cut.Constant);
                    Note(row, RowKey.Of(RowKind.Derived, 0), Permanent);
                }
            }
        }
    }

    /// <summary>Remembers the program and its vertex.</summary>
    public void Mark()
    {
        Simplex.Save(_bookmark);
        _markedRows = _rows.Count;
    }

    /// <summary>Goes back to them.</summary>
    public void Return()
    {
        Simplex.Restore(_bookmark);
        foreach (var (key, _) in CollectionsMarshal.AsSpan(_rows)[_markedRows..])
        {
            _cutKeys.Remove(key);
        }

        CollectionsMarshal.SetCount(_rows, _markedRows);
    }

    /// <summary>The basis, with the keys of its rows and of the cuts that were tight not long ago.</summary>
    public (long[] Keys, BasisMemory Memory) Remember(bool isRoot)
    {
        int count = Frame.ColumnCount;
        var columns = new uint[(_ids.Count == 0 ? 0 : _ids.Max() / 16) + 1];
        foreach (var tight in Simplex.Basis)
        {
            if (tight.Constraint < count)
            {
                BasisMemory.Set(columns, _ids[tight.Constraint], tight.Sign < 0 ? ColumnStatus.AtUpper : ColumnStatus.AtLower);
            }
        }

        for (int column = 0; column < count; column++)
        {
            BasisMemory.Set(columns, _ids[column], Simplex.IsTight(column) ? ColumnStatus.Absent : ColumnStatus.Loose);
        }

        Array.ForEach(_keysByAge, keys => keys.Clear());
        var cuts = new List<StoredCut>();
        for (int row = 0; row < _rows.Count; row++)
        {
            var (key, age) = _rows[row];
            bool isNear = RowKey.Kind(key) == RowKind.Outer && Simplex.Slack(count + row) < NearTangent;
            age = Simplex.IsTight(count + row) ? 0 : age == Permanent ? int.MaxValue : Math.Min(age + 1, isNear ? 2 : 3);
            if (age < _keysByAge.Length)
            {
                _keysByAge[age].Add(key);
                if (RowKey.Kind(key) == RowKind.Stored && (isRoot || !_pooled.ContainsKey(key)))
                {
                    cuts.Add(Stored(key)!);
                }
            }
        }

        var (tightKeys, recent, old) = (_keysByAge[0], _keysByAge[1], _keysByAge[2]);
        var memory = new BasisMemory(tightKeys.Count, tightKeys.Count + recent.Count, columns);
        memory = isRoot ? memory with { Pool = [.. cuts] } : memory with { Pool = Pool, Cuts = [.. cuts] };
        return ([.. tightKeys, .. recent, .. old], memory);
    }

    /// <summary>Every row but those of the ranges, for the audit.</summary>
    public IEnumerable<LiftedRow> Rows() => _rows.Select((row, index) =>
    {
        int constraint = Frame.ColumnCount + index;
        var terms = Program.Matrix.Columns(constraint).ToArray()
            .Zip(Program.Matrix.Values(constraint).ToArray(), (column, value) => new ConicTerm(column, value));
        bool isEquality = Program.Lower[constraint] == Program.Upper[constraint];
        return new LiftedRow([.. terms], -Program.Lower[constraint])
        {
            Key = row.Key,
            IsEquality = isEquality,
            Error = isEquality ? Program.Errors[constraint] : 0,
        };
    });

    /// <summary>
    /// Gives back some width to the fixed variables that were loose in the basis. Without their columns the basis would have
    /// too many rows, and lose its dual feasibility. They are fixed by the sides of those columns instead.
    /// </summary>
    private Ranges WithLooseColumns(Ranges ranges, BasisMemory memory)
    {
        var model = lifting.Presolved;
        var wider = ranges;
        for (int variable = 0; variable < ranges.Count; variable++)
        {
            var (range, whole) = (ranges[variable], model.Bounds[variable]);
            if (memory[variable] == ColumnStatus.Loose && BoxFrame.IsFixed(range, whole) && range.LargestMagnitude < 1e6)
            {
                double width = Math.Min(1, whole.Width);
                wider = wider == ranges ? ranges.Clone() : wider;
                wider[variable] = model.AtEnds[variable] ? whole.Hull(range)
                    : range.Lower + width <= whole.Upper ? new(range.Lower, range.Upper + width)
                    : new(range.Lower - width, range.Upper);
            }
        }

        return wider;
    }

    /// <summary>The rows allow for more rounding in a column than these two operations have.</summary>
    private Interval SpanOf(int variable, Interval range)
    {
        var (centre, scale, span) = (Frame.Centre[variable], Frame.Scale[variable], Frame.Span(variable));
        var whole = Relaxation.Ranges[variable];
        double Column(double value) => Math.Clamp((value - centre) / scale, span.Lower, span.Upper);
        return range.Width == 0 ? Interval.Exactly(Column(range.Lower)) : new(
            range.Lower > whole.Lower ? Column(range.Lower) : span.Lower,
            range.Upper < whole.Upper ? Column(range.Upper) : span.Upper);
    }

    private void LoadColumns(Ranges ranges, BasisMemory? memory)
    {
        var frame = Frame;
        var pattern = lifting.Pattern;
        Program.Reset(frame.ColumnCount);
        Program.ErrorReach = BoxFrame.OpenReach;
        var lower = Program.Lower;
        var upper = Program.Upper;
        _ids.Clear();
        foreach (int variable in frame.FreeVariables)
        {
            (lower[_ids.Count], upper[_ids.Count]) = SpanOf(variable, ranges[variable]);
            _ids.Add(variable);
        }

        for (int product = 0; product < pattern.Count; product++)
        {
            if (frame.ProductColumn(product) is >= 0 and int column)
            {
                var (first, second) = pattern[product];
                bool isOne = first == second && lifting.Presolved.AtEnds[first] && frame.IsUnit(first);
                (lower[column], upper[column]) = isOne ? Interval.Exactly(1) : frame.ColumnRange(column);
                _ids.Add(ranges.Count + product);
            }
        }

        foreach (int id in Outer.ColumnIds)
        {
            (lower[_ids.Count], upper[_ids.Count]) = frame.ColumnRange(_ids.Count);
            _ids.Add(ranges.Count + pattern.Count + id);
        }

        for (int column = 0; column < _ids.Count && memory is not null; column++)
        {
            if (memory[_ids[column]] is (ColumnStatus.AtLower or ColumnStatus.AtUpper) and var status)
            {
                _basis.Add(new() { Constraint = column, Sign = status == ColumnStatus.AtLower ? 1 : -1 });
            }
        }

        var cost = Relaxation.Cost;
        foreach (var (column, coefficient) in cost.Terms)
        {
            Program.Costs[column] = coefficient;
        }

        (Program.CostConstant, Program.CostError) = (Rounded.Down(cost.Constant - cost.Error), cost.Error);
    }

    /// <summary>McCormick's inequalities on the sides from which the model pushes each product. The others are cuts.</summary>
    private void AddEnvelopes()
    {
        var frame = Frame;
        for (int product = 0; product < lifting.Pattern.Count; product++)
        {
            int column = frame.ProductColumn(product);
            if (column < 0)
            {
                continue;
            }

            var (i, j) = lifting.Pattern[product];
            bool isUnit = frame.IsUnit(i) && frame.IsUnit(j);
            for (int corner = 0; corner < 4; corner++)
            {
                var (first, second) = (new LinearFactor(i, (Side)(corner & 1)), new LinearFactor(j, (Side)(corner >> 1)));
                if (!IsEnvelope(product, first, second) || (i == j && corner == 1))
                {
                    continue;
                }

                long key = RowKey.Product(first, second);
                var (a, b) = (first.Side.Sign(), second.Side.Sign());
                if (!isUnit && Relaxation.CutRows.Row(key) is { } row)
                {
                    Add(row, Permanent);
                }
                else if (isUnit && i != j)
                {
                    Note(Program.AddRow([new(frame.Columns[i], a), new(frame.Columns[j], b), new(column, a * b)], 1), key,
                        Permanent);
                }
                else if (isUnit && a == b && !lifting.Presolved.AtEnds[i])
                {
                    Note(Program.AddRow([new(frame.Columns[i], 2 * a), new(column, 1)], 1), key, Permanent);
                }
            }
        }
    }

    private StoredCut? Stored(long key) => _pooled.GetValueOrDefault(key) ?? _stored.GetValueOrDefault(key);

    private bool IsEnvelope(int product, LinearFactor first, LinearFactor second) =>
        lifting.Pushes[product].HasFlag(first.Side == second.Side ? Push.Down : Push.Up);

    private bool IsEnvelope(long key)
    {
        var (first, second) = RowKey.Factors(key);
        return RowKey.Kind(key) == RowKind.Product && second.Owner < lifting.VariableCount
            && IsEnvelope(lifting.Pattern.Find(first.Owner, second.Owner), first, second);
    }

    private void Add(LiftedRow row, int age) =>
        Note(Program.AddRow(row.Terms, row.Constant, row.IsEquality, row.Error + row.Loosening), row.Key, age);

    private void Note(int constraint, long key, int age)
    {
        _rows.Add((key, age));
        if (_tightKeys.Count > 0 && _tightKeys.Contains(key))
        {
            _basis.Add(new() { Constraint = constraint, Sign = 1 });
        }
    }
}
