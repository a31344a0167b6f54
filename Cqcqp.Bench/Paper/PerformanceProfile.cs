using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace Cqcqp.Bench.Paper;

/// <summary>
/// For each configuration, the share of all instances that it solves within a factor of the best configuration's cost.
/// </summary>
internal sealed class PerformanceProfile
{
    // Distinct in grey and for colour-blind readers too.
    private static readonly (string Colour, LineStyle Style)[] Pens =
    [
        ("#0072B2", LineStyle.Solid), ("#D55E00", LineStyle.Dash), ("#009E73", LineStyle.DashDot),
        ("#CC79A7", LineStyle.LongDash), ("#555555", LineStyle.Dot),
    ];

    private readonly int _instances;
    private readonly (string Name, double[] Exponents)[] _curves;

    /// <summary>Takes each configuration's positive cost on each instance, or null where it did not solve it.</summary>
    public PerformanceProfile(IEnumerable<(string Configuration, string Instance, double? Cost)> costs)
    {
        var best =
            costs.GroupBy(entry => entry.Instance).ToDictionary(group => group.Key, group => group.Min(entry => entry.Cost));
        _instances = best.Count;
        _curves = [.. costs.GroupBy(entry => entry.Configuration).Select(group => (
            group.Key,
            group.Select(entry => entry.Cost / best[entry.Instance]).OfType<double>().Select(Math.Log2).Order().ToArray()))];
    }

    /// <summary>The share of the instances that the configuration solves within 2^exponent times the best cost.</summary>
    public double Share(string configuration, double exponent) =>
        (double)_curves.Single(curve => curve.Name == configuration).Exponents.Count(value => value <= exponent) / _instances;

    public string ToSvg(string title)
    {
        double end = Math.Floor(_curves.SelectMany(curve => curve.Exponents).DefaultIfEmpty().Max()) + 1;

        // The exporter underestimates the size of text, hence the wide spacings.
        var plot = new PlotModel { Title = title, TitleFontSize = 15, Background = OxyColors.White, DefaultFont = "Arial" };
        plot.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendSymbolLength = 36,
            LegendLineSpacing = 10,
            LegendMargin = 0,
            LegendPadding = 28,
        });
        plot.Axes.Add(new LinearAxis
        {
            Position = AxisPosition.Bottom,
            Title = "log2 of the ratio to the best",
            AxisTitleDistance = 14,
            Minimum = 0,
            Maximum = end,
        });
        plot.Axes.Add(new LinearAxis
        {
            Position = AxisPosition.Left,
            Title = "share of the instances",
            AxisTitleDistance = 14,
            Minimum = -0.02,
            Maximum = 1.02,
            MajorStep = 0.2,
            MajorGridlineStyle = LineStyle.Solid,
        });
        foreach ((int index, (string name, double[] exponents)) in _curves.Index())
        {
            (string colour, LineStyle style) = Pens[index % Pens.Length];
            var line =
                new LineSeries { Title = name, Color = OxyColor.Parse(colour), LineStyle = style, MinimumSegmentLength = 0 };
            double[] corners = [.. exponents.Prepend(0).Append(end).Distinct()];
            foreach ((double from, double to) in corners.Zip(corners.Skip(1)))
            {
                line.Points.Add(new DataPoint(from, Share(name, from)));
                line.Points.Add(new DataPoint(to, Share(name, from)));
            }

            plot.Series.Add(line);
        }

        return new SvgExporter { Width = 720, Height = 420, UseVerticalTextAlignmentWorkaround = true }.ExportToString(plot);
    }
}
