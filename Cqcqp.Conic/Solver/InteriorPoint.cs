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
    private ConicProblem? loaded;
    private double[] weights = [];
    private bool primalFeasible;
    private double primalStep;
    private double dualStep;

    public InteriorPoint(SafeBound safeBound)
    {
        scales = new Scales(rows);
        newton = new NewtonDirection(rows, workspace);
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
        primalFeasible = false;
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

            while (status is null)
            {
                cancellation.ThrowIfCancellationRequested();
                if (!Prepare(problem, costs) || !Advance(problem, options, cancellation))
                {
                    status = ConicStatus.Stalled;
                    break;
                }

                residuals.Measure(problem, costs, iterate, scales);
                status = referee.Judge(++iteration);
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
        if (!newton.Factor(1e-4 * mu / (reach * reach), cancellation))
        {
            return false;
        }

        newton.Solve(iterate, residuals, targeted: false);
        FindStepLengths(1, 0.05);
        double shortest = Math.Min(primalStep, dualStep);
        double ratio = Cones.Degree > 0 ? Math.Clamp(ComplementarityAfterStep() / residuals.Complementarity, 0, 1) : 0;
        double centring = Math.Pow(ratio, Math.Max(Tuning.C, 3 * shortest * shortest));

        cancellation.ThrowIfCancellationRequested();
        Cones.SetTarget(centring * mu, Step.SlackArray, Step.DualArray);
        Vectors.Scale<double>(1 - (Tuning.E * centring), residuals.Dual);
        Vectors.Scale<double>(1 - (Tuning.G * centring), residuals.Primal);
        newton.Solve(iterate, residuals, targeted: true);
        newton.Refine(residuals, ErrorWeights(problem, options.Tolerance));
        FindStepLengths(Cones.Degree > 0 ? 0.9 + (0.09 * shortest) : 1, 0.01);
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
