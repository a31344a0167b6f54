using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Heuristics.Local;

/// <summary>What a row of the nonlinear program computes.</summary>
internal enum RowKind
{
    RealPart,
    ImaginaryPart,

    /// <summary>√2 · √(|S|² + r²) - 2r ≤ 0, which is |S| ≤ r, smooth everywhere, and grows no faster than |S|.</summary>
    Disc,
}

/// <summary>A row made from a polynomial. Constraint is its place in the model, or -1 for the bounds of a variable.</summary>
internal readonly record struct Row(RowKind Kind, int Polynomial, Interval Range, double Radius, int Constraint);

/// <summary>A model's functions as polynomials, of which the first is the cost, and its constraints as rows.</summary>
internal sealed class ProgramRows
{
    private readonly IReadOnlyList<Variable> _variables;

    public ProgramRows(Model model, Coordinates coordinates)
    {
        _variables = model.Variables;
        Polynomials.Add(model.Cost.Terms(_variables));
        for (int k = 0; k < model.Constraints.Length; k++)
        {
            switch (model.Constraints[k])
            {
                case RangeConstraint range:
                    AddBox(range.Function.Terms(_variables), range.Range, Interval.All, k);
                    break;
                case BoxConstraint box:
                    AddBox(box.Function.Terms, box.Real, box.Imaginary, k);
                    break;
                case DiscConstraint disc:
                    AddDisc(disc.Function.Terms, disc.Radius, k);
                    break;
                case PhaseDifferenceConstraint difference when !Arc.IsCircle(difference.Phase):
                    PhaseDifferences.Add(k);
                    break;
            }
        }

        // The bounds that a variable's coordinates cannot express.
        foreach (var variable in _variables)
        {
            if (coordinates.IsPolar(variable.Index))
            {
                AddBox([new(Factor.One, FactorOf(variable.Index), 1)], variable.RealRange, variable.ImaginaryRange, -1);
            }
            else if (variable.IsComplex && variable.MagnitudeRange.Upper < Corner(variable))
            {
                AddDisc([new(Factor.One, FactorOf(variable.Index), 1)], variable.MagnitudeRange.Upper, -1);
            }
        }
    }

    public List<Monomial[]> Polynomials { get; } = [];

    public List<Row> Rows { get; } = [];

    /// <summary>The model's phase-difference constraints that restrict anything. They are linear in polar coordinates.</summary>
    public List<int> PhaseDifferences { get; } = [];

    private static double Corner(Variable variable) =>
        double.Hypot(variable.RealRange.LargestMagnitude, variable.ImaginaryRange.LargestMagnitude);

    private void AddBox(Monomial[] terms, Interval real, Interval imaginary, int constraint)
    {
        int before = Rows.Count;
        if (real != Interval.All)
        {
            Rows.Add(new(RowKind.RealPart, Polynomials.Count, real, 0, constraint));
        }

        if (imaginary != Interval.All)
        {
            Rows.Add(new(RowKind.ImaginaryPart, Polynomials.Count, imaginary, 0, constraint));
        }

        if (Rows.Count > before)
        {
            Polynomials.Add(terms);
        }
    }

    private void AddDisc(Monomial[] terms, double radius, int constraint)
    {
        if (radius == 0)
        {
            AddBox(terms, Interval.Exactly(0), Interval.Exactly(0), -1);
            return;
        }

        Rows.Add(new(RowKind.Disc, Polynomials.Count, Interval.AtMost(0), radius, constraint));
        Polynomials.Add(terms);
    }

    private Factor FactorOf(int variable) => Factor.Of(variable, _variables[variable].IsComplex);
}
