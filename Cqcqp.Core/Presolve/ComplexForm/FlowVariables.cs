using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>
/// Substitutes the variables that only give a name to products of complex ones, such as the power on a line. The rows that sum
/// them then show their flows, and a limit p² + q² ≤ r² becomes a disc.
/// </summary>
internal sealed class FlowVariables
{
    /// <summary>A bound that cuts off less than this share of a disc's radius is dropped, which only relaxes the model.</summary>
    private const double Sliver = 1e-12;

    private readonly Model _model;
    private readonly Dictionary<int, RangeConstraint> _definitions = [];
    private readonly Dictionary<int, double> _radii = [];

    private FlowVariables(Model model) => _model = model;

    public static Restatement? Substitute(Model model)
    {
        var flows = new FlowVariables(model);
        flows.FindDefinitions();
        return flows._definitions.Count == 0 ? null : flows.Restate();
    }

    /// <summary>The variables and the radius of a row c·(p² + q²) + k ≤ limit.</summary>
    private (int Real, int Imaginary, double Radius)? AsDisc(Constraint constraint)
    {
        if (constraint is not RangeConstraint(_, { Linear: [], Bilinear: [], Hermitian: [var p, var q] } function, var range)
            || p.First != p.Second || q.First != q.Second || p.Coefficient != q.Coefficient
            || _model.Variables[p.First].IsComplex || _model.Variables[q.First].IsComplex)
        {
            return null;
        }

        var squares = range.Plus(Interval.Exactly(-function.Constant)).Times(1 / p.Coefficient.Real);
        return squares is { Lower: <= 0, Upper: >= 0 } ? (p.First, q.First, Rounded.Up(Math.Sqrt(squares.Upper))) : null;
    }

    private void FindDefinitions()
    {
        bool IsOfProducts(RangeConstraint row) =>
            row is { Range.Width: 0, Function: { Linear: [var only], Bilinear: [], Hermitian: [_, ..] } }
            && _model.Variables[only.Variable].Kind == VariableKind.Real
            && Array.TrueForAll(row.Function.Hermitian, term => _model.Variables[term.First].IsComplex);
        foreach (var rows in _model.Constraints.OfType<RangeConstraint>().Where(IsOfProducts).GroupBy(row => row.Function.Linear[0].Variable))
        {
            // Beside a line's own row, the balance of a bus with a shunt and no other line has this form too.
            _definitions[rows.Key] = rows.MaxBy(row => row.Function.Hermitian.Count(term => term.First != term.Second))!;
        }

        var uses = new int[_model.Variables.Count];
        var discs = new List<(int Real, int Imaginary, double Radius)>();
        Array.ForEach(_model.Cost.Terms(_model.Variables), Keep);
        foreach (var constraint in _model.Constraints)
        {
            var disc = AsDisc(constraint);
            discs.AddRange(disc is null ? [] : [disc.Value]);
            foreach (var term in _model.TermsOf(constraint).Where(term => term.Degree > 0))
            {
                uses[term.Second.Variable]++;
                if (constraint is not RangeConstraint || (term.Degree == 2 && disc is null))
                {
                    Keep(term);
                }
            }
        }

        // A variable in one row alone is that row's slack, like a generator's output, unless the row is a magnitude.
        foreach (var (variable, row) in _definitions.Where(pair => uses[pair.Key] == 1).ToList())
        {
            if (row.Function.Hermitian is not [var (first, second, _)] || first != second)
            {
                _definitions.Remove(variable);
            }
        }

        // A disc is substituted whole or not at all.
        while (discs.FindIndex(disc => _definitions.ContainsKey(disc.Real) != _definitions.ContainsKey(disc.Imaginary)) is >= 0 and int half)
        {
            _definitions.Remove(discs[half].Real);
            _definitions.Remove(discs[half].Imaginary);
        }

        foreach (var (real, imaginary, radius) in discs)
        {
            _radii[real] = Math.Min(radius, _radii.GetValueOrDefault(real, radius));
            _radii[imaginary] = Math.Min(radius, _radii.GetValueOrDefault(imaginary, radius));
        }

        void Keep(Monomial term)
        {
            _definitions.Remove(term.First.Variable);
            _definitions.Remove(term.Second.Variable);
        }
    }

