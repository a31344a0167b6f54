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
    private const int MostFailures = 20;

    /// <summary>Each side takes a solve. After this work, a few seconds' worth, a search that can have a bound begins.</summary>
    public const double PatientWork = 3e9;

    /// <summary>The presolved model, with a bound on each lifted variable for which one can be inferred.</summary>
    /// <param name="model">The model as given.</param>
    /// <param name="options">The settings.</param>
    /// <param name="cutoff">The cost of a feasible point, or +∞.</param>
    /// <param name="isPlain">Whether to keep to the paper's techniques.</param>
    /// <param name="patience">The work after which the inference goes on only while the cost has no bound.</param>
    /// <param name="token">Cuts the inference short, perhaps by an exception.</param>
    /// <param name="knownPoint">A cheaper feasible point that had to be found for the inference, or null.</param>
    /// <exception cref="ModelException">A variable stays unbounded, and the paper's relaxations need its bounds.</exception>
    public static SplitModel Presolve(
        Model model,
        SolveOptions options,
        double cutoff,
        bool isPlain,
        double patience,
        CancellationToken token,
        out FeasiblePoint? knownPoint)
    {
        bool Bounds(SplitModel split) => Infer(split, Loosen(cutoff), ref patience, token);

        knownPoint = null;
        var presolved = Convexified(RealSplit.Of(model).WithoutHugeSides(), Loosen(cutoff), isPlain, token);
        if (options.KeepsNodesCheap || (!isPlain && IsSettled(presolved, cutoff)) || Bounds(presolved))
        {
            return presolved;
        }

        knownPoint = FindCheaperPoint(model, presolved, options, cutoff, token);
        cutoff = knownPoint?.Cost ?? cutoff;
        if (Bounds(presolved))
        {
            return presolved;
        }

        token.ThrowIfCancellationRequested();
        if (isPlain)
        {
            throw new ModelException($"{Lack(presolved)} The chosen relaxation needs one.");
        }

        // Cones can give the bounds that planes could not. The lifting that does without them is the stronger within bounds.
        var withCones = new SplitModel(presolved.Model, Loosen(cutoff), isPlain, keepsCones: true, token: token);
        ShareBounds(presolved, withCones);
        Bounds(withCones);
        ShareBounds(withCones, presolved);
        return presolved.OpenVariables.Any() ? withCones : presolved;
    }

    /// <summary>The same for a proof, which has rules for propagation alone.</summary>
    public static SplitModel PresolveForProof(
        Model model,
        SolveOptions options,
        double cutoff,
        bool isPlain,
        SplitProof proof,
        CancellationToken token,
        out FeasiblePoint? knownPoint)
    {
        var presolved =
            new SplitModel(RealSplit.Of(model, proof), Loosen(cutoff), isPlain, opening: proof.Setting.Opening, token: token);
        bool isOpen = !presolved.IsInfeasible && !Array.TrueForAll(presolved.Bounds, range => range.IsBounded);
        knownPoint = isOpen ? FindCheaperPoint(model, presolved, options, cutoff, token) : null;
        presolved.FillMissingBounds(Loosen(knownPoint?.Cost ?? cutoff));
        proof.KeepEnds(presolved);
        proof.Setting.RangeQuantities = Array.ConvertAll(presolved.Model.Variables, SplitProof.Quantity);
        return isPlain && presolved.OpenVariables.Any()
            ? throw new ModelException($"{Lack(presolved)} The chosen relaxation needs one.")
            : presolved;
    }

    /// <summary>Every point of a model without a cost is optimal, so one that is known leaves nothing to look for.</summary>
    public static bool IsSettled(SplitModel presolved, double cutoff) =>
        presolved.Model.Cost.Variables.Length == 0 && double.IsFinite(cutoff);

    /// <summary>Names the first lifted variable that lacks a bound.</summary>
    public static string Lack(SplitModel presolved)
    {
        int[] open = [.. presolved.OpenVariables];
        string side = double.IsFinite(presolved.Bounds[open[0]].Lower) ? "an upper" : "a lower";
        return $"{presolved.Model.Variables[open[0]].Description} is in a nonconvex term and needs {side} bound, but none is "
            + "given and none follows from the constraints or from the best point found."
            + (open.Length > 1 ? FormattableString.Invariant($" The same goes for {open.Length - 1} more.") : "");
    }

    /// <summary>Brings out convexity that rounding or equalities hide, where wide ranges make it matter.</summary>
    private static SplitModel Convexified(RealModel model, double cutoff, bool isPlain, CancellationToken token)
    {
        var presolved = new SplitModel(model, cutoff, isPlain, token: token);
        Func<RealModel?>[] steps =
        [
            () => Residuals.Introduce(presolved.Model, presolved.Bounds, token),
            () => EqualityPenalty.Convexify(presolved, token),
            () => Differences.Introduce(presolved.Model, presolved.Bounds),
        ];
        foreach (var step in isPlain ? [] : steps)
        {
            presolved = !presolved.IsInfeasible && step() is { } next ? new(next, cutoff, isPlain, token: token) : presolved;
        }

        return presolved;
    }

    private static void ShareBounds(SplitModel source, SplitModel target)
    {
        for (int variable = 0; variable < source.Bounds.Length; variable++)
        {
            target.Bounds[variable] = target.Bounds[variable].Intersect(source.Bounds[variable]);
        }

        target.IsInfeasible |= source.IsInfeasible || Array.Exists(target.Bounds, range => range.IsEmpty);
    }

    /// <summary>
    /// The point behind a cutoff is feasible only to a tolerance, and may be a little cheaper than any exact one.
    /// </summary>
    private static double Loosen(double cutoff) => cutoff + (1e-3 * Math.Abs(cutoff)) + 1e-5;

    /// <summary>Tells whether every lifted variable is now bounded.</summary>
    private static bool Infer(SplitModel presolved, double cutoff, ref double patience, CancellationToken token)
    {
        int failures = 0;
        RealLifting? lifting = null;
        BoxEngine? engine = null;

        // One variable's new bound can help an earlier one, so the round goes on until all that remain have failed in a row.
        for (int step = 0, variable = 0; step < presolved.Bounds.Length && !presolved.IsInfeasible; step++)
        {
            if (presolved.IsLifted[variable] && !presolved.Bounds[variable].IsBounded)
            {
                lifting ??= RealLifting.Polyhedral(presolved);
                engine ??= new();
                if (patience < 0 && BoundsTheCost(lifting, engine, token))
                {
                    break;
                }

                double before = engine.Work;
                bool isFound = InferSide(lifting, engine, variable, 1, cutoff, token)
                    | InferSide(lifting, engine, variable, -1, cutoff, token);
                patience = (patience < 0 ? PatientWork : patience) - (engine.Work - before);
                if (isFound)
                {
                    presolved.FillMissingBounds(cutoff);
                    (step, failures) = (-1, 0);
                }
                else if (++failures == MostFailures || token.IsCancellationRequested)
                {
                    break;
                }
            }

            variable = (variable + 1) % presolved.Bounds.Length;
        }

        return !presolved.OpenVariables.Any();
    }

    private static bool BoundsTheCost(RealLifting lifting, BoxEngine engine, CancellationToken token)
    {
        var relaxation = new BoxRelaxation(lifting, new([.. lifting.Presolved.Bounds]));
        CuttingLoop.AddCheapCuts(relaxation);
        var problem = new BoxProblem(relaxation, new(relaxation, eliminate: false), engine.Builder);
        return engine.Solve(problem, new(), token).Bound > double.NegativeInfinity;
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
        bounded = presolved.Model.Variables[variable].IsInteger && double.IsFinite(limit) ? bounded.WholePart() : bounded;
        presolved.IsInfeasible |= double.IsNegativeInfinity(limit);
        presolved.Bounds[variable] = !double.IsFinite(limit) ? presolved.Bounds[variable]
            : sign > 0 ? bounded : Intervals.Negate(bounded);
        return limit < double.PositiveInfinity;

        double Greatest(Interval within)
        {
            var ranges = new Ranges([.. presolved.Bounds]) { [variable] = sign > 0 ? within : Intervals.Negate(within) };
            token.ThrowIfCancellationRequested();
            if (!presolved.CreateFbbt().Tighten(ranges, cutoff, token))
            {
                return double.NegativeInfinity;
            }

            var relaxation = new BoxRelaxation(lifting, ranges);
            var found = ranges[variable];
            if (!double.IsFinite(sign > 0 ? found.Upper : found.Lower) && found.SmallestMagnitude < BoxFbbt.FarthestBound)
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

    /// <summary>A solve that does not converge has mostly followed the cost out of sight, to a point of no use.</summary>
    private static FeasiblePoint? FindCheaperPoint(
        Model model, SplitModel presolved, SolveOptions options, double cutoff, CancellationToken token)
    {
        var solver = new LocalSolver(model);
        var squares = new SquaresCheck(model, options, token);
        var random = new Random(options.Seed);
        var start = new double[presolved.Bounds.Length];
        FeasiblePoint? best = null;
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
            var point = result.Converged ? FeasiblePoint.Check(model, result.Point, options.FeasibilityTolerance) : null;
            best = point?.Cost < cutoff ? FeasiblePoint.Better(best, squares.Filter(point)) : best;
        }

        return best is null && double.IsPositiveInfinity(cutoff)
            ? FeasiblePoint.Check(model, ImprovingRay.GuessStart(model, token), options.FeasibilityTolerance)
            : best;
    }
}
