using System.Numerics;

namespace Cqcqp.Core.Hermitian;

/// <summary>A real multiple of a real variable, a product of two, or a squared magnitude.</summary>
internal readonly record struct ScalarTerm(int Index, double Coefficient);

/// <summary>Re(Coefficient·Y) of a pair.</summary>
internal readonly record struct PairTerm(int Pair, Complex Coefficient);

/// <summary>A real function of a <see cref="PolarModel"/>, linear in its lifted quantities.</summary>
internal sealed record PolarFunction(
    double Constant, ScalarTerm[] Reals, ScalarTerm[] Products, ScalarTerm[] Squares, PairTerm[] Pairs)
{
    /// <summary>How far its value may be from that of the function it stands for.</summary>
    public double Error { get; init; }

    public static PolarFunction Zero { get; } = new(0, [], [], [], []);

    /// <summary>Re(factor · v[hub] · conj(Σ current)).</summary>
    public static PolarFunction OfFlow(PolarModel model, int hub, PhasorTerm[] current, Complex factor)
    {
        var squares = new List<ScalarTerm>();
        var pairs = new List<PairTerm>();
        foreach (var (phasor, coefficient) in current)
        {
            AddProduct(model, hub, phasor, factor * Complex.Conjugate(coefficient), squares, pairs);
        }

        return Zero with { Squares = [.. squares], Pairs = [.. pairs] };
    }

    /// <summary>Adds Re(coefficient · v[plain] · conj(v[conjugated])) to the list where it belongs.</summary>
    public static void AddProduct(
        PolarModel model, int plain, int conjugated, Complex coefficient, List<ScalarTerm> squares, List<PairTerm> pairs)
    {
        if (plain == conjugated)
        {
            squares.Add(new(plain, coefficient.Real));
        }
        else
        {
            pairs.Add(new(model.PairOf(plain, conjugated), plain < conjugated ? coefficient : Complex.Conjugate(coefficient)));
        }
    }
}
