using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using Cqcqp.Core.Modeling;

namespace Cqcqp;

/// <summary>What values a variable takes.</summary>
public enum VariableKind
{
    /// <summary>A real number.</summary>
    Real,

    /// <summary>Zero or one.</summary>
    Binary,

    /// <summary>A complex number.</summary>
    Complex,

    /// <summary>A whole number.</summary>
    [SuppressMessage("Naming", "CA1720", Justification = "It is the field's own word.")]
    Integer,
}

/// <summary>A variable of one model, made by <see cref="ModelBuilder"/>. Use it as an expression.</summary>
public sealed class Variable : Expression
{
    internal Variable(object owner, int index, string name, VariableKind kind)
        : base(owner, [new Monomial(Factor.One, Factor.Of(index, kind == VariableKind.Complex), Complex.One)])
    {
        Index = index;
        Name = name;
        Kind = kind;
    }

    /// <summary>The position in <see cref="Model.Variables"/> and in every point.</summary>
    public int Index { get; }

    /// <summary>The name, unique among the model's variables.</summary>
    public string Name { get; }

    /// <summary>Real, binary, integer or complex.</summary>
    public VariableKind Kind { get; }

    /// <summary>The finitely many values that a complex variable may take, or null if it has no such list.</summary>
    public IReadOnlyList<Complex>? Values { get; internal init; }

    /// <summary>Whether it is a binary or a general integer. The ends of its range are then whole or infinite.</summary>
    internal bool IsInteger => Kind is VariableKind.Binary or VariableKind.Integer;

    /// <summary>Whether it is whole or has a list of values.</summary>
    internal bool IsDiscrete => IsInteger || Values is not null;

    internal bool IsComplex => Kind == VariableKind.Complex;

    internal Interval RealRange { get; init; } = Interval.All;

    /// <summary>Exactly zero unless it is complex.</summary>
    internal Interval ImaginaryRange { get; init; }

    internal Interval MagnitudeRange { get; init; } = Interval.AtLeast(0);

    /// <summary>An arc in radians, or <see cref="Interval.All"/>.</summary>
    internal Interval PhaseRange { get; init; } = Interval.All;

    /// <summary>Whether it is complex, and has a bound on one of its parts.</summary>
    internal bool HasBox => IsComplex && (RealRange != Interval.All || ImaginaryRange != Interval.All);

    internal double LargestMagnitude =>
        Math.Min(MagnitudeRange.Upper, double.Hypot(RealRange.LargestMagnitude, ImaginaryRange.LargestMagnitude));

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>The nearest of its <see cref="Values"/>, the nearest whole number for an integer, or the value.</summary>
    internal Complex NearestValue(Complex value) => IsInteger
        ? Math.Round(value.Real) + 0.0
        : Values?.MinBy(other => (other - value).Magnitude) ?? value;

    internal double Violation(Complex value)
    {
        if (Values is not null)
        {
            return (NearestValue(value) - value).Magnitude;
        }

        double box = Math.Max(RealRange.Distance(value.Real), ImaginaryRange.Distance(value.Imaginary));
        double polar = Math.Max(MagnitudeRange.Distance(value.Magnitude), value.Magnitude * Arc.Distance(PhaseRange, value));
        double fraction = IsInteger ? Math.Abs(value.Real - Math.Round(value.Real)) : 0;
        return Math.Max(fraction, Math.Max(box, polar));
    }
}
