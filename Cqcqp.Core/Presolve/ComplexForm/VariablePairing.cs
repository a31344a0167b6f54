using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>
/// Pairs real variables into complex ones, where every product of two different variables is then part of some x·conj(y). One
/// variable of each connected part may lack a twin: it is a reference whose imaginary part was fixed at zero and left out.
/// </summary>
internal sealed class VariablePairing
{
    /// <summary>Coefficients that should be equal may differ by this share, as sums in another order do.</summary>
    private const double Mismatch = 1e-13;

    private readonly Model _model;
    private readonly bool[] _isPaired;
    private readonly int[] _twins;
    private readonly bool[] _isImaginary;

    /// <summary>The new variable that each old one is, or is a part of.</summary>
    private readonly int[] _places;

    private VariablePairing(Model model, bool[] isPaired, int[] twins)
    {
        _model = model;
        _isPaired = isPaired;
        _twins = twins;
        _isImaginary = new bool[twins.Length];
        _places = new int[twins.Length];
    }

    public static Restatement? Apply(Model model)
    {
        if (model.Variables.Any(variable => variable.IsComplex)
            || !Array.TrueForAll(model.Constraints, row => row is RangeConstraint))
        {
            return null;
        }

        QuadraticFunction[] functions = [model.Cost, .. model.Constraints.Select(row => ((RangeConstraint)row).Function)];
        var isPaired = new bool[model.Variables.Count];
        foreach (var (first, second, _) in functions.SelectMany(function => function.Hermitian).Where(t => t.First != t.Second))
        {
            isPaired[first] = isPaired[second] = true;
        }

        if (model.Variables.Any(variable => isPaired[variable.Index] && variable.Kind != VariableKind.Real)
            || Twins.Find(functions, isPaired) is not { } twins || !Array.Exists(twins, twin => twin >= 0))
        {
            return null;
        }

        var pairing = new VariablePairing(model, isPaired, twins);
        pairing.Orient(functions);
        return pairing.Restate();
    }

    /// <summary>A convex model is better off in the real lifting, which keeps it as cones.</summary>
    private static bool IsPlainlyNonconvex(QuadraticFunction function, Interval range)
    {
        var squares = function.Hermitian.Where(t => t.First == t.Second).ToDictionary(t => t.First, t => t.Coefficient.Real);
        return Array.Exists(function.Hermitian, term => term.First == term.Second
            ? double.IsFinite(term.Coefficient.Real > 0 ? range.Lower : range.Upper)
            : Math.Pow(term.Coefficient.Magnitude, 2)
                > 4.001 * squares.GetValueOrDefault(term.First) * squares.GetValueOrDefault(term.Second));
    }

    /// <summary>
    /// Chooses which twin is the real part. In Re(c·conj(x)·y), the two products of like parts have the same coefficient, and
    /// those of unlike parts opposite ones; so one choice settles that of every neighbour.
    /// </summary>
    private void Orient(QuadraticFunction[] functions)
    {
        // A group holds the variables that are all real parts, or all imaginary parts.
        var alike = new DisjointSets(_twins.Length);
        foreach (var function in functions)
        {
            var products = function.Hermitian.Where(t => t.First != t.Second && _twins[t.First] >= 0 && _twins[t.Second] >= 0)
                .ToDictionary(term => (term.First, term.Second), term => term.Coefficient.Real);
            foreach (var ((first, second), coefficient) in products)
            {
                var (a, b) = (_twins[first], _twins[second]);
                bool areLike = coefficient * products.GetValueOrDefault((Math.Min(a, b), Math.Max(a, b))) > 0;
                alike.Join(first, areLike ? second : b);
                alike.Join(a, areLike ? b : second);
            }
        }

        for (int variable = 0; variable < _twins.Length; variable++)
        {
            _isImaginary[variable] = _twins[variable] >= 0 && alike.Find(variable) > alike.Find(_twins[variable]);
        }
    }

