using System.Numerics;

namespace Cqcqp;

/// <summary>The ranges of a variable, which all apply together.</summary>
/// <param name="Real">The range of the value, or of its real part.</param>
/// <param name="Imaginary">The range of the imaginary part; exactly 0 unless the variable is complex.</param>
/// <param name="Magnitude">The range of a complex variable's magnitude.</param>
/// <param name="Phase">The arc of a complex variable's phase, in radians, or <see cref="Interval.All"/>.</param>
public readonly record struct VariableBounds(Interval Real, Interval Imaginary, Interval Magnitude, Interval Phase);

/// <summary>What a constraint requires of its function.</summary>
public enum ConstraintKind
{
    /// <summary>The function is real-valued, and lies in the range.</summary>
    Range,

    /// <summary>Its real part lies in the range, and its imaginary part in the imaginary range.</summary>
    Box,

    /// <summary>Its magnitude lies in the range, which starts at 0.</summary>
    Disc,

    /// <summary>It is u·conj(v), and its phase lies in the range, or it is zero.</summary>
    PhaseDifference,
}

/// <summary>A constraint of a model, as <see cref="ModelReading.GetConstraints"/> gives it.</summary>
public sealed class ModelConstraint
{
    internal ModelConstraint(string name, ConstraintKind kind, Expression function, Interval range)
    {
        Name = name;
        Kind = kind;
        Function = function;
        Range = range;
    }

    /// <summary>The name, unique among the model's constraints.</summary>
    public string Name { get; }

    /// <summary>What is required of the function.</summary>
    public ConstraintKind Kind { get; }

    /// <summary>The function, in the model's variables.</summary>
    public Expression Function { get; }

    /// <summary>The range of the value, the real part, the magnitude or the phase, by <see cref="Kind"/>.</summary>
    public Interval Range { get; }

    /// <summary>The range of a box's imaginary part; <see cref="Interval.All"/> for the other kinds.</summary>
    public Interval ImaginaryRange { get; internal init; } = Interval.All;
}

/// <summary>A variable in a term.</summary>
/// <param name="Index">Its position in <see cref="Model.Variables"/>.</param>
/// <param name="IsConjugated">Whether its conjugate is meant, which is never so for a real one.</param>
public readonly record struct TermFactor(int Index, bool IsConjugated);

/// <summary>A coefficient times its factors.</summary>
/// <param name="Coefficient">The coefficient.</param>
/// <param name="Factors">None, one or two.</param>
public sealed record ExpressionTerm(Complex Coefficient, IReadOnlyList<TermFactor> Factors);
