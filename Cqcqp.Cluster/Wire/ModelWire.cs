using System.Numerics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Cluster.Wire;

/// <summary>A model exactly as the solver has it. A file would lose the squares that its functions were built from.</summary>
internal static class ModelWire
{
    private enum Kind : byte
    {
        Range,
        Box,
        Disc,
        PhaseDifference,
    }

    public static void WriteModel(this BinaryWriter writer, Model model)
    {
        writer.Write(model.Name);
        writer.WriteValue(model.Sense);
        writer.WriteList(model.Variables, variable =>
        {
            writer.Write(variable.Name);
            writer.WriteValue(variable.Kind);
            writer.WriteValues([variable.RealRange, variable.ImaginaryRange, variable.MagnitudeRange, variable.PhaseRange]);
            writer.WriteOptional(variable.Values, values => writer.WriteValues<Complex>([.. values]));
        });
        WriteFunction(writer, model.Objective);
        writer.WriteList(model.Constraints, constraint => WriteConstraint(writer, constraint));
    }

    public static Model ReadModel(this BinaryReader reader)
    {
        var (owner, count) = (new object(), 0);
        Variable ReadVariable()
        {
            var (name, kind, ranges) = (reader.ReadString(), reader.ReadValue<VariableKind>(), reader.ReadValues<Interval>());
            return new(owner, count++, name, kind)
            {
                RealRange = ranges[0],
                ImaginaryRange = ranges[1],
                MagnitudeRange = ranges[2],
                PhaseRange = ranges[3],
                Values = reader.ReadOptional(reader.ReadValues<Complex>),
            };
        }

        return new(
            reader.ReadString(),
            reader.ReadValue<Sense>(),
            reader.ReadList(ReadVariable),
            ReadFunction(reader),
            reader.ReadList(() => ReadConstraint(reader)));
    }

    private static void WriteFunction(BinaryWriter writer, QuadraticFunction function)
    {
        writer.Write(function.Constant);
        writer.WriteValues(function.Linear);
        writer.WriteValues(function.Hermitian);
        writer.WriteValues(function.Bilinear);
        writer.WriteOptional(function.Squares, sum =>
        {
            writer.WriteList(sum.Squares, square =>
            {
                writer.Write(square.Weight);
                writer.WriteValues(square.Root.Terms);
            });
            writer.WriteValues(sum.Rest);
        });
    }

    private static QuadraticFunction ReadFunction(BinaryReader reader) => new(
        reader.ReadDouble(), reader.ReadValues<LinearTerm>(), reader.ReadValues<ProductTerm>(), reader.ReadValues<ProductTerm>())
    {
        Squares = reader.ReadOptional(() => new SumOfSquares(
            reader.ReadList(() => new WeightedSquare(reader.ReadDouble(), ReadPolynomial(reader))),
            reader.ReadValues<Monomial>())),
    };

    private static Polynomial ReadPolynomial(BinaryReader reader) => new(reader.ReadValues<Monomial>());

    private static void WriteConstraint(BinaryWriter writer, Constraint constraint)
    {
        writer.Write(constraint.Name);
        switch (constraint)
        {
            case RangeConstraint range:
                writer.WriteValue(Kind.Range);
                WriteFunction(writer, range.Function);
                writer.WriteValue(range.Range);
                break;
            case BoxConstraint box:
                writer.WriteValue(Kind.Box);
                writer.WriteValues(box.Function.Terms);
                writer.WriteValue(box.Real);
                writer.WriteValue(box.Imaginary);
                break;
            case DiscConstraint disc:
                writer.WriteValue(Kind.Disc);
                writer.WriteValues(disc.Function.Terms);
                writer.Write(disc.Radius);
                break;
            case PhaseDifferenceConstraint difference:
                writer.WriteValue(Kind.PhaseDifference);
                writer.Write(difference.First);
                writer.Write(difference.Second);
                writer.WriteValue(difference.Phase);
                break;
            default:
                throw new NotSupportedException($"{constraint.GetType().Name} has no form in which to be sent.");
        }
    }

    private static Constraint ReadConstraint(BinaryReader reader)
    {
        string name = reader.ReadString();
        Interval Range() => reader.ReadValue<Interval>();
        return reader.ReadValue<Kind>() switch
        {
            Kind.Range => new RangeConstraint(name, ReadFunction(reader), Range()),
            Kind.Box => new BoxConstraint(name, ReadPolynomial(reader), Range(), Range()),
            Kind.Disc => new DiscConstraint(name, ReadPolynomial(reader), reader.ReadDouble()),
            _ => new PhaseDifferenceConstraint(name, reader.ReadInt32(), reader.ReadInt32(), Range()),
        };
    }
}