    private Restatement? Restate()
    {
        int[] kept = [.. Enumerable.Range(0, _twins.Length).Where(variable => !_isImaginary[variable])];
        if (Array.Exists(kept, variable => _twins[variable] >= 0 && !_isImaginary[_twins[variable]]))
        {
            return null;
        }

        var variables = new Variable[kept.Length];
        foreach (var (place, variable) in kept.Index())
        {
            int twin = _twins[variable];
            var old = _model.Variables[variable];
            _places[variable] = _places[twin >= 0 ? twin : variable] = place;
            variables[place] = !_isPaired[variable]
                ? old.With(index: place)
                : new(old.Owner!, place, old.Name, VariableKind.Complex)
                {
                    RealRange = old.RealRange,
                    ImaginaryRange = twin >= 0 ? _model.Variables[twin].RealRange : default,
                };
        }

        var rows = new List<RangeConstraint>();
        foreach (var row in _model.Constraints.Cast<RangeConstraint>())
        {
            var (function, error) = Translate(row.Function);
            if (!double.IsFinite(error))
            {
                return null;
            }

            rows.Add(row with { Function = function, Error = error });
        }

        var (cost, costError) = Translate(_model.Cost);
        bool isNonconvex = IsPlainlyNonconvex(cost, Interval.AtMost(0))
            || rows.Exists(r => IsPlainlyNonconvex(r.Function, r.Range));
        return costError == 0 && isNonconvex ? new(_model.With(variables, rows, cost), Forward, Back) : null;

        Complex[] Forward(Complex[] point) =>
            Array.ConvertAll(
                kept, variable => new Complex(point[variable].Real, _twins[variable] < 0 ? 0 : point[_twins[variable]].Real));

        Complex[] Back(Complex[] point) =>
            [.. _places.Select((place, variable) => (Complex)(_isImaginary[variable] ? point[place].Imaginary : point[place].Real))];
    }

    /// <summary>The function in the new variables, and how far it may be off; infinitely far if it has another form.</summary>
    private (QuadraticFunction Function, double Error) Translate(QuadraticFunction function)
    {
        Factor FactorOf(int variable) => Factor.Of(_places[variable], _isPaired[variable]);

        // A part is Re(unit·z).
        Complex Unit(int variable) => _isImaginary[variable] ? -Complex.ImaginaryOne : Complex.One;
        List<Monomial> terms = [new(Factor.One, Factor.One, function.Constant)];
        terms.AddRange(
            function.Linear.Select(t => new Monomial(Factor.One, FactorOf(t.Variable), t.Coefficient * Unit(t.Variable))));
        var products = function.Hermitian.ToDictionary(term => (term.First, term.Second), term => term.Coefficient.Real);
        double error = 0;
        foreach (var ((first, second), coefficient) in products)
        {
            // Re(c·conj(unit·x)·(unit·y)) holds this product, and the one of the two twins with the sign below.
            var (a, b) = (_twins[first], _twins[second]);
            var partner = (Math.Min(a, b), Math.Max(a, b));
            double given = products.GetValueOrDefault(partner);
            double implied = _isImaginary[first] == _isImaginary[second] ? coefficient : -coefficient;
            if (a >= 0 && b >= 0 && (a == second || Math.Abs(given - implied) > Mismatch * Math.Abs(coefficient)))
            {
                return (function, double.PositiveInfinity);
            }

            if (a < 0 || b < 0 || (first, second).CompareTo(partner) < 0)
            {
                var factor = coefficient * Complex.Conjugate(Unit(first)) * Unit(second);
                terms.Add(Monomial.Of(FactorOf(first).Conjugate(), FactorOf(second), factor));
                error += a < 0 || b < 0 || given == implied
                    ? 0
                    : 2 * Math.Abs(given - implied) * _model.Variables[a].LargestMagnitude * _model.Variables[b].LargestMagnitude;
            }
        }

        return (QuadraticFunction.RealPartOf(terms), error);
    }
}
