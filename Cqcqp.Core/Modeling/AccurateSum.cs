using System.Numerics;

namespace Cqcqp.Core.Modeling;

/// <summary>
/// A sum of products in twice the working precision. Far out, terms cancel so much that a plain sum can be anything, and would
/// pass a point that breaks its constraint.
/// </summary>
internal struct AccurateSum
{
    private double _high;
    private double _low;

    /// <summary>An overflow stays what the plain sum makes it.</summary>
    public readonly double Value => double.IsFinite(_low) ? _high + _low : _high;

    /// <summary>Adds Re(c·u·v).</summary>
    public void AddRealPart(Complex c, Complex u, Complex v)
    {
        Add(c.Real, u.Real, v.Real);
        if (u.Imaginary != 0 || v.Imaginary != 0)
        {
            Add(-c.Real, u.Imaginary, v.Imaginary);
            Add(-c.Imaginary, u.Real, v.Imaginary);
            Add(-c.Imaginary, u.Imaginary, v.Real);
        }
    }

    private void Add(double a, double b, double c)
    {
        double pair = a * b;
        double product = pair * c;
        double sum = _high + product;
        double added = sum - _high;
        _low += (Math.FusedMultiplyAdd(a, b, -pair) * c) + Math.FusedMultiplyAdd(pair, c, -product);
        _low += (_high - (sum - added)) + (product - added);
        _high = sum;
    }
}
