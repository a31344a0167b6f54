using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Hermitian;

/// <summary>Applies the findings of one round of OBBT, and writes the steps for those that narrow a range. One thread.</summary>
internal sealed class ObbtProof(PolarLog log, ObbtProblem prepared, RangeEditor editor)
{
    private readonly PolarModel _model = log.Quantities.Model;
    private readonly LiftedProof _proof = prepared.Problem.Proof!;
    private readonly int _kept = log.Steps.Count;
    private bool _hasCuts;

    public void Apply(int range, ObbtFinding finding)
    {
        var (direction, certificate) = finding;
        var least = Interval.AtLeast(certificate.Bound);
        int pair = range - _model.SectorRange(0);
        if (double.IsPositiveInfinity(certificate.Bound))
        {
            Refute(certificate);
        }
        else if (_model.IsSector(range))
        {
            var arc = log.ArcOf(pair, direction, certificate.Bound, editor.Ranges);
            if (editor.Narrows(range, arc))
            {
                DefineCuts();
                int projection = log.Projection(pair, direction);
                log.Steps.Combine(_proof.Combine(certificate, new(projection, 1)), (projection, least));
                editor.Tighten(range, arc, Reason.Row(projection));
                log.Steps.Forget(projection);
            }
        }
        else if (editor.Narrows(range, least.Times(direction.Real)))
        {
            ApplyLinear(range, direction.Real, certificate);
        }
    }

    public void End()
    {
        if (prepared is { IsEmpty: true, Refutation: { } refutation })
        {
            Refute(refutation);
        }

        log.Steps.Forget(_kept);
    }

    /// <summary>The target is a copy of the quantity, since the quantity's own range may have a multiplier too.</summary>
    private void ApplyLinear(int range, double sign, Certificate certificate)
    {
        DefineCuts();
        int quantity = log.Quantities.Ranges[range];
        int target = log.Steps.Sum(new ProofTerm(sign, quantity));
        log.Steps.Combine(_proof.Combine(certificate, new(target, 1)), (target, Interval.AtLeast(certificate.Bound)));
        editor.Tighten(range, Interval.AtLeast(certificate.Bound).Times(sign), Reason.Row(target));
        log.Steps.Forget(target);
    }

    private void Refute(Certificate certificate)
    {
        if (!editor.IsEmpty)
        {
            DefineCuts();
            log.Steps.Combine(_proof.Combine(certificate, default));
            editor.MarkEmpty(default);
        }
    }

    private void DefineCuts()
    {
        if (!_hasCuts)
        {
            log.Steps.Append(_proof.Cuts);
            _hasCuts = true;
        }
    }
}
