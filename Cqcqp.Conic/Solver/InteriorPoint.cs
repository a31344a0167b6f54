using Cqcqp.Conic.Bounds;
using Cqcqp.Conic.Cones;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic;

/// <summary>The infeasible primal-dual path-following method, with Mehrotra's predictor and corrector.</summary>
internal sealed class InteriorPoint
{
    private readonly ProblemRows rows = new();
    private readonly DenseWorkspace workspace = new();
    private readonly Iterate iterate = new();
    private readonly Residuals residuals = new();
    private readonly Scales scales;
    private readonly NewtonDirection newton;
    private readonly Referee referee;
    private readonly WarmStart warmStart;
    private ConicProblem? loaded;
    private double[] weights = [];
    private bool primalFeasible;
    private bool isFactored;
    private int centringLeft;
    private int fullSteps;
    private double primalStep;
    private double dualStep;
    private double pulled;

    public InteriorPoint(SafeBound safeBound)
    {
        scales = new Scales(rows);
        newton = new NewtonDirection(rows, workspace);
        warmStart = new WarmStart(scales, newton, workspace);
        referee = new Referee(safeBound, scales, residuals, iterate);
    }

    private ConeProduct Cones => newton.Cones;

    private Iterate Step => newton.Step;

    public ConicResult Solve(ConicProblem problem, ConicOptions options, CancellationToken cancellation)
    {
        ReadOnlySpan<double> costs = options.Costs.IsEmpty ? problem.Costs : options.Costs.Span;
        workspace.Threads = options.Threads;
        bool isNew = problem != loaded;
        if (isNew)
        {
            loaded = null;
            rows.Load(problem);
            iterate.Resize(problem);
        }

        scales.Start(problem, costs, options, iterate);
        residuals.Measure(problem, costs, iterate, scales);
        referee.Start(problem, options);
        primalFeasible = isFactored = false;
        centringLeft = fullSteps = 0;
        primalStep = dualStep = 0;
        int iteration = 0;
        ConicStatus? status = referee.Judge(iteration);
        try
        {
            cancellation.ThrowIfCancellationRequested();
            if (isNew)
            {
                newton.Load(problem, cancellation);
                loaded = problem;
            }

            if (status is null && !options.Start.IsEmpty)
            {
                isFactored = warmStart.TryApply(problem, costs, options.Start.Span, iterate, cancellation);
                centringLeft = (int)Tuning.T;
                if (!isFactored)
                {
                    scales.Start(problem, costs, options, iterate);
                }

                residuals.Measure(problem, costs, iterate, scales);
            }

            while (status is null)
            {
                cancellation.ThrowIfCancellationRequested();
                if (!Prepare(problem, costs) || !Advance(problem, options, cancellation))
                {
                    status = ConicStatus.Stalled;
                    break;
                }

                residuals.Measure(problem, costs, iterate, scales);
                status = referee.Judge(++iteration) ?? (options.SeeksCentre && fullSteps >= Tuning.V ? ConicStatus.Optimal : null);
            }
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            status = ConicStatus.Cancelled;
        }

        return referee.Conclude(status.Value, iteration, loaded is null ? 0 : (iteration + 2) * newton.Work);
    }

    /// <summary>Factors the iterate. Step lengths are estimates, so this backs up along the last step if it left the cones.</summary>
    private bool Prepare(ConicProblem problem, ReadOnlySpan<double> costs)
    {
        for (int attempt = 0; !Cones.Prepare(iterate.SlackArray, iterate.DualArray); attempt++)
        {
            if (attempt == 5 || primalStep + dualStep == 0)
            {
                return false;
            }

            iterate.Add(-0.3 * primalStep, -0.3 * dualStep, Step);
            primalStep *= 0.7;
            dualStep *= 0.7;
            residuals.Measure(problem, costs, iterate, scales);
        }

        primalFeasible |= primalStep == 1;
        return true;
    }