    private Restatement? Restate()
    {
        Constraint[] constraints = [.. _model.Constraints.Select(Rewrite).OfType<Constraint>()];
        var values = _definitions.Keys.ToDictionary(variable => variable, variable => ValueOf(variable).Function);
        void Restore(Complex[] point)
        {
            foreach (var (variable, value) in values)
            {
                point[variable] = value.Evaluate(point);
            }
        }

        return Array.TrueForAll(constraints, constraint => double.IsFinite(constraint.Error))
            ? _model.With(constraints: constraints).WithoutVariables(_definitions.ContainsKey, Restore)
            : null;
    }

    /// <summary>Null for a constraint that says nothing any more.</summary>
    private Constraint? Rewrite(Constraint constraint)
    {
        if (AsDisc(constraint) is var (real, imaginary, radius) && _definitions.ContainsKey(real))
        {
            var (p, q) = (ValueOf(real), ValueOf(imaginary));
            var (flow, error) = FlowRows.Combine(_model, p.Function, q.Function);
            return double.IsFinite(radius)
                ? new DiscConstraint(constraint.Name, flow, radius) { Error = error + p.Error + q.Error }
                : null;
        }

        if (constraint is not RangeConstraint row
            || !Array.Exists(row.Function.Linear, term => _definitions.ContainsKey(term.Variable)))
        {
            return constraint;
        }

        int variable = row.Function.Linear[0].Variable;
        return ReferenceEquals(row, _definitions.GetValueOrDefault(variable)) ? BoundsOf(variable) : WithValues(row);
    }

    /// <summary>A variable's bounds as a row in its products, without the sides that a disc implies.</summary>
    private RangeConstraint? BoundsOf(int variable)
    {
        double reach = (1 - Sliver) * _radii.GetValueOrDefault(variable, double.PositiveInfinity);
        var (lower, upper) = _model.Variables[variable].RealRange;
        var range =
            new Interval(lower <= -reach ? double.NegativeInfinity : lower, upper >= reach ? double.PositiveInfinity : upper);
        var (function, error) = ValueOf(variable);
        return range == Interval.All ? null : new(_definitions[variable].Name, function, range) { Error = error };
    }

    private RangeConstraint WithValues(RangeConstraint row)
    {
        var terms = new List<Monomial>();
        double error = row.Error;
        foreach (var term in row.Function.Terms(_model.Variables))
        {
            if (term.Degree == 1 && _definitions.ContainsKey(term.Second.Variable))
            {
                var value = ValueOf(term.Second.Variable);
                terms.AddRange(value.Function.Times(term.Coefficient.Real).Terms(_model.Variables));
                error += Math.Abs(term.Coefficient.Real) * (value.Error + ScalingError(value.Function, term.Coefficient.Real));
            }
            else
            {
                terms.Add(term);
            }
        }

        // Terms that are summed may cancel, so their rounding goes by what they were.
        foreach (var alike in terms.Where(term => term.Coefficient != 0).GroupBy(term => (term.First, term.Second)))
        {
            error += alike.Count() > 1 ? alike.Count() * Rounded.Unit * alike.Sum(_model.LargestValue) : 0;
        }

        return row with { Function = QuadraticFunction.RealPartOf(terms), Error = error };
    }

    /// <summary>From c·x + f = r, the x = (r − f)/c.</summary>
    private (QuadraticFunction Function, double Error) ValueOf(int variable)
    {
        var row = _definitions[variable];
        double factor = -1 / row.Function.Linear[0].Coefficient.Real;
        var rest = new QuadraticFunction(row.Function.Constant - row.Range.Lower, [], row.Function.Hermitian, []);
        return (rest.Times(factor), Math.Abs(factor) * (row.Error + ScalingError(rest, factor)));
    }

    private double ScalingError(QuadraticFunction function, double factor) =>
        Math.Abs(factor) == 1 ? 0 : 4 * Rounded.Unit * function.Terms(_model.Variables).Sum(_model.LargestValue);
}
