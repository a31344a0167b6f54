using Cqcqp.Cli.Options;
using Cqcqp.Cli.Results;
using Cqcqp.Cli.Terminal;

namespace Cqcqp.Cli.Report;

/// <summary>How the run went: bound, incumbent and gap over time, and where the time went.</summary>
internal static class SearchSections
{
    private const double Width = 500;
    private const double Height = 250;
    private const double SmallestGap = 1e-9;
    private const double LargestGap = 100;

    public static Markup Convergence(Run run)
    {
        var result = run.Result;
        SolveProgress[] history =
            [.. result.History, new() { Elapsed = result.TotalTime, Objective = result.Objective, Bound = result.Bound }];
        var incumbents = Series(run, history, state => state.Objective);
        var bounds = Series(run, history, state => state.Bound);
        if (bounds.Count == 0 || run.Request.Verb == Verb.Relax)
        {
            return Markup.Empty;
        }

        // The first values can be off by orders of magnitude. They would flatten all that follows, and the gap shows them.
        var ends = Extent.Of([result.Objective, bounds[^1].Y, result.RootBound]);
        double reach = Math.Max(3 * (ends.Most - ends.Least), Math.Abs(ends.Most));
        incumbents.RemoveAll(point => point.Y < ends.Least - reach || point.Y > ends.Most + reach);
        bounds.RemoveAll(point => point.Y < ends.Least - reach || point.Y > ends.Most + reach);
        var values = Extent.Of([.. incumbents.Concat(bounds).Select(point => point.Y)]);

        var time = Axis.Between("seconds", 0, 1.02 * Math.Max(run.TotalSeconds, 1e-3));
        var plot = new Plot(time, Axis.Around("objective", values), Width, Height);
        plot.Steps("bound", bounds);
        plot.Steps("incumbent", incumbents);
        var gaps = Series(run, history, state => state.Gap is double gap ? Logarithm(gap) : null);
        var legend = Parts.Legend(("incumbent", "best point"), ("bound", "proven bound"));
        var section = Parts.Section(
            "convergence",
            "Bound and incumbent",
            "The optimum lies between the best point and the proven bound.",
            $"{plot.Render("Bound and incumbent over time")}{legend}",
            isWide: false);
        return Markup.Of($"{section}{(gaps.Count == 0 ? Markup.Empty : Gap(run, time, gaps))}");
    }

    public static Markup Time(Run run)
    {
        var result = run.Result;
        List<(string Name, double Seconds)> parts =
        [
            ("reading", run.ReadSeconds),
            ("relaxations", result.RelaxationTime.TotalSeconds),
            ("local solves", result.LocalTime.TotalSeconds),
            ("tightening and strong branching", result.ProbingTime.TotalSeconds),
        ];
        double counted = parts.Sum(part => part.Seconds);
        parts.Add(("everything else", Math.Max(0, run.TotalSeconds - counted)));
        double total = Math.Max(1e-9, Math.Max(counted, run.TotalSeconds));
        var rows = parts.Where(part => part.Seconds > 0).Select(part => Markup.Of($"""
            <span>{part.Name}</span><div class="track"><div style="width:{100 * part.Seconds / total}%"></div></div>
            <b>{Show.Seconds(part.Seconds)}</b><span>{Show.Fixed(100 * part.Seconds / total, 0)}%</span>
            """));
        string caption = $"{Show.Seconds(run.TotalSeconds)} on the clock, {Show.Count(run.Options.Threads, "thread")}."
            + (counted > run.TotalSeconds ? " The parts are summed over threads." : "");
        return Parts.Section(
            "time", "Where the time went", caption, $"<div class=\"shares\">{Markup.Join(rows)}</div>", isWide: false);
    }

    private static Markup Gap(Run run, Axis time, List<(double X, double Y)> gaps)
    {
        double target = Logarithm(run.Options.Gap);
        var plot = new Plot(time, Axis.Percentages("gap", Extent.Of([target, .. gaps.Select(gap => gap.Y)])), Width, Height);
        plot.Level("guide", target);
        plot.Steps("value", gaps);
        var legend = Parts.Legend(("value", "gap"), ("guide", "gap asked for"));
        string caption = "The distance between the two, relative to the best point.";
        return Parts.Section("gap", "Gap", caption, $"{plot.Render("Gap over time")}{legend}", isWide: false);
    }

    private static double Logarithm(double gap) => Math.Log10(Math.Clamp(gap, SmallestGap, LargestGap));

    /// <summary>The moments at which a value changed.</summary>
    private static List<(double X, double Y)> Series(Run run, SolveProgress[] history, Func<SolveProgress, double?> select)
    {
        var points = new List<(double X, double Y)>();
        foreach (var state in history)
        {
            if (select(state) is double value && double.IsFinite(value) && (points.Count == 0 || points[^1].Y != value))
            {
                points.Add((run.ReadSeconds + state.Elapsed.TotalSeconds, value));
            }
        }

        return points;
    }
}
