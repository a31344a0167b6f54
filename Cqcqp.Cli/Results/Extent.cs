namespace Cqcqp.Cli.Results;

/// <summary>The least and the greatest of the finite values seen.</summary>
internal sealed class Extent
{
    public double Least { get; private set; } = double.PositiveInfinity;

    public double Most { get; private set; } = double.NegativeInfinity;

    public bool IsEmpty => Least > Most;

    public static Extent Of(IEnumerable<double?> values)
    {
        var extent = new Extent();
        foreach (double? value in values)
        {
            extent.Include(value);
        }

        return extent;
    }

    public void Include(double? value)
    {
        if (value is double known && double.IsFinite(known))
        {
            Least = Math.Min(Least, known);
            Most = Math.Max(Most, known);
        }
    }
}
