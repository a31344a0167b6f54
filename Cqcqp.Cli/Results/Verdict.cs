using Cqcqp.Cli.Options;
using Cqcqp.Cli.Problems;
using Cqcqp.Cli.Terminal;

namespace Cqcqp.Cli.Results;

/// <summary>What a run proved and what it did not, in plain words.</summary>
/// <param name="Headline">A few words.</param>
/// <param name="Detail">One or two sentences.</param>
/// <param name="Style">Green when the question is settled, yellow when it is open, red when there is no optimum.</param>
internal sealed record Verdict(string Headline, string Detail, Style Style)
{
    public static Verdict Of(Run run) => run.Result.Status switch
    {
        SolveStatus.Optimal when run.Problem is SdpaProblem =>
            new("Optimal", $"A primal and a dual feasible point agree {Within(run)}.", Style.Green),
        SolveStatus.Optimal when run.Request.Verb == Verb.Relax => new("Relaxation solved", Limit(run), Style.Green),
        SolveStatus.Optimal =>
            new("Global optimum proven", $"The point found is the best there is, {Within(run)}.", Style.Green),
        SolveStatus.Infeasible => new("Infeasible", "It is proven that no point meets all the constraints.", Style.Red),
        SolveStatus.Unbounded => new("Unbounded", "There is a direction in which the objective improves without end.", Style.Red),
        SolveStatus.LocallyOptimal =>
            new("Local optimum found", "The point is feasible. A better one may exist; solve would settle that.", Style.Green),
        SolveStatus.NoSolution =>
            new("No point found", "The local solver found none, which does not prove that there is none.", Style.Yellow),
        SolveStatus.TimeLimit => new("Time limit reached", Open(run), Style.Yellow),
        SolveStatus.NodeLimit => new("Node limit reached", Open(run), Style.Yellow),
        SolveStatus.Interrupted => new("Interrupted", Open(run), Style.Yellow),
        _ => new("Stalled", Open(run), Style.Yellow),
    };

    private static string Within(Run run)
    {
        double distance = Math.Abs((run.Result.Objective - run.Result.Bound) ?? 0);
        return distance == 0 ? "with no gap"
            : run.Result.Gap is double gap and >= 1e-6 and < 1 && distance > run.Request.Solver.AbsoluteGap
                ? "to within " + Show.Percent(gap)
            : "to within " + Show.Number(distance, 3);
    }

    private static string Limit(Run run) => run.Result.Bound is null
        ? "No bound is proven."
        : $"No feasible point has an objective {(run.Problem.Sense == Sense.Minimize ? "below" : "above")} "
            + $"{Show.Number(run.Result.Bound)}.";

    private static string Open(Run run) =>
        run.Request.Verb == Verb.Relax && run.Problem is not SdpaProblem ? Limit(run)
        : run.Result.Objective is null ? "No feasible point was found. " + Limit(run)
        : run.Result.Bound is null ? "The point found is feasible, but not proven best. " + Limit(run)
        : $"The point found is feasible, but proven best only {Within(run)}.";
}
