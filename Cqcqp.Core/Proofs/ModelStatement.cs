using System.Numerics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Proofs;

/// <summary>
/// A model as a proof states it, coefficient for coefficient, and the numbers of the quantities that the checker makes of it.
/// A checked proof is about the user's model only as far as this class copies it faithfully, so it computes nothing.
/// </summary>
internal sealed class ModelStatement
{
    public const int One = 0;
    public const int Zero = 1;

    /// <summary>The constant 1 as a phasor.</summary>
    public const int Anchor = 2;

    private readonly TokenWriter _output = new();
    private readonly Model _model;
    private readonly int[] _constraints;
    private readonly int[] _phases;

    public ModelStatement(Model model)
    {
        _model = model;
        _output.Whole(model.Variables.Count);
        foreach (var variable in model.Variables)
        {
            Write(variable);
        }

        _output.Whole(model.Sense == Sense.Maximize ? 1 : 0);
        Write(model.Objective.Terms(model.Variables));
        Count = Cost + 1;

        // The model takes an arc of width 2π, as a double, for the whole circle.
        var phases =
            model.Variables.Select(variable => new PhaseDifferenceConstraint("", variable.Index, -1, variable.PhaseRange));
        Constraint[] all = [.. model.Constraints, .. phases];
        bool IsStated(Constraint constraint) => constraint is not PhaseDifferenceConstraint arc || !Arc.IsCircle(arc.Phase);
        _output.Whole(all.Count(IsStated));
        int[] numbers = Array.ConvertAll(all, constraint => IsStated(constraint) ? Write(constraint) : -1);
        _constraints = numbers[..model.Constraints.Length];
        _phases = numbers[model.Constraints.Length..];
    }

    private enum ConstraintCode
    {
        Range,
        Box,
        Disc,
        Phase,
    }

    public ReadOnlySpan<byte> Bytes => _output.Bytes;

    /// <summary>How many quantities the model makes.</summary>
    public int Count { get; private set; }

    public int Cost => Real(_model.Variables.Count);

    public static int Real(int variable) => 3 * (variable + 1);

    public static int Phasor(int variable) => Real(variable) + 2;

    public int Imaginary(int variable) => _model.Variables[variable].ImaginaryRange == default ? Zero : Real(variable) + 1;

    /// <summary>
    /// A constraint's first quantity: its function, or the real part. The imaginary part follows, and then the squared magnitude
    /// of a disc or the angle of a phase difference.
    /// </summary>
    public int Constraint(int constraint) => _constraints[constraint];

    /// <summary>The same for a variable's phase range, as its difference to the anchor.</summary>
    public int Phase(int variable) => _phases[variable];

    private void Write(Variable variable)
    {
        bool isBinary = variable.Kind == VariableKind.Binary;
        _output.Whole(variable.Kind is VariableKind.Real or VariableKind.Complex ? 0 : 1);
        _output.Range(variable.RealRange).Range(variable.ImaginaryRange).Range(variable.MagnitudeRange);
        IReadOnlyList<Complex> values = isBinary ? [0, 1] : variable.Values ?? [];
        _output.Whole(values.Count);
        foreach (var value in values)
        {
            _output.Number(value.Real).Number(value.Imaginary);
        }
    }

    private int Write(Constraint constraint)
    {
        int first = Count;
        switch (constraint)
        {
            case RangeConstraint range:
                _output.Whole((int)ConstraintCode.Range);
                Write(range.Function.Terms(_model.Variables)).Range(range.Range);
                Count += 1;
                break;
            case BoxConstraint box:
                _output.Whole((int)ConstraintCode.Box);
                Write(box.Function.Terms).Range(box.Real).Range(box.Imaginary);
                Count += 2;
                break;
            case DiscConstraint disc:
                _output.Whole((int)ConstraintCode.Disc);
                Write(disc.Function.Terms).Number(disc.Radius);
                Count += 3;
                break;
            case PhaseDifferenceConstraint difference:
                _output.Whole((int)ConstraintCode.Phase);
                _output.Whole(difference.First + 1).Whole(difference.Second + 1).Range(difference.Phase);
                Count += 3;
                break;
            default:
                throw new ModelException($"A proof cannot state constraint '{constraint.Name}'.");
        }

        return first;
    }

    private TokenWriter Write(Monomial[] terms)
    {
        static int Code(Factor factor) => (2 * (factor.Variable + 1)) + (factor.IsConjugated ? 1 : 0);
        _output.Whole(terms.Length);
        foreach (var (first, second, coefficient) in terms)
        {
            _output.Number(coefficient.Real).Number(coefficient.Imaginary).Whole(Code(first)).Whole(Code(second));
        }

        return _output;
    }
}
