using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Heuristics.Local;

/// <summary>
/// Groups the complex variables whose phases matter relative to each other. Where nothing ties a group to the real axis, turning
/// all its members together changes nothing, and Newton's equations are singular until one phase is fixed.
/// </summary>
internal sealed class PhaseGroups
{
    private readonly DisjointSets _groups;
    private readonly bool[] _isTied;

    public PhaseGroups(Model model, ProgramRows rows)
    {
        _groups = new(model.Variables.Count);
        _isTied = new bool[model.Variables.Count];
        foreach (var variable in model.Variables)
        {
            _isTied[variable.Index] =
                variable.RealRange != Interval.All || variable.ImaginaryRange != Interval.All
                    || !Arc.IsCircle(variable.PhaseRange);
        }

        Read(rows.Polynomials[0], mayTurn: false);
        for (int i = 0; i < rows.Rows.Count; i++)
        {
            var row = rows.Rows[i];
            bool hasPartner = i + 1 < rows.Rows.Count && rows.Rows[i + 1].Polynomial == row.Polynomial;
            bool isZero = hasPartner && row.Range == Interval.Exactly(0) && rows.Rows[i + 1].Range == row.Range;
            Read(rows.Polynomials[row.Polynomial], mayTurn: row.Kind == RowKind.Disc || isZero);
            i += hasPartner ? 1 : 0;
        }

        foreach (int k in rows.PhaseDifferences)
        {
            var difference = (PhaseDifferenceConstraint)model.Constraints[k];
            _groups.Join(difference.First, difference.Second);
        }

        for (int v = 0; v < _isTied.Length; v++)
        {
            _isTied[GroupOf(v)] |= _isTied[v];
        }
    }

    /// <summary>The variable that represents the group.</summary>
    public int GroupOf(int variable) => _groups.Find(variable);

    public bool CanTurn(int variable) => !_isTied[GroupOf(variable)];

    // A linear form may turn with its variables when only its magnitude matters.
    private void Read(Monomial[] terms, bool mayTurn)
    {
        if (mayTurn && Array.TrueForAll(
            terms, term => term.First.IsOne && term.Second.IsComplex && term.Second.IsConjugated == terms[0].Second.IsConjugated))
        {
            foreach (var term in terms)
            {
                _groups.Join(terms[0].Second.Variable, term.Second.Variable);
            }

            return;
        }

        foreach (var (first, second, _) in terms)
        {
            if (first.IsComplex && second.IsComplex && first.IsConjugated != second.IsConjugated)
            {
                _groups.Join(first.Variable, second.Variable);
            }
            else
            {
                Tie(first);
                Tie(second);
            }
        }
    }

    private void Tie(Factor factor)
    {
        if (factor.IsComplex)
        {
            _isTied[factor.Variable] = true;
        }
    }
}
