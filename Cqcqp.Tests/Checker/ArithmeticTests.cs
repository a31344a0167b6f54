using System.Numerics;
using Cqcqp.Checker.Arithmetic;
using Span = Cqcqp.Checker.Arithmetic.Interval;

namespace Cqcqp.Tests.Checker;

/// <summary>The checker's arithmetic, against whole numbers of any length.</summary>
public class ArithmeticTests
{
    /// <summary>Every double is a whole multiple of 2⁻¹⁰⁷⁴.</summary>
    private const int Scale = 1074;

    private static readonly BigInteger Unit = BigInteger.One << Scale;

    [Fact]
    public void EachOperationIsRoundedTheWayThatItsNameSays()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 20_000; trial++)
        {
            var (a, b) = (Any(random), Any(random));
            double positive = Math.Abs(b) + double.Epsilon;
            Assert.True(Brackets(Down.Add(a, b), Up.Add(a, b), value => value - Exact(a) - Exact(b)), $"{a} + {b}");
            Assert.True(
                Brackets(Down.Multiply(a, b), Up.Multiply(a, b), value => (value * Unit) - (Exact(a) * Exact(b))), $"{a} * {b}");
            Assert.True(
                Brackets(
                    Down.Divide(a, positive), Up.Divide(a, positive), value => (value * Exact(positive)) - (Exact(a) * Unit)),
                $"{a} / {positive}");
            Assert.True(
                Brackets(Down.Root(positive), Up.Root(positive), value => (value * value) - (Exact(positive) * Unit)),
                    $"root {positive}");
        }
    }

    [Fact]
    public void ExactResultsStayExactAndOthersLoseOneDigit()
    {
        Assert.Equal(new Span(0, 0), ((Span)0.1 * 3.0 * 0) + 0.1 - 0.1);
        Assert.Equal(new Span(0.25, 0.25), ((Span)9).Root() / 12);
        var third = (Span)1 / 3;
        Assert.Equal(Math.BitIncrement(third.Lower), third.Upper);
    }

    [Fact]
    public void MissingEndsAndOverflowKeepAnEnclosure()
    {
        Assert.Equal(new Span(0, 0), 0 * Span.All);
        Assert.Equal(Span.All, new Span(1, 2) / new Span(0, 1));
        Assert.Equal(new Span(double.MaxValue, double.PositiveInfinity), (Span)1e300 * 1e300);
        Assert.Equal(new Span(double.MaxValue, double.PositiveInfinity), (Span)double.MaxValue + double.MaxValue);
        Assert.Equal(-0.25, new Parabola(1, -1).Least(Span.All));
        Assert.Equal(double.NegativeInfinity, new Parabola(new(-1e-300, 1), 0).Least(Span.All));
        Assert.Equal(double.NegativeInfinity, new Parabola(0, new(-1e-300, 1)).Least(new(0, double.PositiveInfinity)));
    }

    [Fact]
    public void IntervalsAndParabolasHoldWhatTheirMembersGive()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 20_000; trial++)
        {
            // Small whole numbers, with which the reference is exact.
            (Span Range, double Member) Draw()
            {
                int[] sorted = [.. Enumerable.Range(0, 3).Select(_ => random.Next(-9, 10)).Order()];
                return (new(sorted[0], sorted[2]), sorted[1]);
            }

            var ((a, x), (b, y), (c, z)) = (Draw(), Draw(), Draw());
            Assert.True((a * b).Contains(x * y) && (a - b).Contains(x - y) && a.Squared().Contains(x * x));
            Assert.True(y == 0 || (a / b).Contains(x / y));
            Assert.InRange(new Parabola(a, b).Least(c), double.MinValue, (x * z * z) + (y * z));
        }
    }

    [Fact]
    public void SineAndCosineAreEnclosedToAFewDigits()
    {
        var random = new Random(3);
        var trigonometry = new Trigonometry();
        for (int trial = 0; trial < 300; trial++)
        {
            double angle = trial < 17 ? (trial - 8) * Math.PI / 4 : 14 * (random.NextDouble() - 0.5);
            var (sine, cosine) = trigonometry.SineAndCosine(angle);
            var (exactSine, exactCosine) = Series(Exact(angle));
            Assert.True(Brackets(sine.Lower, sine.Upper, value => value - exactSine), $"sin {angle}");
            Assert.True(Brackets(cosine.Lower, cosine.Upper, value => value - exactCosine), $"cos {angle}");
            Assert.InRange(Math.Max(sine.Width.Upper, cosine.Width.Upper), 0, 4e-15);
        }

        Assert.Equal(new Span(-1, 1), trigonometry.SineAndCosine(1e300).Sine);

        // The sine changes its sign from − to + at 2π.
        Assert.Equal((-1, 1),
            (Series(Exact(Trigonometry.FullTurn.Lower)).Sine.Sign, Series(Exact(Trigonometry.FullTurn.Upper)).Sine.Sign));
    }

    [Fact]
    public void AWaveIsBoundedByItsTrueExtremes()
    {
        var random = new Random(4);
        var trigonometry = new Trigonometry();
        for (int trial = 0; trial < 2000; trial++)
        {
            var (amplitude, phase) =
                (random.NextDouble(), random.Next(2) == 0 ? random.Next(8) * Math.PI / 4 : 7 * random.NextDouble());
            double start = random.Next(2) == 0 ? random.Next(-8, 8) * Math.PI / 4 : 20 * (random.NextDouble() - 0.5);
            var arc = new Span(start, start + random.GetItems([0, 1e-9, 3, Math.PI, 7 * random.NextDouble()], 1)[0]);
            double Most(double peak) =>
                amplitude * Math.Cos(
                    Math.Max(0, Math.Abs(Math.IEEERemainder(arc.Middle - peak, Math.Tau)) - (arc.Width.Lower / 2)));
            var wave = trigonometry.Wave(amplitude * Math.Cos(phase), amplitude * Math.Sin(phase), arc);
            Assert.Equal(Most(phase), wave.Upper, 2e-14);
            Assert.Equal(-Most(phase + Math.PI), wave.Lower, 2e-14);
        }
    }

    /// <summary>Any finite double, and often one near 1 or with few bits.</summary>
    private static double Any(Random random) => random.Next(3) switch
    {
        0 => random.Next(-8, 9) / 4.0,
        1 => 4 * (random.NextDouble() - 0.5),
        _ => Math.ScaleB(random.NextDouble() - 0.5, random.Next(-1080, 1025)),
    };

    private static BigInteger Exact(double value)
    {
        int exponent = value == 0 ? 0 : Math.Max(Math.ILogB(value) - 52, -Scale);
        return new BigInteger(Math.ScaleB(value, -exponent)) << (exponent + Scale);
    }

    /// <summary>Whether a rising function has its zero between two doubles.</summary>
    private static bool Brackets(double lower, double upper, Func<BigInteger, BigInteger> excess) =>
        (double.IsNegativeInfinity(lower) || (double.IsFinite(lower) && excess(Exact(lower)) <= 0))
        && (double.IsPositiveInfinity(upper) || (double.IsFinite(upper) && excess(Exact(upper)) >= 0));

    /// <summary>To some 300 digits, without any reduction of the angle.</summary>
    private static (BigInteger Sine, BigInteger Cosine) Series(BigInteger angle)
    {
        var sums = new BigInteger[4];
        var term = Unit;
        for (int power = 0; !term.IsZero; term = term * angle / Unit / ++power)
        {
            sums[power % 4] += term;
        }

        return (sums[1] - sums[3], sums[0] - sums[2]);
    }
}