    private bool Advance(ConicProblem problem, ConicOptions options, CancellationToken cancellation)
    {
        // After a full step only rounding errors are left, and dropping them keeps the slack's direction as sparse as F.
        if (primalFeasible && residuals.PrimalError < 1e-3 * options.Tolerance)
        {
            residuals.Primal[problem.EqualityCount..].Clear();
        }

        double mu = Cones.Degree > 0 ? residuals.Complementarity / Cones.Degree : 1;
        double reach = 1 + Vectors.NormInf(iterate.Point);
        if (!isFactored && !newton.Factor(mu, scales.Pull, 1e-4 * mu / (reach * reach), cancellation))
        {
            return false;
        }

        isFactored = false;
        newton.Solve(iterate, residuals, targeted: false);
        FindStepLengths(1, 0.05);
        double shortest = Math.Min(primalStep, dualStep);
        double ratio = Cones.Degree > 0 ? Math.Clamp(ComplementarityAfterStep() / residuals.Complementarity, 0, 1) : 0;
        double centring = Math.Pow(ratio, Math.Max(Tuning.C, 3 * shortest * shortest));
        double fraction = Cones.Degree > 0 ? Tuning.J + ((0.99 - Tuning.J) * shortest) : 1;

        cancellation.ThrowIfCancellationRequested();
        pulled = 0;
        bool centres = centringLeft-- > 0 || (options.SeeksCentre && residuals.PrimalError < 1e-11);
        if (centres) { residuals.Primal.Clear(); }
        centring = centres ? 1 : centring;
        Correct(centring * mu, centres ? 0 : Math.Min(1, primalStep * dualStep / Tuning.H), fraction);
        if (centres && Tuning.U > 0) { Correct(mu, primalStep * dualStep, fraction); }
        fullSteps = centres && primalStep + dualStep == 2 ? fullSteps + 1 : 0;
        for (int round = 0; round < Tuning.K && !centres; round++)
        {
            (double primal, double dual) = (primalStep, dualStep);
            double progress = (primal + dual) / 2 * (1 - centring);
            if (progress > Tuning.M)
            {
                break;
            }

            double next = Math.Min(primal, dual) > Tuning.O ? centring * Tuning.E : Math.Min(primal, dual) < Tuning.G ? centring + (0.3 * (1 - centring)) : centring;
            Correct(next * mu, Math.Pow(primal * dual, Tuning.N), fraction);
            Tuning.Count++;
            if (!((primalStep + dualStep) / 2 * (1 - next) > progress))
            {
                newton.Swap();
                Pull(centring * mu);
                (primalStep, dualStep) = (primal, dual);
                break;
            }

            centring = next;
            if ((primalStep + dualStep) / 2 * (1 - next) < progress + Tuning.L) { break; }
        }

        if (newton.Refine(residuals, ErrorWeights(problem, options.Tolerance)))
        {
            FindStepLengths(fraction, 0.01);
        }

        if (Tuning.F == 2)
        {
            Tuning.Log($"      mu {mu:e2} aff {shortest:f3} sigma {centring:f3} steps {primalStep:f3} {dualStep:f3} ref {newton.Refinements} {newton.Error:e1}");
            newton.Refinements = 0;
        }

        if (!(primalStep + dualStep > 1e-8 && double.IsFinite(ComplementarityAfterStep())))
        {
            return false;
        }

        iterate.Add(primalStep, dualStep, Step);
        return true;
    }

    /// <summary>Finds a new direction towards the given μ, with the latest one's second-order term times the weight.</summary>
    private void Correct(double mu, double weight, double fraction)
    {
        Cones.SetTarget(mu, weight, Step.SlackArray, Step.DualArray);
        newton.Swap();
        Pull(mu);
        newton.Solve(iterate, residuals, targeted: true);
        FindStepLengths(fraction, 0.02);
    }

    /// <summary>Makes the dual residual include the pull towards the box at the given μ.</summary>
    private void Pull(double mu)
    {
        Span<double> residual = residuals.Dual;
        ReadOnlySpan<double> pull = scales.Pull;
        ReadOnlySpan<double> centres = scales.Centres;
        ReadOnlySpan<double> point = iterate.Point;
        for (int j = 0; j < residual.Length; j++)
        {
            residual[j] += (mu - pulled) * pull[j] * (point[j] - centres[j]);
        }

        pulled = mu;
    }

    private void FindStepLengths(double fraction, double tolerance)
    {
        double limit = 1 / fraction;
        double primal = Cones.StepLength(dual: false, Step.SlackArray, limit, tolerance);
        double dual = Cones.StepLength(dual: true, Step.DualArray, limit, tolerance);
        primalStep = primal == limit ? 1 : fraction * primal;
        dualStep = dual == limit ? 1 : fraction * dual;
    }

    private double ComplementarityAfterStep() =>
        residuals.Complementarity
        + (primalStep * Vectors.Dot<double>(Step.Slack, iterate.Dual))
        + (dualStep * Vectors.Dot<double>(iterate.Slack, Step.Dual))
        + (primalStep * dualStep * Vectors.Dot<double>(Step.Slack, Step.Dual));

    /// <summary>Weights under which an error of norm 1 in the Newton equations is small next to what is still to be gained.</summary>
    private ReadOnlySpan<double> ErrorWeights(ConicProblem problem, double tolerance)
    {
        Span<double> result = Buffers.Grow(ref weights, problem.VariableCount + problem.EqualityCount);
        double gap = Math.Max(residuals.Complementarity, tolerance * referee.ObjectiveScale);
        double level = Math.Min(1e-3, gap / referee.ObjectiveScale);
        double dualWeight = 1 / (scales.CostScale * Math.Max(level, residuals.DualError));
        double primalWeight = 1 / Math.Max(level, residuals.PrimalError);
        double effectWeight = 1 / (gap + residuals.DualEffect + residuals.PrimalEffect);
        ReadOnlySpan<double> magnitudes = scales.Magnitudes;
        ReadOnlySpan<double> point = iterate.Point;
        double margin = 100 * Tuning.D;
        for (int j = 0; j < magnitudes.Length; j++)
        {
            result[j] = margin * ((magnitudes[j] * dualWeight) + (Math.Abs(point[j]) * effectWeight));
        }

        for (int i = 0; i < problem.EqualityCount; i++)
        {
            result[magnitudes.Length + i] = margin * ((scales.RowWeights[i] * primalWeight) + (Math.Abs(iterate.Dual[i]) * effectWeight));
        }

        return result;
    }
}
