using Cqcqp.Checker.Algebra;
using Cqcqp.Checker.Arithmetic;
using Cqcqp.Checker.Format;

namespace Cqcqp.Checker.Rules;

/// <summary>
/// Weak duality. For any multipliers, the remainder R = −Σ λ·q is a polynomial, and R + Σ λ·q is zero. So lower bounds on R and
/// on all the multiples but one limit that one, and if the bounds on all of them have a positive sum, there is no point.
/// </summary>
internal static class Combination
{
    public static void Combine(CombineStep step, Ledger ledger)
    {
        var remainder = new Polynomial(ledger.Budget);
        double[] leasts = new double[step.Multiples.Length];
        for (int place = 0; place < leasts.Length; place++)
        {
            var (number, multiplier) = step.Multiples[place];
            remainder.AddMultiple(-multiplier, ledger.Basis.Expand(ledger[number]));
            leasts[place] = (multiplier * ledger[number].Range).Lower;
        }

        double ofDiscs = AddDiscs(step, remainder, ledger);
        Quantity[] squares = [.. step.Squares.Select(number => ledger[number])];
        double ofRemainder = SquareCompletion.Least(remainder.Terms, squares, ledger);

        // Sums from both sides give the sum of all but one without a subtraction, which an infinite end would spoil.
        double[] before = RunningSums(Down.Add(ofRemainder, ofDiscs), leasts);
        double[] after = RunningSums(0, [.. leasts.Reverse()]);
        if (before[^1] > 0)
        {
            ledger.Refute();
        }

        foreach (var (place, claim) in step.Claims.TakeWhile(_ => !ledger.IsRefuted))
        {
            Rejection.Unless(place < leasts.Length, "it makes a claim about a multiple that it does not have");
            var (number, multiplier) = step.Multiples[place];
            var multiple = new Interval(double.NegativeInfinity, -Down.Add(before[place], after[leasts.Length - 1 - place]));
            ledger.Accept(ledger[number], claim, multiple / multiplier);
        }
    }

    /// <summary>Adds the multiples a·Re z + b·Im z, each at least −|(a, b)|·|z|, and returns the sum of those bounds.</summary>
    private static double AddDiscs(CombineStep step, Polynomial remainder, Ledger ledger)
    {
        double least = 0;
        foreach (var (number, a, b) in step.Discs)
        {
            var disc = ledger.Get<Phasor>(number);
            remainder.AddMultiple(-a, ledger.Basis.Expand(disc.Real));
            remainder.AddMultiple(-b, ledger.Basis.Expand(disc.Imaginary));
            double length = Up.Root(Up.Add(Up.Multiply(a, a), Up.Multiply(b, b)));
            least = Down.Add(least, -Up.Multiply(length, Up.Root(disc.Range.Upper)));
        }

        return least;
    }

    /// <summary>The start, and then its sum with the first one, two, … values, rounded down.</summary>
    private static double[] RunningSums(double start, double[] values)
    {
        double[] sums = new double[values.Length + 1];
        sums[0] = start;
        for (int place = 0; place < values.Length; place++)
        {
            sums[place + 1] = Down.Add(sums[place], values[place]);
        }

        return sums;
    }
}
