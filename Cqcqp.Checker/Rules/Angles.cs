using Cqcqp.Checker.Algebra;
using Cqcqp.Checker.Arithmetic;
using Cqcqp.Checker.Format;

namespace Cqcqp.Checker.Rules;

/// <summary>The two rules that know that an angle matters only up to whole turns.</summary>
internal static class Angles
{
    /// <summary>An arc that more turns of another can meet is left as it is.</summary>
    private const int MostTurns = 8;

    /// <summary>Up to here, adding one to a double is exact.</summary>
    private const double LargestCount = 1e15;

    public static void Turn(TurnStep step, Ledger ledger)
    {
        bool isWhole = step.Arc.IsBounded && step.Arc.Width.Lower >= Trigonometry.FullTurn.Upper;
        Rejection.Unless(isWhole, "its arc is not a whole turn");
        ledger.Set(ledger.Get<Angle>(step.Angle), step.Arc);
    }

    /// <summary>The phases along a path add up to that between its ends, provided that no phasor on the way is zero.</summary>
    public static void Cycle(CycleStep step, Ledger ledger)
    {
        var angle = ledger.Get<Angle>(step.Angle);
        var reached = angle.First;
        Interval sum = 0;
        for (int place = 0; place < step.Path.Length; place++)
        {
            var next = ledger.Get<Angle>(step.Path[place]);
            Rejection.Unless(next.First == reached || next.Second == reached, "its path is broken");
            Rejection.Unless(place == 0 || reached.Range.Lower > 0, "its path leads through a phasor that may be zero");
            sum += next.First == reached ? next.Range : -next.Range;
            reached = next.First == reached ? next.Second : next.First;
        }

        Rejection.Unless(reached == angle.Second, "its path ends at another phasor");
        var overlap = Overlap(angle.Range, sum);
        if (overlap.IsEmpty && (angle.First.Range.Lower <= 0 || angle.Second.Range.Lower <= 0))
        {
            // Arcs that do not meet leave a product of zero, which lies in every arc but the empty one.
            overlap = angle.Range.Intersect(step.Claim);
            Rejection.Unless(!overlap.IsEmpty, "it leaves no arc for a product that may be zero");
        }

        ledger.Accept(angle, step.Claim, overlap);
    }

    /// <summary>The smallest part of an arc that holds all that it has in common with any turn of another.</summary>
    private static Interval Overlap(Interval arc, Interval other)
    {
        var turns = (arc - other) / Trigonometry.FullTurn;
        if (!(turns.Width.Upper <= MostTurns && turns.Magnitude <= LargestCount))
        {
            return arc;
        }

        var overlap = Interval.Empty;
        for (double turn = Math.Ceiling(turns.Lower); turn <= turns.Upper; turn++)
        {
            overlap = overlap.Hull(arc.Intersect(other + (turn * Trigonometry.FullTurn)));
        }

        return overlap;
    }
}
