using System.Numerics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Heuristics.Local;

/// <summary>
/// The real unknowns that stand for a model's variables. A complex variable with a lower magnitude or any bound on its phase is
/// polar, because those bounds then become simple ones; the others are rectangular.
/// </summary>
internal sealed class Coordinates
{
    private readonly int[] _first;
    private readonly bool[] _isPolar;

    public Coordinates(Model model)
    {
        int count = model.Variables.Count;

        // One more variable, without coordinates, stands for the constant factor.
        _first = new int[count + 2];
        _isPolar = new bool[count + 1];
        foreach (var variable in model.Variables)
        {
            _first[variable.Index + 1] = _first[variable.Index] + (variable.IsComplex ? 2 : 1);
            _isPolar[variable.Index] =
                variable.IsComplex && (variable.MagnitudeRange.Lower > 0 || !Arc.IsCircle(variable.PhaseRange));
        }

        _first[^1] = _first[^2];
        foreach (var constraint in model.Constraints)
        {
            if (constraint is PhaseDifferenceConstraint difference && !Arc.IsCircle(difference.Phase))
            {
                _isPolar[difference.First] = _isPolar[difference.Second] = true;
            }
        }
    }

    public int Count => _first[^1];

    public int VariableCount => _isPolar.Length - 1;

    /// <summary>The variable's value, real part or magnitude. The imaginary part or phase follows it.</summary>
    public int First(int variable) => _first[variable];

    public int Dimension(int variable) => _first[variable + 1] - _first[variable];

    public bool IsPolar(int variable) => _isPolar[variable];

    public Complex[] ToPoint(ReadOnlySpan<double> x)
    {
        var point = new Complex[VariableCount];
        for (int v = 0; v < point.Length; v++)
        {
            double first = x[_first[v]];
            double second = Dimension(v) == 2 ? x[_first[v] + 1] : 0;
            point[v] = _isPolar[v] ? Complex.FromPolarCoordinates(first, second) : new(first, second);
        }

        return point;
    }

    /// <summary>The coordinates of a point, with zero for each value that is not finite.</summary>
    public double[] FromPoint(ReadOnlySpan<Complex> point)
    {
        double[] x = new double[Count];
        for (int v = 0; v < VariableCount; v++)
        {
            var value = double.IsFinite(point[v].Magnitude) ? point[v] : Complex.Zero;
            x[_first[v]] = _isPolar[v] ? value.Magnitude : value.Real;
            if (Dimension(v) == 2)
            {
                x[_first[v] + 1] = _isPolar[v] ? value.Phase : value.Imaginary;
            }
        }

        return x;
    }
}
