using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Proofs;

/// <summary>Coefficient × two quantities of a proof; a linear term has the constant 1 as its first.</summary>
internal readonly record struct ProofTerm(double Coefficient, int First, int Second)
{
    public ProofTerm(double coefficient, int quantity = ModelStatement.One)
        : this(coefficient, ModelStatement.One, quantity)
    {
    }
}

/// <summary>
/// A run of a proof's steps, as docs/proofs.md lays them out. It numbers the quantities that it defines. One thread.
/// </summary>
/// <param name="count">How many quantities there are before its first step.</param>
internal sealed class ProofLog(int count)
{
    // A slice is dropped only if a row is strictly violated in it, so its end must lie a little beyond the true one. The absolute
    // part serves an end of zero; its square is still a normal number.
    private const double RelativeMargin = 1e-13;
    private const double AbsoluteMargin = 1e-120;

    /// <summary>Above the rounding of a cut's coefficients and of the checker's test of it, relative to its terms.</summary>
    private const double CutRounding = 3e-14;

    private readonly TokenWriter _output = new();

    private enum Rule
    {
        Close,
        Split,
        Forget,
        Sum,
        Phasor,
        Pair,
        Basis,
        Evaluate,
        Shave,
        Combine,
        Turn,
        Cycle,
        Flow,
        Current,
        Ends,
    }

    /// <summary>The number that the next quantity gets.</summary>
    public int Count { get; private set; } = count;

    public ReadOnlySpan<byte> Bytes => _output.Bytes;

    /// <summary>A range from propagation, widened so that the checker can confirm it.</summary>
    public static Interval WithMargin(Interval range, double size = 0)
    {
        double Margin(double end) => (RelativeMargin * (Math.Abs(end) + size)) + AbsoluteMargin;
        return range.IsEmpty ? range : new(range.Lower - Margin(range.Lower), range.Upper + Margin(range.Upper));
    }

    /// <summary>All that one end of a range allows.</summary>
    public static Interval Half(Interval range, Side side) =>
        side == Side.Lower ? Interval.AtLeast(range.Lower) : Interval.AtMost(range.Upper);

    /// <summary>How far below zero a cut with terms of this size is claimed to stay. A power of two is short to write.</summary>
    public static double CutSlack(double size) => Math.ScaleB(2, Math.ILogB((CutRounding * size) + AbsoluteMargin));

    /// <summary>Adds the steps of a log that began where this one stands.</summary>
    public void Append(ProofLog later)
    {
        _output.Append(later.Bytes);
        Count = later.Count;
    }

    public void Close() => Begin(Rule.Close);

    public void Split(int quantity, double point) => Begin(Rule.Split).Whole(quantity).Number(point);

    public void Forget(int kept)
    {
        if (kept < Count)
        {
            Begin(Rule.Forget).Whole(kept);
            Count = kept;
        }
    }

    public int Sum(params ReadOnlySpan<ProofTerm> terms)
    {
        int count = 0;
        foreach (var term in terms)
        {
            count += term.Coefficient == 0 ? 0 : 1;
        }

        Begin(Rule.Sum).Whole(count);
        foreach (var (coefficient, first, second) in terms)
        {
            if (coefficient != 0)
            {
                _output.Number(coefficient).Whole(first).Whole(second);
            }
        }

        return Count++;
    }

    public int Phasor(int real, int imaginary)
    {
        Begin(Rule.Phasor).Whole(real).Whole(imaginary);
        return Count++;
    }

    /// <summary>Returns the real part of the product. The imaginary part and the angle follow it.</summary>
    public int Pair(int first, int second)
    {
        Begin(Rule.Pair).Whole(first).Whole(second);
        Count += 3;
        return Count - 3;
    }

    public void Basis(IReadOnlyList<(int Entering, int Leaving)> exchanges)
    {
        Begin(Rule.Basis).Whole(exchanges.Count);
        foreach (var (entering, leaving) in exchanges)
        {
            _output.Whole(entering).Whole(leaving);
        }
    }

    public int Evaluate(int quantity, Interval claim, params ReadOnlySpan<int> corners)
    {
        Begin(Rule.Evaluate).Whole(quantity).Range(claim).Wholes(corners);
        return quantity;
    }

    public void Shave(int quantity, Interval claim, int row) => Begin(Rule.Shave).Whole(quantity).Range(claim).Whole(row);

    /// <summary>Without claims, the combination must be a contradiction.</summary>
    public void Combine(Combination combination, params ReadOnlySpan<(int Quantity, Interval Range)> claims)
    {
        var (quantities, multipliers) = combination.Multiples();
        Begin(Rule.Combine);
        WriteAscending(quantities);
        Array.ForEach(multipliers, multiplier => _output.Number(multiplier));
        WriteAscending([.. combination.Discs.Keys]);
        foreach (var multiplier in combination.Discs.Values)
        {
            _output.Number(multiplier.Real).Number(multiplier.Imaginary);
        }

        _output.Wholes(combination.Squares).Whole(claims.Length);
        foreach (var (quantity, range) in claims)
        {
            _output.Whole(Array.BinarySearch(quantities, quantity)).Range(range);
        }
    }

    /// <summary>Claims a range for a quantity that differs from a multiple of another by terms whose ranges are known.</summary>
    public int Derive(int quantity, Interval claim, double factor, int source)
    {
        foreach (var side in Sides.Both)
        {
            if (double.IsFinite(claim.End(side)))
            {
                var combination = new Combination().Add(quantity, -side.Sign()).Add(source, side.Sign() * factor);
                Combine(combination, (quantity, Half(claim, side)));
            }
        }

        return quantity;
    }

    public void Turn(int angle, Interval arc) => Begin(Rule.Turn).Whole(angle).Range(arc);

    public void Cycle(int angle, Interval claim, params ReadOnlySpan<int> path) =>
        Begin(Rule.Cycle).Whole(angle).Range(claim).Wholes(path);

    /// <summary>A zero stands for no disc, or for no linear quantity that equals the real part.</summary>
    public int Flow(
        int hub, int current, (int Real, int Imaginary) parts, int disc, (int Real, int Equation) linear, Interval claim)
    {
        Begin(Rule.Flow).Whole(hub).Whole(current).Whole(parts.Real).Whole(parts.Imaginary);
        _output.Whole(disc).Whole(linear.Real).Whole(linear.Equation).Range(claim);
        return Count++;
    }

    public int Current(int quantity, Interval claim, int flow)
    {
        Begin(Rule.Current).Whole(quantity).Range(claim).Whole(flow);
        return quantity;
    }

    public void Ends(int coordinate) => Begin(Rule.Ends).Whole(coordinate);

    private TokenWriter Begin(Rule rule) => _output.Whole((int)rule);

    private void WriteAscending(int[] quantities)
    {
        _output.Whole(quantities.Length);
        for (int place = 0; place < quantities.Length; place++)
        {
            _output.Whole(quantities[place] - (place == 0 ? 0 : quantities[place - 1]));
        }
    }
}
