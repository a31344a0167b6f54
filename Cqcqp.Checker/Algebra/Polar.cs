using Cqcqp.Checker.Arithmetic;

namespace Cqcqp.Checker.Algebra;

/// <summary>The squared magnitude of the complex number Real + i·Imaginary. It also stands for that number.</summary>
internal sealed class Phasor : Sum
{
    public Phasor(Quantity real, Quantity imaginary)
        : base([new(1, real, real), new(1, imaginary, imaginary)])
    {
        Real = real;
        Imaginary = imaginary;
        Range = new(0, double.PositiveInfinity);

        // Even if it is constant, so that it is a factor in no product.
        Degree = Math.Max(Degree, 2);
    }

    public Quantity Real { get; }

    public Quantity Imaginary { get; }

    /// <summary>The real part of this number times the conjugate of another.</summary>
    public Term[] RealOfProduct(Phasor other) => [new(1, Real, other.Real), new(1, Imaginary, other.Imaginary)];

    /// <summary>The imaginary part of the same.</summary>
    public Term[] ImaginaryOfProduct(Phasor other) => [new(1, Imaginary, other.Real), new(-1, Real, other.Imaginary)];
}

/// <summary>
/// The phase of First·conj(Second). Its range is an arc: the product is |First|·|Second|·exp(iθ) for some θ in it. So a product
/// of zero lies in every arc.
/// </summary>
internal sealed class Angle : Quantity
{
    public Angle(Phasor first, Phasor second)
    {
        First = first;
        Second = second;
        Range = new(-Trigonometry.FullTurn.Upper / 2, Trigonometry.FullTurn.Upper / 2);

        // It is no polynomial, and may be in no sum.
        Degree = 3;
    }

    public Phasor First { get; }

    public Phasor Second { get; }
}

/// <summary>The real or the imaginary part of the product that an angle belongs to.</summary>
internal sealed class ProductPart : Sum
{
    public ProductPart(Angle angle, bool isImaginary)
        : base(isImaginary ? angle.First.ImaginaryOfProduct(angle.Second) : angle.First.RealOfProduct(angle.Second))
    {
        Angle = angle;
        IsImaginary = isImaginary;
        Degree = Math.Max(Degree, 2);
    }

    public Angle Angle { get; }

    public bool IsImaginary { get; }
}

/// <summary>
/// The fact that Real + i·Imaginary = Hub·conj(Current), so that |Current|² = (Real² + Imaginary²) / |Hub|². It has a place
/// among the quantities, but no value.
/// </summary>
internal sealed class Flow : Quantity
{
    public Flow() => Degree = 3;

    public required Phasor Hub { get; init; }

    public required Phasor Current { get; init; }

    public required Quantity Real { get; init; }

    public required Quantity Imaginary { get; init; }

    /// <summary>Equal to Real² + Imaginary², if the model limits that.</summary>
    public Phasor? Disc { get; init; }

    /// <summary>Equal to Real at every feasible point, but linear, so that its square may be in a sum.</summary>
    public Quantity? LinearReal { get; init; }
}
