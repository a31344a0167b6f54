using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// Replaces the ends of a model's ranges that are infinite, or so loose that they stand for no bound: safe bounds charge their
/// residuals across the whole range. The other ends are left alone.
/// </summary>
internal static class FiniteRanges
{
    /// <summary>An end this many times further out than the rows allow is loose.</summary>
    private const double Loose = 1e3;

    /// <summary>
    /// The ranges of the points that cost at most the cutoff, or null if an end stays infinite. A proof has no rule for the two
    /// kinds of dominance.
    /// </summary>
    public static Ranges? Infer(PolarModel model, CyclePropagation cycles, double cutoff, PolarLog? proof, out bool usesDominance)
    {
        usesDominance = false;
        var ranges = model.DeclaredRanges();
        if (Enumerable.Range(0, model.SectorRange(0)).Any(index => ranges[index].LargestMagnitude > Loose))
        {
            var propagation = new PolarFbbt(model, cycles);
            var implied = ranges.Clone();
            propagation.Tighten(implied, cutoff + (1e-6 * (1 + Math.Abs(cutoff))), proof);
            proof?.Release(implied, ranges);
            var ofEveryPoint = implied.Clone();
            if (proof is null)
            {
                BoundInterchangeableVariables(model, implied);
                BoundIdleVariables(model, implied);
            }

            usesDominance = implied.ChangesFrom(ofEveryPoint).Length > 0;
            for (int index = 0; index < model.SectorRange(0); index++)
            {
                double far = Loose * (1 + implied[index].LargestMagnitude);
                ranges[index] = new(
                    ranges[index].Lower > -far ? ranges[index].Lower : implied[index].Lower,
                    ranges[index].Upper < far ? ranges[index].Upper : implied[index].Upper);
            }
        }

        if (!AreFinite(model, ranges))
        {
            return null;
        }

        new FlowPropagation(model, new ConstraintPropagation(model)).SetFirstRanges(ranges, proof);
        return ranges;
    }

    private static bool AreFinite(PolarModel model, Ranges ranges) =>
        Enumerable.Range(0, model.SectorRange(0)).All(index => ranges[index].IsBounded);

    /// <summary>A variable that appears nowhere may take any of its values, so those near zero will do.</summary>
    private static void BoundIdleVariables(PolarModel model, Ranges ranges)
    {
        var used = model.Functions.SelectMany(function => function.Reals).Select(term => term.Index)
            .Concat(model.Functions.SelectMany(function => function.Squares).Select(term => model.SquareRange(term.Index)))
            .Concat(model.Products.SelectMany(product => new[] { product.First, product.Second }))
            .Concat(model.Pairs.SelectMany(pair => new[] { model.SquareRange(pair.First), model.SquareRange(pair.Second) }));
        foreach (int index in Enumerable.Range(0, model.SectorRange(0)).Except(used))
        {
            double reach = 1 + (2 * ranges[index].SmallestMagnitude);
            ranges[index] = ranges[index].Intersect(new(-reach, reach));
        }
    }

    /// <summary>
    /// Variables that cost nothing and meet only in one constraint, such as two unlimited sources at one bus, can cancel each
    /// other without end. Only their sum matters, and a box wide enough for every sum that is needed loses no cost.
    /// </summary>
    private static void BoundInterchangeableVariables(PolarModel model, Ranges ranges)
    {
        int[] uses = new int[model.RealRanges.Count];
        foreach (int real in model.Functions.SelectMany(function => function.Reals.Select(term => term.Index))
            .Concat(model.Products.SelectMany(product => new[] { product.First, product.Second })))
        {
            uses[real]++;
        }

        var evaluator = new ConstraintPropagation(model);
        foreach (var (function, range, _) in model.Constraints)
        {
            var free = Array.FindAll(function.Reals, term =>
                uses[term.Index] == 1 && ranges[term.Index].LargestMagnitude > Loose && !model.Integers.Contains(term.Index));
            var rest = free.Length == 0
                ? Interval.All
                : evaluator.Evaluate(function with { Reals = [.. function.Reals.Except(free)] }, ranges);
            double own = free.Sum(term => Math.Abs(term.Coefficient) * ranges[term.Index].SmallestMagnitude);
            double reach = 2 * (rest.LargestMagnitude + range.SmallestMagnitude + own);
            foreach (var (real, coefficient) in free)
            {
                ranges[real] = ranges[real].Intersect(new Interval(-reach, reach).Times(1 / coefficient));
            }
        }
    }
}
