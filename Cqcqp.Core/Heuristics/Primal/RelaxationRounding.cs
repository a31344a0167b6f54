namespace Cqcqp.Core.Heuristics;

/// <summary>Two ways from a local optimum with relaxed integers to a point in which they are whole.</summary>
internal sealed class RelaxationRounding(PrimalWorkspace space)
{
    private const double Integrality = 1e-4;
    private const int Iterations = 60;

    /// <summary>A step of a dive fixes this share of the fractional integers, until one fails.</summary>
    private const double FirstShare = 0.15;
    private const int MostSetbacks = 6;

    /// <summary>How much a pump raises the pull on an integer that has not followed it.</summary>
    private const double PullGrowth = 2;

    /// <summary>Raises the integers with the largest fractions, a few at a time, and lets the others adjust.</summary>
    public bool Dive(double[] relaxed, double work)
    {
        var ranges = space.Propagator;
        double limit = space.Work + work;
        double share = FirstShare;
        bool isFlipped = false;
        for (int setbacks = 0; Fractional(relaxed) is [_, ..] fractional;)
        {
            if (setbacks > MostSetbacks || space.Work > limit || space.WorkLeft <= 0)
            {
                break;
            }

            int mark = ranges.Mark;
            int count = (int)Math.Ceiling(share * fractional.Length);
            bool isOpen = fractional[..count].All(variable => Fix(variable, relaxed[variable], isFlipped));
            if (isOpen && space.Solve(relaxed, null, Iterations) is (var next, true))
            {
                if (!space.IsPromising(next))
                {
                    return false;
                }

                (relaxed, isFlipped, share) = (next, false, Math.Min(FirstShare, 2 * share));
                continue;
            }

            ranges.Undo(mark);
            setbacks += isFlipped ? MostSetbacks + 1 : count > 1 ? 0 : 1;
            (isFlipped, share) = (count == 1, share / 4);
        }

        return space.Rounding.Run(relaxed, 0.5, 20.0 * space.Model.Size, space.Random) && space.Complete(relaxed);
    }

    /// <summary>
    /// A feasibility pump: it rounds, finds the nearest relaxed point, and rounds that. The pull grows on each integer that
    /// did not follow, until it does or is rounded the other way.
    /// </summary>
    public bool Pump(double[] relaxed, double work)
    {
        double limit = space.Work + work;
        var model = space.Model;
        var weights = new (double Down, double Up)[relaxed.Length];
        foreach (int variable in model.Integers)
        {
            weights[variable] = (1 + (0.2 * space.Random.NextDouble()), 1 + (0.2 * space.Random.NextDouble()));
        }

        var pull = new (double Slope, double Square)[relaxed.Length];
        double[] leaning = [.. relaxed];
        while (space.Work < limit && space.WorkLeft > 0)
        {
            foreach (int variable in model.Integers)
            {
                double below = Math.Floor(relaxed[variable]);
                double up = weights[variable].Down * (relaxed[variable] - below);
                leaning[variable] = below + (up / (up + (weights[variable].Up * (below + 1 - relaxed[variable]))));
            }

            if (space.Rounding.Run(leaning, 0.5, 10.0 * model.Size, space.Random) && space.Complete(relaxed))
            {
                return true;
            }

            double[] targets = [.. leaning.Zip(space.Propagator.Ranges, (value, range) =>
                Math.Clamp(Math.Round(value), range.Lower, range.Upper))];
            space.Release();
            double largest = model.Integers.Max(variable => Math.Max(weights[variable].Down, weights[variable].Up));
            foreach (int variable in model.Integers)
            {
                var (range, target) = (space.Propagator.Ranges[variable], targets[variable]);
                var (down, up) = weights[variable];
                double weight = (target > relaxed[variable] || target == range.Upper ? up : down) / Math.Sqrt(largest);
                pull[variable] = target == range.Lower ? (weight, 0)
                    : target == range.Upper ? (-weight, 0)
                    : (-2 * weight * target, weight);
            }

            (relaxed, bool isFeasible) = space.Solve(relaxed, pull, Iterations);
            int[] lagging = Array.FindAll(model.Integers, integer => Math.Abs(relaxed[integer] - targets[integer]) > Integrality);
            foreach (int variable in lagging)
            {
                ref var pair = ref weights[variable];
                ref double weight = ref targets[variable] > relaxed[variable] ? ref pair.Up : ref pair.Down;
                weight = Math.Min(1e8, weight * (1 + (PullGrowth * 2 * space.Random.NextDouble())));
            }

            if (lagging.Length == 0)
            {
                return isFeasible && space.Offer(relaxed);
            }
        }

        return false;
    }

    private bool Fix(int variable, double value, bool isFlipped)
    {
        var (up, down) = (Interval.AtLeast(Math.Ceiling(value)), Interval.AtMost(Math.Floor(value)));
        return space.Propagator.TryNarrow(variable, isFlipped ? down : up)
            || (!isFlipped && space.Propagator.TryNarrow(variable, down));
    }

    private int[] Fractional(double[] point) =>
    [
        .. space.Model.Integers.Where(variable => Math.Abs(point[variable] - Math.Round(point[variable])) > Integrality)
            .OrderByDescending(variable => point[variable] - Math.Floor(point[variable]) + (0.02 * space.Random.NextDouble())),
    ];
}
