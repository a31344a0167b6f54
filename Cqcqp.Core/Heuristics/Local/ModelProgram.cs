using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cqcqp.Core.Modeling;
using Cqcqp.NlpLocal;
using Cqcqp.Numerics.Sparse;

namespace Cqcqp.Core.Heuristics.Local;

/// <summary>
/// A model as a smooth program in real unknowns. Its constraints are the polynomial rows, then the phase differences.
/// </summary>
internal sealed class ModelProgram : INonlinearProblem
{
    private const double Root2 = 1.4142135623730951;

    private readonly Model _model;
    private readonly PhaseGroups _groups;
    private readonly ProgramBounds _bounds;
    private readonly PolynomialSystem _system;
    private readonly Row[] _rows;
    private readonly int[] _differenceConstraints;
    private readonly (int Row, int Column)[] _jacobianPattern;
    private readonly (int Coordinate, int Derivative)[] _costEntries;
    private readonly (int Coordinate, int Derivative)[] _entries;
    private readonly int[] _entryStarts;
    private readonly int[] _hessianPlaces;
    private readonly Complex[] _weights;

    public ModelProgram(Model model)
    {
        _model = model;
        Coordinates = new Coordinates(model);
        var rows = new ProgramRows(model, Coordinates);
        _rows = [.. rows.Rows];
        _differenceConstraints = [.. rows.PhaseDifferences];
        var differences = Array.ConvertAll(_differenceConstraints, k => (PhaseDifferenceConstraint)model.Constraints[k]);
        _groups = new PhaseGroups(model, rows);
        _bounds = new ProgramBounds(model, Coordinates, _groups, differences);
        _system = new PolynomialSystem(Coordinates, rows.Polynomials);
        _weights = new Complex[rows.Polynomials.Count];
        List<(int Coordinate, int Derivative)> costEntries = [];
        _system.ListDerivatives(0, costEntries);
        _costEntries = [.. costEntries];
        _entryStarts = new int[_rows.Length + 1];
        _entries = ListEntries();
        _jacobianPattern = ListJacobian(differences);
        var hessian = ListHessian();
        var merged = new MergedPattern(Coordinates.Count, hessian);
        var distinct = new (int Row, int Column)[merged.Rows.Length];
        for (int e = 0; e < hessian.Length; e++)
        {
            distinct[merged.Slots[e]] =
                (Math.Max(hessian[e].Row, hessian[e].Column), Math.Min(hessian[e].Row, hessian[e].Column));
        }

        _hessianPlaces = merged.Slots;
        HessianPattern = distinct;
    }

    public Coordinates Coordinates { get; }

    public int VariableCount => Coordinates.Count;

    public int ConstraintCount => _rows.Length + _differenceConstraints.Length;

    public IReadOnlyList<(int Row, int Column)> JacobianPattern => _jacobianPattern;

    public IReadOnlyList<(int Row, int Column)> HessianPattern { get; }

    public Complex[] Guess(int attempt) => DefaultStart.Of(_model, Coordinates, _groups, attempt);

    /// <summary>
    /// Sets the bounds for a solve from a start, with some integers fixed, and returns the start's coordinates.
    /// </summary>
    public double[] Prepare(ReadOnlySpan<Complex> start, ReadOnlySpan<int> fixedIntegers) =>
        _bounds.Prepare(start, fixedIntegers);

    /// <summary>Turns the rows' multipliers into those of <see cref="LocalResult"/>.</summary>
    public Complex[] Sensitivities(IReadOnlyList<double> multipliers)
    {
        var result = new Complex[_model.Constraints.Length];
        for (int i = 0; i < ConstraintCount; i++)
        {
            int constraint = i < _rows.Length ? _rows[i].Constraint : _differenceConstraints[i - _rows.Length];
            if (constraint >= 0)
            {
                double change = -_model.Sign * multipliers[i];
                result[constraint] +=
                    i < _rows.Length && _rows[i].Kind == RowKind.ImaginaryPart ? new Complex(0, change) : change;
            }
        }

        return result;
    }

    public void GetBounds(Span<double> lower, Span<double> upper, Span<double> constraintLower, Span<double> constraintUpper)
    {
        for (int j = 0; j < lower.Length; j++)
        {
            (lower[j], upper[j]) = _bounds.Unknowns[j];
        }

        for (int i = 0; i < constraintLower.Length; i++)
        {
            (constraintLower[i], constraintUpper[i]) = i < _rows.Length ? _rows[i].Range : _bounds.Differences[i - _rows.Length];
        }
    }

    public double Evaluate(ReadOnlySpan<double> x, Span<double> constraints)
    {
        _system.Evaluate(x);
        for (int i = 0; i < _rows.Length; i++)
        {
            ref readonly var row = ref _rows[i];
            var value = _system.Values[row.Polynomial];
            constraints[i] = row.Kind switch
            {
                RowKind.RealPart => value.Real,
                RowKind.ImaginaryPart => value.Imaginary,
                _ => (Root2 * Hypotenuse(row)) - (2 * row.Radius),
            };
        }

        for (int i = _rows.Length, e = _entries.Length; i < constraints.Length; i++, e += 2)
        {
            constraints[i] = x[_jacobianPattern[e].Column] - x[_jacobianPattern[e + 1].Column];
        }

        return _system.Values[0].Real;
    }

