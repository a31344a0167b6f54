using System.Numerics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Presolve;

namespace Cqcqp.Core.Search.Conflicts;

/// <summary>
/// A model whose limits may be passed at a price, and that minimises the price. The given variables and constraints keep their
/// places. A slack that costs its size, and not its square, leaves most limits as they are.
/// </summary>
internal sealed class ElasticModel
{
    /// <summary>A magnitude may change by this share at most, so that it keeps its scale and stays away from zero.</summary>
    private const double MagnitudeRoom = 0.5;

    private readonly Model _given;
    private readonly Func<HeldQuantity, bool, double?> _price;
    private readonly List<Variable> _variables;
    private readonly List<Constraint> _constraints;
    private readonly List<Monomial> _cost = [];
    private readonly Dictionary<HeldQuantity, (int Lower, int Upper)> _rows = [];

    /// <param name="given">The model.</param>
    /// <param name="quantities">Its ranges.</param>
    /// <param name="price">For a range and whether the side is its upper one, the price per unit; null if it must hold.</param>
    public ElasticModel(Model given, List<HeldQuantity> quantities, Func<HeldQuantity, bool, double?> price)
    {
        _given = given;
        _price = (held, isUpper) => held.Side(isUpper) is null ? null : price(held, isUpper);
        _variables = [.. given.Variables];
        _constraints = [.. given.Constraints];
        foreach (var held in quantities.Where(held => (_price(held, false) ?? _price(held, true)) is not null))
        {
            if (held.IsVariable)
            {
                LoosenVariable(held);
            }
            else
            {
                LoosenConstraint(held);
            }
        }

        Model = given.With(_variables, _constraints, QuadraticFunction.RealPartOf(_cost));
    }

    public Model Model { get; }

    /// <summary>What the price falls by per unit that a side is eased, at a local optimum with these multipliers.</summary>
    public double Pressure(HeldQuantity held, bool isUpper, SolveResult result)
    {
        double slope;
        if (_rows.TryGetValue(held, out var rows))
        {
            slope = result.Multipliers![isUpper ? rows.Upper : rows.Lower].Real;
        }
        else if (!held.IsVariable)
        {
            var multiplier = result.Multipliers![held.Index];
            slope = held.Part == LimitPart.Imaginary ? multiplier.Imaginary : multiplier.Real;
        }
        else
        {
            var gradient = result.ReducedCosts![held.Index];
            var polar = gradient * Complex.FromPolarCoordinates(1, -result.Point![held.Index].Phase);
            slope = held.Part switch
            {
                LimitPart.Imaginary => gradient.Imaginary,
                LimitPart.Magnitude => polar.Real,
                LimitPart.Phase => polar.Imaginary * result.Point[held.Index].Magnitude,
                _ => gradient.Real,
            };
        }

        return isUpper ? -slope : slope;
    }

    private static IEnumerable<Monomial> Times(Complex factor, Monomial[] terms) =>
        terms.Select(term => term with { Coefficient = factor * term.Coefficient });

    private void LoosenConstraint(HeldQuantity held)
    {
        if (held.Part == LimitPart.Phase)
        {
            LoosenPhase(held);
            return;
        }

        // A disc is moved in any of four directions.
        Monomial[] slacks = held.Part == LimitPart.Magnitude
            ? [.. new Complex[] { 1, -1, new(0, 1), new(0, -1) }.SelectMany(direction => Slack(held, true, direction))]
            : Slacks(held, held.Part == LimitPart.Imaginary ? Complex.ImaginaryOne : 1);
        var constraint = _constraints[held.Index];
        _constraints[held.Index] = Rewriting.WithTerms(constraint, [.. TermsOf(constraint, held), .. slacks]);
    }

    /// <summary>A box is loosened twice, and must keep its first slacks.</summary>
    private static Monomial[] TermsOf(Constraint constraint, HeldQuantity held) =>
        constraint is BoxConstraint box ? box.Function.Terms : held.Terms;

    /// <summary>The arc becomes its two half-planes. One wider than a half circle is no such pair, and must hold.</summary>
    private void LoosenPhase(HeldQuantity held)
    {
        var arc = Arc.Reduce(held.Range);
        if (arc.Width > Math.PI)
        {
            return;
        }

        IEnumerable<Monomial> Past(double angle) => Times(Complex.FromPolarCoordinates(1, -angle - (Math.PI / 2)), held.Terms);
        _rows[held] = (
            AddRow([.. Past(arc.Lower), .. Slack(held, false, 1)], Interval.AtLeast(0)),
            AddRow([.. Past(arc.Upper), .. Slack(held, true, -1)], Interval.AtMost(0)));

        // The half-planes of a thin arc nearly admit the opposite ray.
        var ahead = Times(Complex.FromPolarCoordinates(1, -arc.Middle), held.Terms);
        var function = QuadraticFunction.RealPartOf([.. ahead, .. Slack(held, true, 1)]);
        _constraints[held.Index] = new RangeConstraint(held.Name, function, Interval.AtLeast(0));
    }

    /// <summary>The other bounds of a complex variable must hold.</summary>
    private void LoosenVariable(HeldQuantity held)
    {
        var variable = _variables[held.Index];
        int row;
        if (held.Part == LimitPart.Value)
        {
            _variables[held.Index] = variable.With(real: Interval.All);
            row = AddRow([.. held.Terms, .. Slacks(held, 1)], held.Range);
        }
        else if (held.Part == LimitPart.Magnitude && variable.MagnitudeRange is var (least, most) && most > 0)
        {
            // |x|² over twice its size changes as |x| does.
            double scale = 0.5 / (double.IsFinite(most) ? most : least);
            var squares = new Interval(least > 0 ? scale * least * least : double.NegativeInfinity, scale * most * most);
            var square = Monomial.Of(held.Terms[0].Second.Conjugate(), held.Terms[0].Second, scale);
            _variables[held.Index] = variable.With(magnitude: new((1 - MagnitudeRoom) * least, (1 + MagnitudeRoom) * most));
            row = AddRow([square, .. Slacks(held, 1)], squares);
        }
        else
        {
            return;
        }

        _rows[held] = (row, row);
    }

    private int AddRow(Monomial[] terms, Interval range)
    {
        _constraints.Add(new RangeConstraint("elastic", QuadraticFunction.RealPartOf(terms), range));
        return _constraints.Count - 1;
    }

    private Monomial[] Slacks(HeldQuantity held, Complex upwards) =>
        [.. Slack(held, false, upwards), .. Slack(held, true, -upwards)];

    /// <summary>The term of a new variable that is paid for; none for a side that must hold.</summary>
    private Monomial[] Slack(HeldQuantity held, bool isUpper, Complex coefficient)
    {
        if (_price(held, isUpper) is not double price)
        {
            return [];
        }

        // Measured in its price, every slack has a like size, whatever the units of its row.
        var slack = Factor.Of(_variables.Count, isComplex: false);
        object owner = _given.Variables.Count > 0 ? _given.Variables[0].Owner! : _given;
        _variables.Add(new(owner, _variables.Count, "slack", VariableKind.Real) { RealRange = Interval.AtLeast(0) });
        _cost.Add(new(Factor.One, slack, 1));
        return [new(Factor.One, slack, coefficient / price)];
    }
}
