namespace Cqcqp.Checker.Arithmetic;

/// <summary>Encloses sines and cosines by their series, so that no library function has to be trusted.</summary>
internal sealed class Trigonometry
{
    /// <summary>Within one radian of zero, the series' further terms are below 1/20!.</summary>
    private const int SeriesTerms = 10;

    /// <summary>An arc up to this wide is narrower than a half circle, and holds at most one turning point of a wave.</summary>
    private const double Narrow = 3;

    /// <summary>Arcs share few ends, and change seldom. Beyond this many, those remembered are dropped.</summary>
    private const int MostRemembered = 1 << 16;

    private readonly Dictionary<double, (Interval Sine, Interval Cosine)> _known = [];

    /// <summary>2π. The double nearest to it lies below it.</summary>
    public static Interval FullTurn => new(Math.Tau, Math.BitIncrement(Math.Tau));

    /// <summary>The values of the wave a·cos θ + b·sin θ for θ in an arc.</summary>
    public Interval Wave(Interval a, Interval b, Interval arc)
    {
        double amplitude = (a.Squared() + b.Squared()).Root().Upper;
        var whole = new Interval(-amplitude, amplitude);
        if (arc.Width.Upper <= Narrow)
        {
            return whole.Intersect(new(LeastOnNarrow(a, b, arc, amplitude), -LeastOnNarrow(-a, -b, arc, amplitude)));
        }

        double middle = arc.Middle;
        bool canHalve = arc.Width.Upper < FullTurn.Lower && arc.Lower < middle && middle < arc.Upper;
        return canHalve ? Wave(a, b, new(arc.Lower, middle)).Hull(Wave(a, b, new(middle, arc.Upper))) : whole;
    }

    public (Interval Sine, Interval Cosine) SineAndCosine(double angle)
    {
        if (_known.Count > MostRemembered)
        {
            _known.Clear();
        }

        return _known.TryGetValue(angle, out var values) ? values : _known[angle] = Enclose(angle);
    }

    private static (Interval Sine, Interval Cosine) Enclose(double angle)
    {
        double quarters = Math.Round(4 * angle / Math.Tau);
        var rest = angle - (quarters * (0.25 * FullTurn));
        if (!(rest.Magnitude <= 1))
        {
            return (new(-1, 1), new(-1, 1));
        }

        // Horner's scheme, from the inside. The terms alternate and shrink, so the tail that is left out is a factor in [0, 1].
        var square = rest.Squared();
        var sine = new Interval(0, 1);
        var cosine = new Interval(0, 1);
        for (int power = 2 * SeriesTerms; power > 0; power -= 2)
        {
            sine = 1 - (square * sine / (power * (power + 1)));
            cosine = 1 - (square * cosine / (power * (power - 1)));
        }

        sine *= rest;
        return (((quarters % 4) + 4) % 4) switch
        {
            0 => (sine, cosine),
            1 => (cosine, -sine),
            2 => (-sine, -cosine),
            _ => (-cosine, sine),
        };
    }

    /// <summary>
    /// The least value is at an end unless the arc holds a trough. Then the wave falls at the first end, rises at the second,
    /// and is not positive at the one that is nearer to the trough.
    /// </summary>
    private double LeastOnNarrow(Interval a, Interval b, Interval arc, double amplitude)
    {
        var first = SineAndCosine(arc.Lower);
        var second = SineAndCosine(arc.Upper);
        double atEnds = Math.Min(((a * first.Cosine) + (b * first.Sine)).Lower, ((a * second.Cosine) + (b * second.Sine)).Lower);
        bool mayFallFirst = ((b * first.Cosine) - (a * first.Sine)).Lower <= 0;
        bool mayRiseLast = ((b * second.Cosine) - (a * second.Sine)).Upper >= 0;
        return mayFallFirst && mayRiseLast && atEnds <= 0 ? -amplitude : atEnds;
    }
}
