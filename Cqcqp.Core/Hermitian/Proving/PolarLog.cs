using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Hermitian;

/// <summary>Writes the steps that narrow a node's ranges in the Hermitian lifting. One thread.</summary>
/// <param name="quantities">The proof's numbers.</param>
/// <param name="steps">Takes the steps.</param>
/// <param name="space">The lifted rows, which tell how much rounding costs; null during the opening.</param>
internal sealed class PolarLog(PolarQuantities quantities, ProofLog steps, LiftedSpace? space)
{
    /// <summary>An arc that replaces the whole circle must leave a gap far wider than rounding.</summary>
    public const double WidestFirstArc = 6.28;

    /// <summary>Makes an arc around a middle a whole turn, whatever the rounding.</summary>
    private const double OverHalfTurn = Math.PI + 1e-6;

    /// <summary>Keeps a slice of an arc strictly outside a half-plane.</summary>
    private const double CosineMargin = 1e-12;

    private readonly PolarModel _model = quantities.Model;

    public PolarQuantities Quantities => quantities;

    public ProofLog Steps => steps;

    public void Narrow(int index, Interval old, Interval claim, Reason reason)
    {
        int quantity = quantities.Ranges[index];
        if (_model.IsSector(index) && Arc.IsCircle(old) && !claim.IsEmpty)
        {
            steps.Turn(quantity, new(claim.Middle - OverHalfTurn, claim.Middle + OverHalfTurn));
        }

        switch (reason.Kind)
        {
            case ReasonKind.Claimed:
                break;
            case ReasonKind.Around:
                steps.Evaluate(quantity, claim, quantities.Phasor(reason.First));
                break;
            case ReasonKind.Arc:
                steps.Cycle(quantity, claim, reason.First);
                break;
            case ReasonKind.Cycle:
                var (start, first) = (_model.Pairs[index - _model.SectorRange(0)].First, _model.Pairs[reason.First]);
                int[] path = first.First == start || first.Second == start
                    ? [reason.First, reason.Second]
                    : [reason.Second, reason.First];
                steps.Cycle(quantity, claim, Array.ConvertAll(path, quantities.Angle));
                break;
            default:
                steps.Shave(quantity, claim, RowOf(reason));
                break;
        }
    }

    /// <summary>The row cannot reach its range.</summary>
    public void Refute(Reason reason) => steps.Evaluate(RowOf(reason), Intervals.Empty);

    /// <summary>The range of a flow's part that follows from its link.</summary>
    public void Link(int link, Interval claim)
    {
        int part = _model.FlowRange(_model.FlowLinks[link].Flow, _model.FlowLinks[link].IsImaginary);
        steps.Derive(quantities.Ranges[part], claim, 1, quantities.Links[link]);
    }

    /// <summary>
    /// Gives back the whole circle to the sectors that have it where the search goes on, and with it their turn.
    /// </summary>
    public void Release(Ranges narrowed, Ranges kept)
    {
        for (int index = _model.SectorRange(0); _model.IsSector(index); index++)
        {
            if (Arc.IsCircle(kept[index]) && narrowed[index] != kept[index])
            {
                steps.Turn(quantities.Ranges[index], kept[index]);
            }
        }
    }

    /// <summary>Proves a relaxation's bound, and what its multipliers say of single rows. Its cuts are then forgotten.</summary>
    /// <param name="relaxed">The relaxation.</param>
    /// <param name="claims">On quantities that have multipliers.</param>
    /// <param name="useClaims">Takes further steps while the cuts are still defined.</param>
    public void Conclude(RelaxedPoint relaxed, IEnumerable<(int Quantity, Interval Range)> claims, Action? useClaims = null)
    {
        int kept = steps.Count;
        var proof = relaxed.Problem.Proof!;
        var combination = proof.Combine(relaxed.Certificate!, quantities.Setting.Cost);
        steps.Append(proof.Cuts);

        // A quantity has no multiplier if those of its two ends cancel. They then bear a claim only where no point is left.
        claims = claims.Prepend(quantities.Setting.CostAtLeast(relaxed.Bound));
        steps.Combine(combination, [.. claims.Where(claim => combination.Has(claim.Quantity))]);
        useClaims?.Invoke();
        steps.Forget(kept);
    }

