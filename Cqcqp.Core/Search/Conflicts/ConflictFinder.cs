using System.Diagnostics;
using System.Numerics;

namespace Cqcqp.Core.Search.Conflicts;

/// <summary>Finds a cheap way to make a model feasible, and reads a conflict from that point and its multipliers.</summary>
/// <param name="model">An infeasible model.</param>
/// <param name="options">Its limits and tolerance.</param>
/// <param name="weight">The caller's prices of easing, if any.</param>
internal sealed class ConflictFinder(Model model, SolveOptions options, Func<ModelLimit, double?>? weight)
{
    /// <summary>Up to this size a short search costs little, and keeps a poor local optimum from naming bystanders.</summary>
    private const int MostSearchedVariables = 30;

    private const int SearchNodes = 200;
    private const double SearchGap = 1e-2;

    /// <summary>A limit that is met takes part if easing it would repay this share of its own price.</summary>
    private const double LeastPressure = 1e-2;

    /// <summary>In a large network a hundred limits may press a little, and would bury those that matter.</summary>
    private const int MostPressing = 10;

    /// <summary>A limit is met, for that purpose, within this share of its size.</summary>
    private const double Reach = 1e-4;

    /// <summary>An excess below this share of the largest one, and below the tolerance, is the local solver's noise.</summary>
    private const double Noise = 1e-3;

    /// <summary>Easing by this share more than the excess leaves the eased model an interior.</summary>
    private const double Room = 1e-4;

    private const int Digits = 4;

    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly List<HeldQuantity> _quantities = [.. HeldQuantity.AllOf(model)];
    private bool _isCutShort;

    public Conflict Find(Func<Model, SolveOptions, SolveResult> solveLocally, Func<Model, SolveOptions, SolveResult> search)
    {
        var elastic = new ElasticModel(model, _quantities, Price);
        var result = Attempt(solveLocally, null);

        // A caller's weights may free variables from the bounds that a search needs.
        bool isDiscrete = model.Variables.Any(variable => variable.IsDiscrete);
        if (weight is null && (result?.Point is null || isDiscrete || model.Variables.Count <= MostSearchedVariables))
        {
            var best = Attempt(search, result?.Point);
            if (best?.Point is not null && !(best.Objective >= (1 - SearchGap) * result?.Objective))
            {
                var polished = best.Multipliers is null ? Attempt(solveLocally, best.Point) : null;
                result = polished?.Objective <= (1 + SearchGap) * best.Objective ? polished : best;
            }
        }

        return result?.Point is null ? new() { IsCutShort = _isCutShort } : Read(elastic, result);

        SolveResult? Attempt(Func<Model, SolveOptions, SolveResult> solve, IReadOnlyList<Complex>? start)
        {
            try
            {
                var attempt = _isCutShort ? null : solve(elastic.Model, Remaining(start));
                _isCutShort |= attempt?.Status is SolveStatus.TimeLimit or SolveStatus.Interrupted;
                return attempt;
            }
            catch (ModelException)
            {
                // The relaxation may be too large, or lack a bound that only a constraint gave. The local point still serves.
                return null;
            }
        }
    }

    private static double RoundUp(double value)
    {
        int decimals = Digits - 1 - (int)Math.Floor(Math.Log10(value));
        double unit = Math.Pow(10, Math.Abs(decimals));
        return decimals >= 0 ? Math.Ceiling(value * unit) / unit : Math.Ceiling(value / unit) * unit;
    }

    private SolveOptions Remaining(IReadOnlyList<Complex>? start)
    {
        var left = options.TimeLimit - Stopwatch.GetElapsedTime(_started);
        return new()
        {
            Gap = SearchGap,
            NodeLimit = SearchNodes,
            TimeLimit = left < TimeSpan.Zero ? TimeSpan.Zero : left,
            FeasibilityTolerance = options.FeasibilityTolerance,
            Threads = options.Threads,
            Seed = options.Seed,
            Start = start,
        };
    }

    /// <summary>By default variables keep their bounds, and a constraint's price does not depend on how it is scaled.</summary>
    private double? Price(HeldQuantity held, bool isUpper)
    {
        if (weight is not null)
        {
            double? price = weight(held.Side(isUpper)!);
            return price is null or (> 0 and < double.PositiveInfinity)
                ? price
                : throw new ArgumentException($"The weight of '{held.Name}' must be positive and finite, or null.");
        }

        var sizes = held.Terms.Where(term => term.Degree > 0).Select(term => term.Coefficient.Magnitude);
        return held.IsVariable ? null : 1 / sizes.DefaultIfEmpty(1).Max();
    }

    private Conflict Read(ElasticModel elastic, SolveResult result)
    {
        Complex[] point = [.. result.Point!.Take(model.Variables.Count)];
        var found = new List<Measure>();
        foreach (var held in _quantities)
        {
            double value = held.ValueAt(point);
            foreach (var limit in new[] { held.Side(false), held.Side(true) }.OfType<ModelLimit>())
            {
                double excess = limit.IsUpper ? value - limit.Value : limit.Value - value;
                double? price = Price(held, limit.IsUpper);
                bool isMet = excess >= -Reach * Math.Max(1, Math.Abs(limit.Value));
                bool mayPress = isMet && result.Multipliers is not null && (price is not null || weight is null);
                found.Add(new(limit, excess, price ?? 1, mayPress ? elastic.Pressure(held, limit.IsUpper, result) : 0));
            }
        }

        double largest = found.Select(side => side.Excess).DefaultIfEmpty().Max();
        double noise = Math.Max(0, Math.Min(options.FeasibilityTolerance, Noise * largest));
        var passed = found.Where(side => side.Excess > noise).OrderByDescending(side => side.Excess * side.Price);
        var pressing = found.Where(side => side.Excess <= noise && side.Pressure >= LeastPressure * side.Price)
            .OrderByDescending(side => side.Pressure / side.Price).Take(MostPressing);

        // What the point gains from its noise, the limits that are eased must make up for.
        double owed = 2 * found.Where(side => side.Excess > 0 && side.Excess <= noise).Sum(side => side.Excess * side.Price);
        var limits = passed.Concat(pressing).Select(side => new ConflictLimit(side.Limit)
        {
            Excess = Math.Max(0, side.Excess),
            Ease = side.Excess > noise ? RoundUp(((1 + Room) * side.Excess) + (owed / side.Price)) : 0,
        });
        return new() { Limits = [.. limits], Point = point.AsReadOnly(), IsCutShort = _isCutShort };
    }

    /// <summary>How one limit fares at the elastic model's point.</summary>
    private sealed record Measure(ModelLimit Limit, double Excess, double Price, double Pressure);
}
