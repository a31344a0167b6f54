using System.Numerics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Search;

/// <summary>A 64-bit hash that is the same in every process and release. It guards against accidents, not attacks.</summary>
internal sealed class Fingerprint
{
    // Raise this whenever a formulation changes what an index of a range, a key of a cut or a warm start means.
    private const int LayoutVersion = 2;

    /// <summary>Its ranges mean what they do now. The cuts and warm starts of the real lifting do not.</summary>
    public const int FirstLayoutVersion = 1;

    public ulong Value { get; private set; } = 0x9E3779B97F4A7C15;

    /// <summary>Covers all that defines the problem, and no names.</summary>
    public static ulong Of(Model model)
    {
        var hash = new Fingerprint();
        hash.Add(model.Sign);
        hash.Add(model.Objective);
        foreach (var variable in model.Variables)
        {
            hash.Add((int)variable.Kind);
            hash.Add(variable.RealRange, variable.ImaginaryRange, variable.MagnitudeRange, variable.PhaseRange);
            foreach (var value in variable.Values ?? [])
            {
                hash.AddTerm(-1, variable.Index, value);
            }
        }

        foreach (var constraint in model.Constraints)
        {
            hash.Add(constraint);
        }

        return hash.Value;
    }

    public static ulong OfLayout(IFormulation formulation, SolveOptions options, int version = LayoutVersion)
    {
        var hash = new Fingerprint();
        hash.Add(version);
        hash.Add((int)options.Relaxation);
        hash.Add((int)options.Preset);
        for (int index = 0; index < formulation.InitialRanges.Count; index++)
        {
            hash.Add(formulation.InitialRanges[index]);
        }

        return hash.Value;
    }

    public static ulong Of(ReadOnlySpan<byte> bytes)
    {
        var hash = new Fingerprint();
        hash.Add(bytes.Length);
        for (; bytes.Length >= sizeof(long); bytes = bytes[sizeof(long)..])
        {
            hash.Add(System.Buffers.Binary.BinaryPrimitives.ReadInt64LittleEndian(bytes));
        }

        foreach (byte rest in bytes)
        {
            hash.Add(rest);
        }

        return hash.Value;
    }

    private void Add(long word)
    {
        ulong mixed = unchecked((Value ^ (ulong)word) * 0xD6E8FEB86659FD93);
        mixed = unchecked((mixed ^ (mixed >> 32)) * 0xD6E8FEB86659FD93);
        Value = mixed ^ (mixed >> 29);
    }

    private void AddNumber(double value) => Add(BitConverter.DoubleToInt64Bits(value + 0.0));

    private void Add(params ReadOnlySpan<Interval> ranges)
    {
        foreach (var (lower, upper) in ranges)
        {
            AddNumber(lower);
            AddNumber(upper);
        }
    }

    private void AddTerm(int first, int second, Complex coefficient)
    {
        Add(first);
        Add(second);
        AddNumber(coefficient.Real);
        AddNumber(coefficient.Imaginary);
    }

    private void Add(QuadraticFunction function)
    {
        AddNumber(function.Constant);
        Add(function.Linear.Length);
        Add(function.Hermitian.Length);
        Add(function.Bilinear.Length);
        Array.ForEach(function.Linear, term => AddTerm(-1, term.Variable, term.Coefficient));
        Array.ForEach(function.Hermitian, term => AddTerm(term.First, term.Second, term.Coefficient));
        Array.ForEach(function.Bilinear, term => AddTerm(term.First, term.Second, term.Coefficient));
    }

    private void Add(Polynomial function)
    {
        Add(function.Terms.Length);
        Array.ForEach(function.Terms, term => AddTerm(term.First.Code, term.Second.Code, term.Coefficient));
    }

    private void Add(Constraint constraint)
    {
        switch (constraint)
        {
            case RangeConstraint range:
                Add(1);
                Add(range.Function);
                Add(range.Range);
                break;
            case BoxConstraint box:
                Add(2);
                Add(box.Function);
                Add(box.Real, box.Imaginary);
                break;
            case DiscConstraint disc:
                Add(3);
                Add(disc.Function);
                AddNumber(disc.Radius);
                break;
            case PhaseDifferenceConstraint difference:
                Add(4);
                Add(difference.First);
                Add(difference.Second);
                Add(difference.Phase);
                break;
        }
    }
}
