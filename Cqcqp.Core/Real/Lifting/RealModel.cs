using System.Numerics;

namespace Cqcqp.Core.Real;

/// <summary>A function held to a range.</summary>
internal sealed record RealRow(RealFunction Function, Interval Range);

/// <summary>The Euclidean norm of the entries is at most the limit.</summary>
internal sealed record NormRow(RealFunction Limit, RealFunction[] Entries);

/// <summary>Which part of a model's variable a real variable stands for.</summary>
internal enum VariablePart
{
    Real,
    Imaginary,
    Magnitude,

    /// <summary>A linear function of it and other variables.</summary>
    Residual,
}

/// <summary>A real variable, and where it comes from.</summary>
internal sealed record RealVariable(Variable Source, VariablePart Part, Interval Range)
{
    /// <summary>For a residual, its value in the variables before it.</summary>
    public RealFunction? Definition { get; init; }

    public bool IsBinary => Source.Kind == VariableKind.Binary && Part != VariablePart.Residual;

    /// <summary>Whether it is a binary or a general integer. Its range in every node then has whole or infinite ends.</summary>
    public bool IsInteger => Source.IsInteger && Part != VariablePart.Residual;

    public string Description => Part switch
    {
        VariablePart.Residual => $"A linear term in variable '{Source.Name}'",
        _ when !Source.IsComplex => $"Variable '{Source.Name}'",
        VariablePart.Real => $"The real part of variable '{Source.Name}'",
        VariablePart.Imaginary => $"The imaginary part of variable '{Source.Name}'",
        _ => $"The magnitude of variable '{Source.Name}'",
    };
}

/// <summary>A model in real variables alone, to be minimised.</summary>
internal sealed record RealModel(int SourceCount, RealVariable[] Variables, RealFunction Cost, RealRow[] Rows, NormRow[] Norms)
{
    /// <summary>A side beyond this stands for none, as the largest double often does, and its products would overflow.</summary>
    private const double HugeSide = 1e50;

    /// <summary>What the user should know about how the model was taken.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>A relaxation in which no range ends beyond <see cref="HugeSide"/>.</summary>
    public RealModel WithoutHugeSides()
    {
        static Interval Relax(Interval range) => range.IsEmpty ? range : new(
            range.Lower < -HugeSide ? double.NegativeInfinity : Math.Min(range.Lower, HugeSide),
            range.Upper > HugeSide ? double.PositiveInfinity : Math.Max(range.Upper, -HugeSide));
        return this with
        {
            Variables = Array.ConvertAll(Variables, variable => variable with { Range = Relax(variable.Range) }),
            Rows = [.. Rows.Select(row => row with { Range = Relax(row.Range) }).Where(row => row.Range != Interval.All)],
        };
    }

    public Interval[] Bounds()
    {
        var bounds = new Interval[Variables.Length];
        for (int variable = 0; variable < bounds.Length; variable++)
        {
            bounds[variable] = Variables[variable].Range;
        }

        return bounds;
    }

    public double[] Split(Complex[] point)
    {
        var values = new double[Variables.Length];
        for (int variable = 0; variable < values.Length; variable++)
        {
            var value = point[Variables[variable].Source.Index];
            values[variable] = Variables[variable].Part switch
            {
                VariablePart.Real => value.Real,
                VariablePart.Imaginary => value.Imaginary,
                VariablePart.Magnitude => value.Magnitude,
                _ => Variables[variable].Definition!.Evaluate(values),
            };
        }

        return values;
    }

    public Complex[] Join(ReadOnlySpan<double> values)
    {
        var point = new Complex[SourceCount];
        for (int variable = 0; variable < values.Length; variable++)
        {
            var (source, part, _) = Variables[variable];
            if (part is VariablePart.Real or VariablePart.Imaginary)
            {
                point[source.Index] += part == VariablePart.Real ? new Complex(values[variable], 0) : new(0, values[variable]);
            }
        }

        return point;
    }
}