    /// <summary>Defines the projection of a pair's product on a direction.</summary>
    public int Projection(int pair, Complex direction) =>
        steps.Sum(new(direction.Real, quantities.RealOf(pair)), new(direction.Imaginary, quantities.ImaginaryOf(pair)));

    /// <summary>
    /// The arc of a product whose projection on a unit direction is at least some value. It may be empty, or all.
    /// </summary>
    public Interval ArcOf(int pair, Complex direction, double least, Ranges ranges)
    {
        var (first, second, _) = _model.Bounds(pair, ranges);
        var magnitude = first.Times(second);
        double cosine = least / (least < 0 ? magnitude.Lower : magnitude.Upper);
        cosine -= CosineMargin * (1 + Math.Abs(cosine));
        return cosine > 1 ? Intervals.Empty
            : cosine > -1 ? new(direction.Phase - Math.Acos(cosine), direction.Phase + Math.Acos(cosine))
            : Interval.All;
    }

    /// <summary>Narrows a line's sector to an arc that its flow's box gives, by one half-plane for each end.</summary>
    /// <param name="flow">The line, with S = α·w + β·v[hub]·conj(v[other]).</param>
    /// <param name="alpha">Its α.</param>
    /// <param name="beta">Its β.</param>
    /// <param name="arc">Of v[hub]·conj(v[other]).</param>
    /// <param name="editor">Takes the sector.</param>
    public void NarrowByFlow(int flow, Complex alpha, Complex beta, Interval arc, RangeEditor editor)
    {
        int hub = _model.Flows[flow].Hub;
        int pair = _model.Flows[flow].LinePair;
        foreach (var side in space is null ? [] : Sides.Both)
        {
            var inward = Complex.FromPolarCoordinates(1, arc.End(side) + (side.Sign() * Math.PI / 2));
            var factor = Complex.Conjugate(inward) / beta;
            (int Range, double Factor)[] multiples =
            [
                (_model.FlowRange(flow, false), factor.Real),
                (_model.FlowRange(flow, true), -factor.Imaginary),
                (_model.SquareRange(hub), -(factor * alpha).Real),
            ];
            double least = multiples.Sum(term => editor.Ranges[term.Range].Times(term.Factor).Lower)
                - multiples.Sum(term => Rounding(term.Range, term.Factor))
                - Rounding(_model.SectorRange(pair), 2);
            var direction = _model.Pairs[pair].First == hub ? inward : Complex.Conjugate(inward);
            var proven = ArcOf(pair, direction, least, editor.Ranges);
            if (editor.Narrows(_model.SectorRange(pair), proven))
            {
                int projection = Projection(pair, direction);
                var combination = new Combination().Add(projection, -1);
                Array.ForEach(multiples, term => combination.Add(quantities.Ranges[term.Range], term.Factor));
                steps.Combine(combination, (projection, Interval.AtLeast(least)));
                editor.Tighten(_model.SectorRange(pair), proven, Reason.Row(projection));
                steps.Forget(projection);
            }
        }

        double Rounding(int range, double factor) =>
            Math.Abs(factor) * space!.Allowance(range) * Certifier.Rounding / Rounded.Chain;
    }

    private int RowOf(Reason reason) => reason.Kind switch
    {
        ReasonKind.Cost => quantities.CostExcess,
        ReasonKind.Constraint => quantities.Constraints[reason.First],
        ReasonKind.Link => quantities.Links[reason.First],
        ReasonKind.Part => quantities.Ranges[reason.First],
        _ => reason.First,
    };
}
