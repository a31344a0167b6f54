using System.Globalization;
using System.Numerics;
using Cqcqp.Power.Formulation;
using Cqcqp.Power.Grid;

namespace Cqcqp.Power.Diagnosis;

/// <summary>Which limits of a network's model can be eased, at what price, and what the case calls them.</summary>
internal sealed class NetworkLimits
{
    /// <summary>In per unit, a voltage or an angle that is off by 0.02 is about as grave as a power that is off by 0.1.</summary>
    private const double VoltagePrice = 5;

    /// <summary>A rating holds at both ends, and is eased for both at once.</summary>
    private const double RatingPrice = 0.5;

    /// <summary>A unit without any real power is a condenser, which nobody could ask for more.</summary>
    private const double CondenserPrice = 30;

    /// <summary>A load is named only where no limit would help, as on an island without a generator.</summary>
    private const double LoadPrice = 100;

    private readonly Dictionary<string, Entry> _entries = [];
    private readonly double _base;

    public NetworkLimits(NetworkModel model)
    {
        _base = model.Case.BaseMva;
        foreach (var (position, bus) in model.Network.Buses.Index())
        {
            string element = $"bus {Wording.Number(bus.Id)}";
            string voltage = model.Magnitudes[position] == bus.Magnitude ? "V" : "Vg ";
            _entries[model.Voltage[position].Name] = new(element, voltage, VoltagePrice, Unit: 1);
            _entries[ConstraintNames.Balance(bus)] = new(element, "", LoadPrice, _base) { Load = bus.Load };
        }

        foreach (var (unit, generator) in model.Network.Generators.Index())
        {
            AddGenerator(generator, model.Pg[unit], model.Qg[unit]);
        }

        foreach (var branch in model.Network.Branches)
        {
            var rating = new Entry($"branch {branch.Row + 1}", "rateA", RatingPrice, _base);
            _entries[ConstraintNames.Flow(branch, atFrom: true)] = rating;
            _entries[ConstraintNames.Flow(branch, atFrom: false)] = rating;
            _entries[ConstraintNames.Angle(branch)] = new(rating.Element, "ang", VoltagePrice, double.RadiansToDegrees(1));
        }

        foreach (var (k, line) in model.DcLines.Index())
        {
            string element = $"dc line {line.Row + 1}";
            _entries[model.DcSent[k].Name] = new(element, "Pf ", 1, _base);
            _entries[model.DcQFrom[k].Name] = new(element, "Qf ", 1, _base);
            _entries[model.DcQTo[k].Name] = new(element, "Qt ", 1, _base);
        }
    }

    /// <summary>A reference angle is no limit.</summary>
    public double? Price(ModelLimit limit) =>
        limit is { IsVariable: true, Part: LimitPart.Phase } ? null : _entries.GetValueOrDefault(limit.Name)?.Price;

    /// <summary>The limits in the case's terms. Both ends of a branch make one rating, which needs the larger easing.</summary>
    public IEnumerable<PowerLimit> Describe(IEnumerable<ConflictLimit> limits) => limits
        .Where(found => Price(found.Limit) is not null && (found.Ease > 0 || _entries[found.Limit.Name].Load is null))
        .Select(Describe)
        .GroupBy(limit => (limit.Element, limit.Limit), (_, same) => same.MaxBy(limit => limit.Ease)!);

    /// <summary>Drops the last digits, which a change of units leaves uneven.</summary>
    private static double Tidy(double value) =>
        double.Parse(value.ToString("G12", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) + 0.0;

    private void AddGenerator(Generator generator, Variable real, Variable reactive)
    {
        string element = $"generator {generator.Row + 1}";

        // The limits of a dispatchable load also set its power factor, so easing one would tighten another.
        if (!generator.IsDispatchableLoad)
        {
            _entries[real.Name] = new(element, "P", generator.P is (0, 0) ? CondenserPrice : 1, _base);
            _entries[reactive.Name] = new(element, "Q", 1, _base);
        }

        AddCurve(ConstraintNames.Floor(generator), generator.Floor);
        AddCurve(ConstraintNames.Ceiling(generator), generator.Ceiling);

        // The row measures the distance across the line, and the case the height above it.
        void AddCurve(string name, Line? line)
        {
            if (line is not null)
            {
                double unit = _base * double.Hypot(1, line.Slope);
                _entries[name] = new(element, "capability ", 1, unit) { Intercept = line.Intercept };
            }
        }
    }

    private PowerLimit Describe(ConflictLimit found)
    {
        var (limit, entry) = (found.Limit, _entries[found.Limit.Name]);
        if (entry.Load is { } load)
        {
            // The balance is an equality, held to minus the load, so the load must change by just the excess.
            bool isReal = limit.Part == LimitPart.Real;
            return new(entry.Element, isReal ? "Pd" : "Qd", Tidy(_base * (isReal ? load.Real : load.Imaginary)))
            {
                Ease = Math.Round(_base * found.Excess, 7),
                IsUpper = !limit.IsUpper,
            };
        }

        bool isRating = entry.Stem == "rateA";
        double value = entry.Intercept * _base ?? (isRating ? Math.Abs(limit.Value) : limit.Value) * entry.Unit;
        return new(entry.Element, isRating ? entry.Stem : entry.Stem + (limit.IsUpper ? "max" : "min"), Tidy(value))
        {
            Ease = Tidy(found.Ease * entry.Unit),
            IsUpper = isRating || limit.IsUpper,
        };
    }

    /// <summary>The stem is the name without "min" or "max", and the unit turns the model's numbers into the file's.</summary>
    private sealed record Entry(string Element, string Stem, double Price, double Unit)
    {
        public Complex? Load { get; init; }

        public double? Intercept { get; init; }
    }
}
