using System.Numerics;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Hermitian;

/// <summary>The quantities of a proof that belong to one flow.</summary>
/// <param name="Flow">The fact that ties the others together.</param>
/// <param name="Current">The squared current.</param>
/// <param name="LinearReal">The real part in terms of its one real variable; 0 if it has none.</param>
internal readonly record struct FlowQuantities(int Flow, int Current, int LinearReal);

/// <summary>The number that a proof has for each thing in a <see cref="PolarModel"/>. Filled in by its opening.</summary>
internal sealed class PolarQuantities(PolarModel model, ProofSetting setting)
{
    public PolarModel Model => model;

    public ProofSetting Setting => setting;

    /// <summary>For each range: a real variable, a phasor, an angle, or a part of a flow.</summary>
    public int[] Ranges { get; } = setting.RangeQuantities = new int[model.RangeCount];

    /// <summary>The real and the imaginary part of each phasor.</summary>
    public (int Real, int Imaginary)[] Parts { get; } = new (int, int)[model.PhasorCount];

    /// <summary>Each constraint's function, in polar terms.</summary>
    public int[] Constraints { get; } = new int[model.Constraints.Count];

    /// <summary>The cost in polar terms, less the model's own: zero.</summary>
    public int CostExcess { get; set; }

    public FlowQuantities[] Flows { get; } = new FlowQuantities[model.Flows.Count];

    /// <summary>For each link, the part of its flow plus its rest.</summary>
    public int[] Links { get; } = new int[model.FlowLinks.Count];

    public int Phasor(int phasor) => Ranges[model.SquareRange(phasor)];

    public int Angle(int pair) => Ranges[model.SectorRange(pair)];

    public int RealOf(int pair) => Angle(pair) - 2;

    public int ImaginaryOf(int pair) => Angle(pair) - 1;

    public ProofTerm[] Terms(PolarFunction function, double factor = 1) =>
    [
        new(factor * function.Constant),
        .. function.Reals.Select(term => new ProofTerm(factor * term.Coefficient, Ranges[term.Index])),
        .. function.Products.Select(term => new ProofTerm(
            factor * term.Coefficient, Ranges[model.Products[term.Index].First], Ranges[model.Products[term.Index].Second])),
        .. function.Squares.Select(term => new ProofTerm(factor * term.Coefficient, Phasor(term.Index))),
        .. function.Pairs.Select(term => new ProofTerm(factor * term.Coefficient.Real, RealOf(term.Pair))),
        .. function.Pairs.Select(term => new ProofTerm(-factor * term.Coefficient.Imaginary, ImaginaryOf(term.Pair))),
    ];

    /// <summary>The real part of a multiple of a combination of phasors.</summary>
    public ProofTerm[] Terms(PhasorTerm[] combination, Complex factor) =>
    [
        .. combination.Select(term => new ProofTerm((factor * term.Coefficient).Real, Parts[term.Phasor].Real)),
        .. combination.Select(term => new ProofTerm(-(factor * term.Coefficient).Imaginary, Parts[term.Phasor].Imaginary)),
    ];
}
