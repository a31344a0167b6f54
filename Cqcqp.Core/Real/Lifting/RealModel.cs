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
}

/// <summary>A real variable, and where it comes from.</summary>
internal sealed record RealVariable(Variable Source, VariablePart Part, Interval Range)
{
    public bool IsBinary => Source.Kind == VariableKind.Binary;

    public string Description => !Source.IsComplex
        ? $"Variable '{Source.Name}'"
        : $"The {(Part == VariablePart.Real ? "real part" : Part == VariablePart.Imaginary ? "imaginary part" : "magnitude")}"
            + $" of variable '{Source.Name}'";
}

/// <summary>A model in real variables alone, to be minimised.</summary>
internal sealed record RealModel(int SourceCount, RealVariable[] Variables, RealFunction Cost, RealRow[] Rows, NormRow[] Norms)
{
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
                _ => value.Magnitude,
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
            if (part != VariablePart.Magnitude)
            {
                point[source.Index] += part == VariablePart.Real ? new Complex(values[variable], 0) : new(0, values[variable]);
            }
        }

        return point;
    }
}
