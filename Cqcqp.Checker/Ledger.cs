using Cqcqp.Checker.Algebra;
using Cqcqp.Checker.Arithmetic;

namespace Cqcqp.Checker;

/// <summary>
/// All that is known in the present case: a numbered list of quantities, each with its range. A proof supposes a feasible point
/// that costs less than its bound, and narrows the ranges until no such point is left. Only this class changes a range for good.
/// </summary>
internal sealed class Ledger
{
    /// <summary>Multiplying out recurses this deep.</summary>
    private const int DeepestNesting = 32;

    private readonly List<Quantity> _quantities = [];
    private readonly Stack<(Quantity Quantity, Interval Range, int SavedAtDepth)> _saved = new();
    private readonly Stack<OpenSplit> _splits = new();
    private int _serials;
    private int _bases;

    public Ledger(Budget budget)
    {
        Budget = budget;
        One = Add(new Coordinate(isConstant: true) { Range = 1 });
        Cost = One;
        Basis = ModelBasis = new(_bases++, One, budget);
    }

    public Budget Budget { get; }

    public Quantity One { get; }

    public Quantity Cost { get; private set; }

    /// <summary>The supposed point costs less than this.</summary>
    public double Bound { get; private set; } = double.PositiveInfinity;

    /// <summary>The model's own coordinates.</summary>
    public Basis ModelBasis { get; }

    public Basis Basis { get; private set; }

    /// <summary>Whether the present case is shown to hold no such point.</summary>
    public bool IsRefuted { get; private set; }

    /// <summary>Whether every case is closed.</summary>
    public bool IsComplete { get; private set; }

    public int Count => _quantities.Count;

    public int Depth => _splits.Count;

    public Quantity this[int number] => number < Count
        ? _quantities[number]
        : throw new Rejection($"it cites quantity {number}, but only {Count} are defined at that point of its case");

    public T Get<T>(int number)
        where T : Quantity =>
        this[number] as T ?? throw new Rejection($"quantity {number} is no {typeof(T).Name.ToLowerInvariant()}");

    public T Add<T>(T quantity)
        where T : Quantity
    {
        Rejection.Unless(quantity.Nesting <= DeepestNesting, "definitions are nested too deeply");
        Rejection.Unless(_serials < int.MaxValue, "there are too many definitions");
        Budget.Hold(quantity.Size);
        quantity.Serial = _serials++;
        quantity.SavedAtDepth = Depth;
        _quantities.Add(quantity);
        return quantity;
    }

    /// <summary>Adds both parts of the product first·conj(second), and then its angle.</summary>
    public Angle AddPair(Phasor first, Phasor second)
    {
        var angle = new Angle(first, second);
        Add(new ProductPart(angle, isImaginary: false));
        Add(new ProductPart(angle, isImaginary: true));
        return Add(angle);
    }

    public void Suppose(Quantity cost, double bound)
    {
        (Cost, Bound) = (cost, bound);
        Narrow(cost, new(double.NegativeInfinity, bound));
    }

    /// <summary>Takes a step's claim, if it follows from the range that the step has proven and the one known before.</summary>
    public void Accept(Quantity quantity, Interval claim, Interval proven)
    {
        var known = proven.Intersect(quantity.Range);
        if (LeavesNoPoint(quantity, known))
        {
            Refute();
            return;
        }

        if (!claim.Contains(known))
        {
            throw new Rejection($"it claims {claim} for a quantity, but proves only {known}");
        }

        Narrow(quantity, claim);
    }

    /// <summary>Intersects a range with one that is known to hold.</summary>
    public void Narrow(Quantity quantity, Interval range)
    {
        range = range.Intersect(quantity.Range);
        if (quantity is Coordinate coordinate)
        {
            Budget.Spend(coordinate.Values.Length);
            range = coordinate.Snap(range);
        }

        if (LeavesNoPoint(quantity, range))
        {
            Refute();
            return;
        }

        Set(quantity, range);
        if (quantity is Phasor phasor)
        {
            double magnitude = Up.Root(range.Upper);
            Narrow(phasor.Real, new(-magnitude, magnitude));
            Narrow(phasor.Imaginary, new(-magnitude, magnitude));
        }
    }

    /// <summary>Replaces a range with one that is known to hold.</summary>
    public void Set(Quantity quantity, Interval range)
    {
        if (quantity.SavedAtDepth < Depth)
        {
            Budget.Hold(1);
            _saved.Push((quantity, quantity.Range, quantity.SavedAtDepth));
            quantity.SavedAtDepth = Depth;
        }

        quantity.Range = range;
    }

    public void Refute() => IsRefuted = true;

    public void ChangeBasis((Sum Entering, Coordinate Leaving)[] exchanges)
    {
        Rejection.Unless(_bases < int.MaxValue, "there are too many bases");
        Basis = ModelBasis.Exchange(_bases++, exchanges);
    }

    /// <summary>Keeps the first so many quantities. Later definitions take the places of the others.</summary>
    public void Forget(int kept)
    {
        Rejection.Unless(kept >= (_splits.TryPeek(out var split) ? split.Quantities : 1), "it forgets what another case needs");
        while (Count > kept)
        {
            Budget.Hold(-_quantities[^1].Size);
            _quantities.RemoveAt(Count - 1);
        }
    }

    /// <summary>Begins the case quantity ≤ point. The case quantity ≥ point follows when that one is closed.</summary>
    public void Split(Quantity quantity, double point)
    {
        Budget.Hold(1 + Basis.Size);
        _splits.Push(new(quantity, point, Count, _saved.Count, Basis, IsRefuted));
        Narrow(quantity, new(double.NegativeInfinity, point));
    }

    /// <summary>Ends a case that is refuted, and begins the next one.</summary>
    public void Close()
    {
        if (!IsRefuted)
        {
            throw new Rejection(FormattableString.Invariant(
                $"it closes a case in which the cost is only known to be at least {Cost.Range.Lower}, and not {Bound}"));
        }

        while (_splits.TryPeek(out var split))
        {
            ReturnTo(split);
            if (!split.IsInSecondCase)
            {
                split.IsInSecondCase = true;
                Narrow(split.Quantity, new(split.Point, double.PositiveInfinity));
                return;
            }

            Budget.Hold(-1 - _splits.Pop().Basis.Size);
        }

        IsComplete = true;
    }

    private bool LeavesNoPoint(Quantity quantity, Interval range) => range.IsEmpty || (quantity == Cost && range.Lower >= Bound);

    private void ReturnTo(OpenSplit split)
    {
        while (_saved.Count > split.SavedRanges)
        {
            var (quantity, range, savedAtDepth) = _saved.Pop();
            (quantity.Range, quantity.SavedAtDepth) = (range, savedAtDepth);
            Budget.Hold(-1);
        }

        Forget(split.Quantities);
        Basis = split.Basis;
        IsRefuted = split.WasRefuted;
    }

    /// <summary>A split with a case that is not closed yet, and how the ledger stood before it.</summary>
    private sealed record OpenSplit(
        Quantity Quantity, double Point, int Quantities, int SavedRanges, Basis Basis, bool WasRefuted)
    {
        public bool IsInSecondCase { get; set; }
    }
}
