using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Hermitian;

/// <summary>What makes the multipliers of a <see cref="LiftedProblem"/> a step of a proof. Immutable once it is made.</summary>
/// <param name="Cuts">The steps that define the problem's cuts, which must come first.</param>
/// <param name="Rows">
/// Each equality and inequality as a multiple of a quantity. A row in one real variable and its square needs none, since the
/// checker bounds a parabola exactly.
/// </param>
/// <param name="Discs">Each second-order cone's quantity, or 0 for that of such a square.</param>
/// <param name="Diagonals">For each variable, its quantity if it is a squared magnitude, or else 0.</param>
/// <param name="Squares">The parts of the vertices, in an order without fill.</param>
/// <param name="Certifier">Rounds the multipliers, and tells what they prove.</param>
internal sealed record LiftedProof(
    ProofLog Cuts, Multiple[] Rows, int[] Discs, int[] Diagonals, int[] Squares, Certifier Certifier)
{
    public Certificate Certify(ConicResult result, double[] costs, double slack) => double.IsPositiveInfinity(result.SafeBound)
        ? Certifier.Refutation(result.Multipliers, variable => Diagonals[variable] > 0)
        : Certifier.Of(result.Multipliers, costs, variable => Diagonals[variable] > 0, slack);

    /// <summary>The combination that bounds a target from below, or without one, shows that there is no point.</summary>
    public Combination Combine(Certificate certificate, Multiple target)
    {
        var combination = new Combination { Squares = Squares };
        combination.Add(target.Quantity, double.IsPositiveInfinity(certificate.Bound) ? 0 : -target.Factor);
        for (int row = 0; row < Rows.Length; row++)
        {
            combination.Add(Rows[row].Quantity, Rows[row].Factor * certificate.Rows[row]);
        }

        for (int variable = 0; variable < Diagonals.Length; variable++)
        {
            combination.Add(Diagonals[variable], certificate.Columns[variable]);
        }

        for (int cone = 0; cone < Discs.Length; cone++)
        {
            int row = Rows.Length + (3 * cone);
            var multiplier = new Complex(certificate.Rows[row + 1], certificate.Rows[row + 2]);
            if (Discs[cone] > 0 && multiplier != 0)
            {
                combination.Discs[Discs[cone]] = multiplier;
            }
        }

        return combination;
    }
}
