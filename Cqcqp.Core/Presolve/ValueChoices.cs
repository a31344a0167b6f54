using System.Numerics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>
/// Restates a variable with finitely many values as Σ value·pick, with binary picks that sum to one. Relaxed, that is the polygon
/// of the values. Where they form a grid, the real and the imaginary part are picked apart, which takes far fewer binaries.
/// </summary>
internal static class ValueChoices
{
    public static Restatement? Apply(Model model)
    {
        Variable[] discrete = [.. model.Variables.Where(variable => variable.Values is not null)];
        if (discrete.Length == 0)
        {
            return null;
        }

        var variables = model.Variables.Select(variable => variable.With(keepsValues: false)).ToList();
        var constraints = model.Constraints.ToList();
        var picks = new List<Func<Complex[], Complex>>();
        foreach (var variable in discrete)
        {
            var (parts, choices) = Choices(variable.Values!);
            var difference = new List<Monomial> { new(Factor.One, Factor.Of(variable.Index, true), -1) };
            foreach (var (part, options) in parts.Zip(choices))
            {
                var sum = new List<Monomial>();
                foreach (var option in options)
                {
                    var pick = Factor.Of(variables.Count, false);
                    string name = $"{variable.Name}_pick{difference.Count}";
                    variables.Add(new(variable.Owner!, variables.Count, name, VariableKind.Binary) { RealRange = new(0, 1) });
                    picks.Add(point => part(variable.NearestValue(point[variable.Index])) == option ? 1 : 0);
                    difference.Add(new(Factor.One, pick, option));
                    sum.Add(new(Factor.One, pick, 1));
                }

                string row = $"{variable.Name}_picks{difference.Count - 1}";
                constraints.Add(new RangeConstraint(row, QuadraticFunction.RealPartOf(sum), Interval.Exactly(1)));
            }

            constraints.Add(new BoxConstraint($"{variable.Name}_value", new(difference), default, default));
        }

        return new(
            model.With(variables, constraints),
            point => [.. point, .. picks.Select(pick => pick(point))],
            point => model.Snap(point[..model.Variables.Count]));
    }

    /// <summary>The parts of a value that are picked independently and sum to it, and the options for each.</summary>
    private static (Func<Complex, Complex>[] Parts, Complex[][] Options) Choices(IReadOnlyList<Complex> values)
    {
        Func<Complex, Complex>[] parts = [value => value.Real, value => new(0, value.Imaginary)];
        Complex[][] options = Array.ConvertAll(parts, part => values.Select(part).Distinct().ToArray());
        bool isGrid = (long)options[0].Length * options[1].Length == values.Count;
        bool isSmaller = options[0].Length + options[1].Length <= values.Count;
        return isGrid && isSmaller ? (parts, options) : ([value => value], [[.. values]]);
    }
}
