using Cqcqp.Core.Heuristics;

namespace Cqcqp.Core.Search;

/// <summary>
/// Fixes most integers at the best point's values, or without one at a relaxation's, and gives the rest to a small tree.
/// </summary>
internal sealed class NeighbourhoodSearch(Run run, PrimalWorkspace space)
{
    /// <summary>What lifting a model costs for each of its terms, and at least.</summary>
    private const double SetUpWork = 3e3;
    private const double LeastWork = 5e5;

    private const Techniques Omitted = Techniques.NeighbourhoodSearch | Techniques.DenseLifting;

    /// <summary>Searches one after another while work is left. Returns the share that seems to suit the work.</summary>
    /// <param name="relaxed">A node's point. Integers in which it differs from the best one may be freed first.</param>
    /// <param name="share">The share of the integers that stay free.</param>
    public double Run(double[] relaxed, double share)
    {
        for (double least = space.WorkLeft / 2; space.WorkLeft > least;)
        {
            share = Math.Min(0.9, share * (Search(relaxed, share) ? 1.2 : 0.75));
        }

        return share;
    }

    /// <summary>Tells whether the neighbourhood was searched to the end.</summary>
    private bool Search(double[] relaxed, double share)
    {
        var model = space.Model;
        double[] best = space.Best is null ? [.. relaxed] : space.BestValues;
        foreach (int integer in space.Best is null ? model.Integers : [])
        {
            best[integer] = Math.Round(best[integer]);
        }

        space.Release();
        int[] order = space.Best is null || space.Random.Next(2) == 0 ? ByDifference(relaxed, best) : ByNearness(best);
        foreach (int variable in order.Skip(Math.Max(2, (int)(share * order.Length))))
        {
            space.Propagator.TryNarrow(variable, Interval.Exactly(best[variable]));
        }

        var part = new Subproblem(model, space.Propagator.Ranges, isRelaxed: false);
        space.Spend(LeastWork + (100.0 * model.Size));
        if (!part.Model.Variables.Any(variable => variable.IsInteger))
        {
            return true;
        }

        var options = new SolveOptions
        {
            Gap = Math.Max(run.Options.Gap, 1e-4),
            FeasibilityTolerance = run.Options.FeasibilityTolerance,
            Threads = 1,
            Seed = space.Random.Next(),
            Start = part.Restrict(best),
            Omitted = run.Options.Omitted | Omitted,
            KeepsNodesCheap = true,
        };
        using var inner = new Run(part.Model, options, null, run.Token) { WorkLimit = space.WorkLeft };
        try
        {
            var result = new BranchAndCut(inner).Solve();
            _ = result.Point is not null && space.Offer(part.Extend(result.Point));
            return result.Status != SolveStatus.NodeLimit;
        }
        catch (ModelException)
        {
            // Its relaxation may be too large.
            return false;
        }
        finally
        {
            space.Spend(inner.Work + (SetUpWork * (inner.PrimalForm?.Model.Size ?? model.Size)));
        }
    }

    private int[] Open() => Array.FindAll(space.Model.Integers, variable => space.Propagator.Ranges[variable].Width > 0);

    /// <summary>What a relaxation disputes (RINS), and then what is on, since little can change without that.</summary>
    private int[] ByDifference(double[] relaxed, double[] best) =>
    [
        .. Open().OrderBy(variable => space.Random.NextDouble()
            * (Math.Abs(relaxed[variable] - best[variable]) > 1e-3 ? 0.1 : IsOn(variable, best) ? 0.5 : 1)),
    ];

    /// <summary>Outwards from a few random integers, through short rows before long ones.</summary>
    private int[] ByNearness(double[] best)
    {
        var model = space.Model;
        var (open, order) = (Open(), new List<int>());
        var rows = new PriorityQueue<int, double>();
        bool[] isReached = new bool[best.Length];
        bool[] isListed = new bool[model.Sides.Length];
        space.Random.Shuffle(open);
        foreach (int[] seeds in open.OrderByDescending(variable => IsOn(variable, best)).Chunk(space.Random.Next(1, 4)))
        {
            Array.ForEach(seeds, seed => Reach(seed, 0));
            while (rows.TryDequeue(out int row, out double distance))
            {
                foreach (var entry in model.EntriesOf(row))
                {
                    Reach(entry.Variable, distance + (IsOn(entry.Variable, best) ? 0 : 5));
                }
            }
        }

        return [.. order];

        void Reach(int variable, double distance)
        {
            if (isReached[variable] || space.Propagator.Ranges[variable].Width == 0)
            {
                return;
            }

            isReached[variable] = true;
            order.AddRange(model.IsInteger[variable] ? [variable] : []);
            foreach (int row in model.Columns[variable].Select(entry => model.Entries[entry].Row))
            {
                if (row != model.CostRow && !isListed[row])
                {
                    isListed[row] = true;
                    rows.Enqueue(row, distance + (Math.Log(model.EntriesOf(row).Length) * (0.5 + space.Random.NextDouble())));
                }
            }
        }
    }

    private bool IsOn(int variable, double[] best) => best[variable] > space.Propagator.Ranges[variable].Lower + 1e-6;
}
