using System.Numerics;
using Cqcqp.Power.Formulation;
using Cqcqp.Power.Grid;

namespace Cqcqp.Power.Results;

/// <summary>What the objective gains per unit by which a limit is eased, in the file's units. Null without multipliers.</summary>
internal sealed class LimitMultipliers
{
    /// <summary>
    /// An interior point leaves a trace of a multiplier on every limit. One this far off, in per unit, gets none.
    /// </summary>
    private const double Slack = 1e-4;

    private readonly NetworkModel _model;
    private readonly IReadOnlyList<Complex> _point;
    private readonly Dictionary<string, double> _ofConstraints = [];
    private readonly Complex[]? _reducedCosts;

    public LimitMultipliers(NetworkModel model, IReadOnlyList<Complex> point, SolveResult result)
    {
        _model = model;
        _point = point;
        if (result is not { Multipliers: { } multipliers, ReducedCosts: { } reducedCosts })
        {
            return;
        }

        var constraints = model.Model.GetConstraints();
        _ofConstraints = constraints.Zip(multipliers).ToDictionary(pair => pair.First.Name, pair => pair.Second.Real);
        _reducedCosts = [.. reducedCosts];

        // As in MATPOWER, a capability curve counts towards its generator's P and Q limits.
        var generators = model.Network.Generators;
        HashSet<string> curves = [.. generators.Select(ConstraintNames.Floor), .. generators.Select(ConstraintNames.Ceiling)];
        foreach (var curve in constraints.Where(constraint => curves.Contains(constraint.Name)))
        {
            foreach (var term in curve.Function.GetTerms().Where(term => term.Factors.Count > 0))
            {
                _reducedCosts[term.Factors[0].Index] += _ofConstraints[curve.Name] * term.Coefficient;
            }
        }
    }

    public (double? Lower, double? Upper) OfVoltage(int bus)
    {
        int index = _model.Voltage[bus].Index;
        var radial = _reducedCosts?[index] * Complex.FromPolarCoordinates(1, -_point[index].Phase);
        return Split(radial?.Real, _point[index].Magnitude, _model.Magnitudes[bus]);
    }

    /// <summary>Without a range, the limit may be a capability curve, and counts wherever the power is.</summary>
    public (double? Lower, double? Upper) OfPower(Variable power, Interval? range)
    {
        double value = _point[power.Index].Real;
        return Split(_reducedCosts?[power.Index].Real / _model.Case.BaseMva, value, range ?? Interval.Exactly(value));
    }

    public double? OfFlow(Branch branch, bool atFrom, double flow) =>
        _reducedCosts is null ? null
        : flow >= branch.Rating - Slack ? Math.Abs(_ofConstraints[ConstraintNames.Flow(branch, atFrom)]) / _model.Case.BaseMva
        : 0;

    public (double? Lower, double? Upper) OfAngle(Branch branch, double degrees)
    {
        double? perDegree = _reducedCosts is null
            ? null
            : double.DegreesToRadians(_ofConstraints.GetValueOrDefault(ConstraintNames.Angle(branch)));
        return Split(perDegree, degrees, _model.AngleLimit(branch) ?? Interval.All, double.RadiansToDegrees(Slack));
    }

    /// <summary>A cost that rises as the range moves up is held by the lower limit.</summary>
    private static (double?, double?) Split(double? slope, double value, Interval range, double slack = Slack) =>
        slope is not double known
            ? (null, null)
            : (known > 0 && value <= range.Lower + slack ? known : 0, known < 0 && value >= range.Upper - slack ? -known : 0);
}