    public void EvaluateDerivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian)
    {
        _system.Differentiate(x);
        var derivatives = _system.Derivatives;
        gradient.Clear();
        foreach (var (coordinate, derivative) in _costEntries)
        {
            gradient[coordinate] = derivatives[derivative].Real;
        }

        for (int i = 0; i < _rows.Length; i++)
        {
            var slope = Slope(_rows[i]);
            for (int e = _entryStarts[i]; e < _entryStarts[i + 1]; e++)
            {
                jacobian[e] = (slope * derivatives[_entries[e].Derivative]).Real;
            }
        }

        for (int e = _entries.Length; e < jacobian.Length; e += 2)
        {
            jacobian[e] = 1;
            jacobian[e + 1] = -1;
        }
    }

    public void EvaluateHessian(
        ReadOnlySpan<double> x, double objectiveWeight, ReadOnlySpan<double> multipliers, Span<double> hessian)
    {
        _system.Differentiate(x);
        Array.Clear(_weights);
        _weights[0] = objectiveWeight;
        for (int i = 0; i < _rows.Length; i++)
        {
            _weights[_rows[i].Polynomial] += multipliers[i] * Slope(_rows[i]);
        }

        hessian.Clear();
        int next = _system.AddHessian(_weights, _hessianPlaces, hessian);
        for (int i = 0; i < _rows.Length; i++)
        {
            if (_rows[i].Kind == RowKind.Disc)
            {
                next = AddDiscCurvature(i, multipliers[i], next, hessian);
            }
        }
    }

    // With ρ = √(|S|² + r²), the second derivative of ρ by S is the identity less the radial direction, over ρ.
    private int AddDiscCurvature(int i, double multiplier, int next, Span<double> hessian)
    {
        double inverse = 1 / Hypotenuse(_rows[i]);
        var radial = inverse * _system.Values[_rows[i].Polynomial];
        var derivatives = _system.Derivatives;
        var entries = _entries.AsSpan(_entryStarts[i].._entryStarts[i + 1]);
        for (int a = 0; a < entries.Length; a++)
        {
            var first = derivatives[entries[a].Derivative];
            var image = Root2 * multiplier * inverse * (first - (Dot(radial, first) * radial));
            for (int b = 0; b <= a; b++)
            {
                hessian[_hessianPlaces[next++]] += Dot(image, derivatives[entries[b].Derivative]);
            }
        }

        return next;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(Complex a, Complex b) => (a.Real * b.Real) + (a.Imaginary * b.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Hypotenuse(in Row row) =>
        Math.Sqrt(Dot(_system.Values[row.Polynomial], _system.Values[row.Polynomial]) + (row.Radius * row.Radius));

    // The row changes by Re(slope · dS) when its polynomial changes by dS.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Complex Slope(in Row row) => row.Kind switch
    {
        RowKind.RealPart => Complex.One,
        RowKind.ImaginaryPart => new Complex(0, -1),
        _ => Root2 / Hypotenuse(row) * Complex.Conjugate(_system.Values[row.Polynomial]),
    };

    // A derivative that vanishes at an arbitrary point vanishes everywhere, as that of an imaginary part by a real summand does.
    private (int Coordinate, int Derivative)[] ListEntries()
    {
        double[] arbitrary = new double[Coordinates.Count];
        for (int j = 0; j < arbitrary.Length; j++)
        {
            arbitrary[j] = 2 + DefaultStart.Scatter(j);
        }

        _system.Differentiate(arbitrary);
        List<(int Coordinate, int Derivative)> all = [];
        List<(int Coordinate, int Derivative)> kept = [];
        for (int i = 0; i < _rows.Length; i++)
        {
            all.Clear();
            _system.ListDerivatives(_rows[i].Polynomial, all);
            foreach (var entry in all)
            {
                if (_rows[i].Kind == RowKind.Disc || (Slope(_rows[i]) * _system.Derivatives[entry.Derivative]).Real != 0)
                {
                    kept.Add(entry);
                }
            }

            _entryStarts[i + 1] = kept.Count;
        }

        return [.. kept];
    }

    private (int Row, int Column)[] ListJacobian(PhaseDifferenceConstraint[] differences)
    {
        var pattern = new (int Row, int Column)[_entries.Length + (2 * differences.Length)];
        for (int i = 0; i < _rows.Length; i++)
        {
            for (int e = _entryStarts[i]; e < _entryStarts[i + 1]; e++)
            {
                pattern[e] = (i, _entries[e].Coordinate);
            }
        }

        for (int k = 0, e = _entries.Length; k < differences.Length; k++)
        {
            pattern[e++] = (_rows.Length + k, Coordinates.First(differences[k].First) + 1);
            pattern[e++] = (_rows.Length + k, Coordinates.First(differences[k].Second) + 1);
        }

        return pattern;
    }

    // In the order in which EvaluateHessian adds the values.
    private Span<(int Row, int Column)> ListHessian()
    {
        List<(int Row, int Column)> entries = [];
        _system.ListHessian(entries);
        for (int i = 0; i < _rows.Length; i++)
        {
            for (int a = _entryStarts[i]; a < _entryStarts[i + 1] && _rows[i].Kind == RowKind.Disc; a++)
            {
                for (int b = _entryStarts[i]; b <= a; b++)
                {
                    entries.Add((_entries[a].Coordinate, _entries[b].Coordinate));
                }
            }
        }

        return CollectionsMarshal.AsSpan(entries);
    }
}
