using System.Numerics;

namespace Cqcqp.Core.Heuristics;

/// <summary>A point that has been checked on the model as given. <see cref="Check"/> is the only way to get one.</summary>
internal sealed class FeasiblePoint
{
    private const double RealGain = 1e-7;

    private FeasiblePoint(Complex[] values, double cost, double violation, Complex[]? multipliers)
    {
        Values = values;
        Cost = cost;
        Violation = violation;
        Multipliers = multipliers;
    }

    public Complex[] Values { get; }

    public double Cost { get; }

    public double Violation { get; }

    /// <summary>Present when a local solve converged here.</summary>
    public Complex[]? Multipliers { get; }

    /// <summary>The most that the result of <see cref="Better"/> can cost once this point has been offered.</summary>
    public double MostCostKept => Multipliers is null ? Cost + (2 * RealGain * Math.Abs(Cost)) : Cost;

    /// <summary>The point with its integers exactly whole, if it is feasible so.</summary>
    public static FeasiblePoint? Check(Model model, Complex[] values, double tolerance, Complex[]? multipliers = null)
    {
        values = model.Snap(values);
        var check = model.Check(values);
        bool isFeasible = check.MaxViolation <= tolerance && double.IsFinite(check.Objective);
        return isFeasible ? new([.. values], model.Sign * check.Objective, check.MaxViolation, multipliers) : null;
    }

    /// <summary>The cheaper point. A converged one is given up only for a real gain, since it carries the prices.</summary>
    public static FeasiblePoint? Better(FeasiblePoint? held, FeasiblePoint? offered)
    {
        if (held is null || offered is null)
        {
            return held ?? offered;
        }

        double margin = held.Multipliers is not null && offered.Multipliers is null ? RealGain * Math.Abs(held.Cost) : 0;
        return offered.Cost < held.Cost - margin ? offered : held;
    }
}
