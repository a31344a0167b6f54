using Cqcqp.Core.Modeling;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Dense;

/// <summary>
/// A common turn of all domains that leaves the cost as it is: any turn of circles, a step of regular polygons, or half a turn of
/// whatever is symmetric about its centre. One domain, the anchor, can then be held.
/// </summary>
/// <param name="Anchor">The domain that is held.</param>
/// <param name="Range">The range in which it is held.</param>
/// <param name="IsHalfTurn">Whether only the change of all signs is used.</param>
/// <param name="Error">The most by which a turn may change the cost.</param>
internal sealed record Symmetry(int Anchor, Interval Range, bool IsHalfTurn, double Error)
{
    /// <summary>A larger change, relative to the costs' size, is taken as meant.</summary>
    private const double LargestError = 1e-12;

    public static Symmetry? Find(DenseModel model)
    {
        var domains = model.Domains;
        double error = (4 * Norm(model.Row(0)[1..])) + (2 * model.Error)
            + (2 * model.Size * domains.OfType<Polygon>().Select(polygon => 2 * polygon.Irregularity).Append(0).Max());
        if (domains.Length == 0 || error > LargestError * model.Size || domains.Any(d => d is Circle && !Arc.IsCircle(d.Range)))
        {
            return null;
        }

        int anchor =
            Enumerable.Range(0, domains.Length).MaxBy(index => (domains[index].IsFinite, Norm(model.Row(domains[index].Start))));
        var (lower, upper) = domains[anchor].Range;
        int corners = (domains[anchor] as Polygon)?.Count ?? 0;
        bool Turns(Domain domain) =>
            domain is Circle || (domain is Polygon polygon && corners > 0 && polygon.Count % corners == 0);
        if (domains.All(Turns) && error + Anisotropy(model) is var turnError && turnError <= LargestError * model.Size)
        {
            return new(anchor, Interval.Exactly(0), IsHalfTurn: false, turnError);
        }

        return domains.OfType<Polygon>().Any(polygon => polygon.Count % 2 != 0) ? null : domains[anchor] switch
        {
            Segment { IsEndsOnly: true } => new(anchor, Interval.Exactly(upper), true, error),
            Polygon => new(anchor, new(lower, (corners / 2) - 1), true, error),
            Circle => new(anchor, new(0, Math.BitIncrement(Math.PI)), true, error),
            _ => new(anchor, new(0, upper), true, error),
        };
    }

    public Ranges Hold(Ranges ranges) => ranges.With(new RangeChange(Anchor, Range));

    /// <summary>Turns coordinates so that the anchor lies in its range.</summary>
    public void Normalise(Domain[] domains, double[] coordinates)
    {
        var anchor = domains[Anchor];
        var place = anchor.Read(coordinates);
        double Miss(Place other) => (anchor.PlaceOf(anchor.Nearest(Range, other)) - other).Length;
        var turn = !IsHalfTurn ? Circle.At(Circle.AngleOf(anchor.PlaceOf(Range.Lower)) - Circle.AngleOf(place))
            : new(Miss(place) <= Miss(-1 * place) ? 1 : -1, 0);
        foreach (var domain in domains)
        {
            var (first, second) = domain.Read(coordinates);
            domain.Write((first * turn) + (second * turn.Turned), coordinates);
        }
    }

    private static double Norm(ReadOnlySpan<double> entries)
    {
        double sum = 0;
        foreach (double entry in entries)
        {
            sum += Math.Abs(entry);
        }

        return sum;
    }

    /// <summary>The most that a turn changes the products x·y, which the blocks hold besides x·conj(y).</summary>
    private static double Anisotropy(DenseModel model)
    {
        double sum = 0;
        for (int row = 1; row < model.Order; row += 2)
        {
            for (int column = 1; column < model.Order; column += 2)
            {
                sum += Math.Abs(model.Row(row)[column] - model.Row(row + 1)[column + 1]);
                sum += Math.Abs(model.Row(row)[column + 1] + model.Row(row + 1)[column]);
            }
        }

        return sum;
    }
}
