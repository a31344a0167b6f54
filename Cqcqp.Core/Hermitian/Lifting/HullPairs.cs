using System.Numerics;
using Cqcqp.Conic.Chordal;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// The paper's pairs: every two phasors in a clique of the chordal pattern. A variable with a box is first shifted into the
/// positive quadrant, where the corners of the box give it a sector; but not for a proof.
/// </summary>
internal static class HullPairs
{
    public static void Add(Model model, PolarTranslation translation)
    {
        var polar = translation.Polar;
        int[] standIn = [.. Enumerable.Range(0, polar.PhasorCount)];
        var tree = CliqueTree.Build(polar.PhasorCount, polar.Pairs.Select(pair => (pair.First, pair.Second)));
        var boxed = model.Variables.Where(v => v.IsComplex && v.RealRange.IsBounded && v.ImaginaryRange.IsBounded);
        foreach (var variable in translation.WritesProof ? [] : boxed)
        {
            standIn[translation.IndexOf(variable.Index)] = AddShifted(polar, translation.IndexOf(variable.Index), variable);
        }

        foreach (int[] clique in tree.Cliques)
        {
            for (int i = 0; i < clique.Length; i++)
            {
                for (int j = 0; j < i; j++)
                {
                    int pair = polar.PairOf(standIn[clique[i]], standIn[clique[j]]);
                    int original = polar.FindPair(clique[i], clique[j]);
                    if (original >= 0 && original != pair && Arc.IsCircle(polar.Sectors[original]))
                    {
                        polar.ShadowedPairs.Add(original);
                    }
                }
            }
        }
    }

    private static int AddShifted(PolarModel polar, int phasor, Variable variable)
    {
        double margin = Math.Max(variable.RealRange.Width, variable.ImaginaryRange.Width) is > 0 and double width ? width / 2 : 1;
        var shift = new Complex(margin - variable.RealRange.Lower, margin - variable.ImaginaryRange.Lower);
        var real = variable.RealRange.Plus(Interval.Exactly(shift.Real)).Widen(shift.Magnitude);
        var imaginary = variable.ImaginaryRange.Plus(Interval.Exactly(shift.Imaginary)).Widen(shift.Magnitude);
        var squares = real.Squared().Plus(imaginary.Squared()).Widen();
        int shifted = polar.AddPhasor(-1, squares, [new(phasor, 1), new(polar.Anchor, shift)]);
        var phases = new Interval(Math.Atan2(imaginary.Lower, real.Upper), Math.Atan2(imaginary.Upper, real.Lower)).Widen(1);

        // The anchor has the smaller index, so the pair's product is the conjugate of the shifted phasor.
        polar.Sectors[polar.PairOf(polar.Anchor, shifted)] = Intervals.Negate(phases);
        return shifted;
    }
}
