using System.Numerics;
using Cqcqp.Core.Heuristics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>
/// Infers the bounds that lifted variables lack after propagation, from the polyhedral relaxation and a known cost.
/// </summary>
internal static class MissingBounds
{
    private const int LocalStarts = 8;

    /// <summary>The presolved model, with every lifted variable bounded unless the inference was cancelled.</summary>
    /// <param name="model">The model as given.</param>
    /// <param name="options">The settings.</param>
    /// <param name="cutoff">The cost of a feasible point, or +∞.</param>
    /// <param name="isPlain">Whether to keep to the paper's techniques.</param>
    /// <param name="token">Cancels the inference.</param>
    /// <param name="knownPoint">A cheaper feasible point that had to be found for the inference, or null.</param>
    /// <exception cref="ModelException">A variable in a nonconvex term stays unbounded.</exception>
    public static SplitModel Presolve(
        Model model, SolveOptions options, double cutoff, bool isPlain, CancellationToken token, out Complex[]? knownPoint)
    {
        knownPoint = null;
        var presolved = new SplitModel(RealSplit.Of(model), Loosen(cutoff), isPlain);
        if (Infer(presolved, Loosen(cutoff), token) < 0)
        {
            return presolved;
        }

        knownPoint = FindCheaperPoint(model, presolved, options, ref cutoff, token);
        int open = Infer(presolved, Loosen(cutoff), token);
        if (open >= 0 && !token.IsCancellationRequested)
        {
            string side = double.IsFinite(presolved.Bounds[open].Lower) ? "an upper" : "a lower";
            throw new ModelException(
                $"{presolved.Model.Variables[open].Description} is in a nonconvex term and needs {side} bound, but none is given "
                + "and none follows from the constraints or from the best point found.");
        }

        return presolved;
    }

    /// <summary>
    /// The point behind a cutoff is feasible only to a tolerance, and may be a little cheaper than any exact one.
    /// </summary>
    private static double Loosen(double cutoff) => cutoff + (1e-3 * Math.Abs(cutoff)) + 1e-5;

    /// <summary>Returns a lifted variable that stays unbounded, or -1.</summary>
    private static int Infer(SplitModel presolved, double cutoff, CancellationToken token)
    {
        int failures = 0;
        int open = -1;
        RealLifting? lifting = null;
        BoxEngine? engine = null;

        // One variable's new bound can help an earlier one, so the round goes on until all that remain have failed in a row.
        for (int step = 0, variable = 0; step < presolved.Bounds.Length && !presolved.IsInfeasible; step++)
        {
            if (presolved.IsLifted[variable] && !presolved.Bounds[variable].IsBounded)
            {
                lifting ??= RealLifting.Polyhedral(presolved);
                engine ??= new();
                if (InferSide(lifting, engine, variable, 1, cutoff, token)
                    | InferSide(lifting, engine, variable, -1, cutoff, token))
                {
                    presolved.FillMissingBounds(cutoff);
                    (step, failures, open) = (-1, 0, -1);
                }
                else
                {
                    open = open < 0 ? variable : open;
                    if (++failures == 20 || token.IsCancellationRequested)
                    {
                        break;
                    }
                }
            }

            variable = (variable + 1) % presolved.Bounds.Length;
        }

        return presolved.IsInfeasible ? -1 : open;
    }

    /// <summary>Looks for an upper bound on sign × the variable, if it has none, and tells whether it found one.</summary>
    private static bool InferSide(
        RealLifting lifting, BoxEngine engine, int variable, int sign, double cutoff, CancellationToken token)
    {
        var presolved = lifting.Presolved;
        var range = sign > 0 ? presolved.Bounds[variable] : Intervals.Negate(presolved.Bounds[variable]);
        if (double.IsFinite(range.Upper))
        {
            return false;
        }

        double anchor = double.IsFinite(range.Lower) ? range.Lower : 0;
        double limit = Greatest(range);

        // Far out, products with the variable have one side at least, which can show that no point of interest lies there.
        for (double distance = 1 + Math.Abs(anchor);
            double.IsPositiveInfinity(limit) && distance < 1e7 * (1 + Math.Abs(anchor));
            distance *= 16)
        {
            limit = Math.Max(anchor + distance, Greatest(Interval.AtLeast(anchor + distance)));
        }

        // The relaxation's optimum is seldom the variable's, and a bound right on it would only take away the interior.
        var bounded = new Interval(range.Lower, limit + (1e-3 * (1 + Math.Abs(limit))));
        presolved.IsInfeasible |= double.IsNegativeInfinity(limit);
        presolved.Bounds[variable] = !double.IsFinite(limit) ? presolved.Bounds[variable]
            : sign > 0 ? bounded : Intervals.Negate(bounded);
        return limit < double.PositiveInfinity;

        double Greatest(Interval within)
        {
            var ranges = new Ranges([.. presolved.Bounds]) { [variable] = sign > 0 ? within : Intervals.Negate(within) };
            if (!presolved.CreateFbbt().Tighten(ranges, cutoff, token))
            {
                return double.NegativeInfinity;
            }

            var relaxation = new BoxRelaxation(lifting, ranges);
            var found = ranges[variable];
            if (!double.IsFinite(sign > 0 ? found.Upper : found.Lower))
            {
                CuttingLoop.AddCheapCuts(relaxation);
                var costs = new double[relaxation.Frame.ColumnCount];
                costs[relaxation.Frame.Columns[variable]] = -sign;
                var problem = new BoxProblem(relaxation, new(relaxation, eliminate: false), engine.Builder, cutoff);
                double bound = engine.Solve(problem, new() { Costs = costs }, token).Bound;
                found = relaxation.Frame.ToRange(variable, sign > 0 ? Interval.AtMost(-bound) : Interval.AtLeast(bound));
            }

            return sign > 0 ? found.Upper : -found.Lower;
        }
    }

    private static Complex[]? FindCheaperPoint(
        Model model, SplitModel presolved, SolveOptions options, ref double cutoff, CancellationToken token)
    {
        var solver = new LocalSolver(model);
        var random = new Random(options.Seed);
        var start = new double[presolved.Bounds.Length];
        Complex[]? best = null;
        for (int attempt = 0; attempt < LocalStarts && !token.IsCancellationRequested; attempt++)
        {
            for (int variable = 0; variable < start.Length; variable++)
            {
                var range = presolved.Bounds[variable];
                double near = Math.Clamp(0, range.Lower, range.Upper);
                range = range.IsBounded ? range : range.Intersect(new(near - (1 << attempt), near + (1 << attempt)));
                start[variable] = range.Lower + (random.NextDouble() * range.Width);
            }

            var settings = new LocalSettings { FeasibilityTolerance = options.FeasibilityTolerance };
            var result = solver.Solve(presolved.Model.Join(start), settings, token);
            double cost = model.Cost.Evaluate(result.Point);
            if (cost < cutoff && model.Check(result.Point).MaxViolation <= options.FeasibilityTolerance)
            {
                (best, cutoff) = (result.Point, cost);
            }
        }

        return best;
    }
}
