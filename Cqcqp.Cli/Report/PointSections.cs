using System.Numerics;
using Cqcqp.Cli.Problems;
using Cqcqp.Cli.Results;
using Cqcqp.Cli.Terminal;

namespace Cqcqp.Cli.Report;

/// <summary>The point of a general model: complex variables in the plane, and real ones against their bounds.</summary>
internal static class PointSections
{
    private const double PlaneWidth = 500;
    private const int MostLabels = 24;
    private const int MostRings = 4;
    private const int LongestLabel = 11;

    public static Markup Render(Run run)
    {
        var point = run.OwnPoint ?? [];
        var entries = point.Select((value, index) => new Entry(index, run.Problem.VariableName(index), value))
            .Where(entry => Complex.IsFinite(entry.Value))
            .ToLookup(entry => run.Problem.IsComplex(entry.Index));
        var model = (run.Problem as ModelProblem)?.Model;
        return Markup.Of($"{Plane([.. entries[true]], model)}{Line([.. entries[false]], model, run.Request.Solver)}");
    }

    private static Markup Plane(List<Entry> entries, Model? model)
    {
        if (entries.Count == 0)
        {
            return Markup.Empty;
        }

        double largest = entries.Max(entry => entry.Value.Magnitude);
        double reach = largest > 1e-9 ? 1.2 * largest : 1;
        var plot = new Plot(
            Axis.Between("real part", -reach, reach), Axis.Between("imaginary part", -reach, reach), PlaneWidth, null);
        plot.Line("axis", -reach, 0, reach, 0);
        plot.Line("axis", 0, -reach, 0, reach);
        var radii = entries.Select(entry => model!.Variables[entry.Index].MagnitudeRange)
            .SelectMany(range => new[] { range.Lower, range.Upper })
            .Where(radius => radius > 0 && radius <= reach).Distinct().ToList();
        bool hasRings = radii.Count is > 0 and <= MostRings;
        foreach (double radius in hasRings ? radii : [])
        {
            plot.Ring(radius);
        }

        var labelled = new List<Complex>();
        foreach (var (_, name, value) in entries)
        {
            plot.Dot("value", value.Real, value.Imaginary, Math.Clamp(30 / Math.Sqrt(entries.Count), 1.5, 5), name);
            if (entries.Count <= MostLabels && labelled.TrueForAll(other => (other - value).Magnitude > 0.1 * reach))
            {
                plot.Label(value.Real, value.Imaginary, Show.Text(name, LongestLabel));
                labelled.Add(value);
            }
        }

        var legend = hasRings ? Parts.Legend(("value", "variable"), ("guide", "bound on the magnitude")) : Markup.Empty;
        var table = Parts.Table("Complex variables", entries, ["name", "real", "imaginary", "magnitude", "phase, °"], entry =>
        [
            entry.Name, Show.Number(entry.Value.Real, 6), Show.Number(entry.Value.Imaginary, 6),
            Show.Number(entry.Value.Magnitude, 6), Show.Fixed(double.RadiansToDegrees(entry.Value.Phase), 2),
        ]);
        return Parts.Section(
            "plane",
            "The solution in the plane",
            $"{Show.Count(entries.Count, "complex variable")}.",
            $"<div class=\"beside\"><div>{plot.Render("The complex variables in the plane")}{legend}</div>{table}</div>");
    }

    private static Markup Line(List<Entry> entries, Model? model, SolveOptions options)
    {
        if (entries.Count == 0)
        {
            return Markup.Empty;
        }

        var readings = entries.Select(entry =>
        {
            var range = model?.Variables[entry.Index].RealRange ?? Interval.All;
            return new Reading(entry.Name, entry.Value.Real, range.Lower, range.Upper).MarkEnds(options.FeasibilityTolerance);
        }).ToList();
        string caption =
            $"At a bound: {Show.Count(readings.Count(reading => reading.IsAtLimit))} of {Show.Count(readings.Count)}.";
        var legend = Parts.Legend(("value", "value"), ("limited", "at a bound"), ("range", "bounds"));
        var table = Parts.Table("Real variables", readings, ["name", "value", "lower", "upper"], reading =>
            [reading.Label, Show.Number(reading.Value, 8), Show.Number(reading.Low, 8), Show.Number(reading.High, 8)]);
        return Parts.Section(
            "variables", "Real variables", caption, $"{RangeChart.Dots("variable", "value", readings)}{legend}{table}");
    }

    private sealed record Entry(int Index, string Name, Complex Value);
}
