using Cqcqp.Core.Presolve;

namespace Cqcqp.Core.Heuristics;

/// <summary>Looks for points of a real model without any lifting. What it finds is left in its workspace.</summary>
internal sealed class PrimalSearch(PrimalWorkspace space)
{
    private const int RelaxationIterations = 100;
    private const int StartIterations = 200;

    // Where a fraction is rounded up. The lower suits switches, which a large coefficient lets the relaxation open by a crack.
    private const double Nearest = 0.5;
    private const double AnyFraction = 0.01;

    /// <summary>Up to this size a local solve is cheap beside a walk, even if the cost is dense.</summary>
    private const int SmallSize = 5000;

    private readonly SparseModel _model = space.Model;
    private readonly RepairSearch _repair = new(space.Model, space.Point);
    private readonly ChainSearch _chains = new(space.Model, space.Point);
    private readonly RelaxationRounding _relaxations = new(space);

    public PrimalWorkspace Space => space;

    /// <summary>Single moves suit a model that has few real variables to keep in step.</summary>
    private bool IsCombinatorial => 9 * space.RealCount <= _model.Integers.Length;

    /// <summary>Tries several heuristics in turn, the cheapest first, until it has a point or the work is spent.</summary>
    /// <param name="guess">A relaxation's point; or null at first, when the model's own starts are still to be tried.</param>
    public void FindPoint(double[]? guess)
    {
        int first = guess is null ? 0 : 2 + space.Random.Next(10);
        for (int round = first; space.Best is null && space.WorkLeft > 0; round++)
        {
            double[] start = round == 0 ? Origin() : round == first ? guess! : Scatter();
            _ = _model.Integers.Length == 0 ? FindRealPoint(start, round) : FindWholePoint(start, round);
        }
    }

    /// <summary>A first point with integers is mostly poor, and everything that follows is cheaper with a good one.</summary>
    public void ImproveFirstPoint()
    {
        double work = space.WorkLeft;
        if (!IsCombinatorial || (_model.Size < SmallSize && _model.CostRow > 0))
        {
            RoundRelaxation(work / (IsCombinatorial ? 8 : 2));
        }

        Anneal(IsCombinatorial ? Math.Max(space.WorkLeft, work / 2) : work / 4);
    }

    /// <summary>Rounds a relaxation's point, and solves for the real variables. Tells whether that gave a point.</summary>
    public bool Round(double[] guess, double threshold = Nearest)
    {
        space.Release();
        return space.Rounding.Run(guess, threshold, 20.0 * _model.Size, space.Random) && space.Complete(guess);
    }

    /// <summary>The same in one way or the other, by chance.</summary>
    public void RoundAnyWay(double[] guess) => Round(guess, space.Random.Next(3) == 0 ? AnyFraction : Nearest);

    /// <summary>A local solve from a random start, or from the best point with a part of it drawn afresh.</summary>
    public void Restart()
    {
        double[] start = Scatter();
        double kept = space.Best is null || space.Random.Next(3) == 0 ? 0 : 1 - (0.4 * space.Random.NextDouble());
        for (int variable = 0; variable < start.Length; variable++)
        {
            start[variable] = space.Random.NextDouble() < kept ? space.BestValues[variable] : start[variable];
        }

        space.Release();
        if (_model.Integers.Length == 0)
        {
            space.Offer(space.Solve(start, null, RelaxationIterations).Point);
            return;
        }

        // The relaxation would forget the start, so the integers that are kept are fixed.
        foreach (int integer in _model.Integers.Where(integer => kept > 0 && start[integer] == space.BestValues[integer]))
        {
            space.Propagator.TryNarrow(integer, Interval.Exactly(start[integer]));
        }

        var (relaxed, isFeasible) = space.Solve(start, null, RelaxationIterations);
        _ = isFeasible && space.IsPromising(relaxed) && _relaxations.Dive(relaxed, space.WorkLeft);
    }

    /// <summary>Lowers the best point's cost by chains of single moves.</summary>
    public void Anneal(double work)
    {
        space.Point.Reset(space.BestValues);
        double before = space.Point.Cost;
        if (space.Point.Violated.Count == 0)
        {
            _chains.Run(work / PrimalWorkspace.TermWork, space.Random, space.Token);
            _ = space.Point.Cost < before && Finish();
        }
    }

    private void RoundRelaxation(double work)
    {
        space.Release();
        double limit = space.Work + work;
        var (relaxed, isFeasible) = space.Solve(null, null, RelaxationIterations);
        Round(relaxed);
        Round(relaxed, AnyFraction);
        space.Release();
        _ = isFeasible && space.Work < limit && space.IsPromising(relaxed) && _relaxations.Dive(relaxed, limit - space.Work);
    }

    private bool FindWholePoint(double[] start, int round)
    {
        double slice = Math.Min(space.WorkLeft, 1e5 * _model.Size) / 3;
        double steps = Math.Min(slice / (IsCombinatorial ? 1 : 8), 3e3 * _model.Size * (1 + round));
        if (Walk(start, steps) || (IsCombinatorial && Round(start)))
        {
            return true;
        }

        space.Release();
        var (relaxed, isFeasible) = space.Solve(round == 0 ? null : start, null, RelaxationIterations);
        if (Round(relaxed) || Round(relaxed, AnyFraction) || Walk(relaxed, steps))
        {
            return true;
        }

        space.Release();
        if (_relaxations.Pump(relaxed, slice))
        {
            return true;
        }

        space.Release();
        return isFeasible && _relaxations.Dive(relaxed, slice);
    }

    /// <summary>Every other start ignores the cost, which may lead away from all points.</summary>
    private bool FindRealPoint(double[] start, int round)
    {
        var pull = round % 2 == 0 ? new (double, double)[start.Length] : null;
        space.Release();
        if (!(round == 0 && Walk(start, 1e3 * _model.Size))
            && !space.Offer(space.Solve(round < 2 ? null : start, pull, StartIterations).Point))
        {
            return false;
        }

        return pull is null || space.Offer(space.Solve(space.BestValues, null, StartIterations).Point);
    }

    private bool Walk(double[] start, double work)
    {
        space.Point.Reset(start);
        return (_repair.Run(work / PrimalWorkspace.TermWork, space.Random, space.Token) || !IsCombinatorial) && Finish();
    }

    /// <summary>Offers the moving point, and the best real variables for its integers.</summary>
    private bool Finish()
    {
        double[] values = [.. space.Point.Values];
        bool isFeasible = space.Point.Violated.Count == 0 && space.Offer(values);
        return (space.RealCount > 0 && _model.Integers.Length > 0 && Round(values)) || isFeasible;
    }

    private double[] Origin() => Array.ConvertAll(space.Point.Bounds, range => Math.Clamp(0, range.Lower, range.Upper));

    /// <summary>A random point. Wide ranges mostly stand for none, so it keeps within a reach that is drawn too.</summary>
    private double[] Scatter()
    {
        double reach = Math.Pow(10, space.Random.Next(5));
        return Array.ConvertAll(space.Point.Bounds, range =>
        {
            double near = Math.Clamp(0, range.Lower, range.Upper);
            range = range.Width <= 100 * reach ? range : range.Intersect(new(near - reach, near + reach));
            return range.Lower + (space.Random.NextDouble() * range.Width);
        });
    }
}
