using Cqcqp.Conic;
using Cqcqp.Conic.Bounds;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Hermitian;

/// <summary>A conic problem over some of the lifted columns.</summary>
/// <param name="Problem">The problem.</param>
/// <param name="Lower">With <paramref name="Upper"/>, a box that holds every rank-one point of the node.</param>
/// <param name="Upper">The upper sides of that box.</param>
/// <param name="Columns">The column of each variable.</param>
/// <param name="EqualityRoundings">How far rounding may have moved each equality.</param>
internal sealed record LiftedProblem(
    ConicProblem Problem, double[] Lower, double[] Upper, int[] Columns, double[] EqualityRoundings)
{
    /// <summary>The variable of each column that has one.</summary>
    public Dictionary<int, int> Variables { get; } =
        Enumerable.Range(0, Columns.Length).ToDictionary(variable => Columns[variable]);

    /// <summary>Where each inequality comes from; not kept for a neighbourhood.</summary>
    public RowOrigin[] Origins { get; init; } = [];

    /// <summary>The pattern's columns, and then the moments.</summary>
    public int ColumnCount { get; init; }

    /// <summary>The vertices on which each moment depends.</summary>
    public int[][] MomentVertices { get; init; } = [];

    /// <summary>Whether the last inequality is the cutoff.</summary>
    public bool HasCutoff { get; init; }

    /// <summary>Present when a proof is written.</summary>
    public LiftedProof? Proof { get; init; }

    public ConicOptions Options => new() { Lower = Lower, Upper = Upper, ChordalConversion = false };

    /// <summary>The solver's safe bound, less what the rounding of the equalities may be worth.</summary>
    public double ProvenBound(ConicResult result)
    {
        double charge = 0;
        for (int equality = 0; equality < EqualityRoundings.Length; equality++)
        {
            charge += Math.Abs(result.EqualityMultiplier(equality)) * EqualityRoundings[equality];
        }

        // A proof of infeasibility must survive the same charge.
        if (double.IsPositiveInfinity(result.SafeBound) && charge > 0
            && !(new SafeBound().InfeasibilityMargin(Problem, result.Multipliers.ToArray(), Lower, Upper) > charge))
        {
            return double.NegativeInfinity;
        }

        return double.IsFinite(charge) ? result.SafeBound - charge : double.NegativeInfinity;
    }

    public bool Has(LiftedRow row) => Array.TrueForAll(row.Terms, term => Variables.ContainsKey(term.Variable));

    /// <summary>The costs that minimise a combination of two rows without constants.</summary>
    public double[] CostsOf(double firstFactor, LiftedRow first, double secondFactor = 0, LiftedRow? second = null)
    {
        double[] costs = new double[Columns.Length];
        AddTo(costs, firstFactor, first);
        AddTo(costs, secondFactor, second);
        return costs;
    }

    public void AddTo(double[] costs, double factor, LiftedRow? row) =>
        Array.ForEach(row?.Terms ?? [], term => costs[Variables[term.Variable]] += factor * term.Coefficient);

    /// <summary>A point by columns, with NaN where the problem has no variable.</summary>
    public double[] ToColumns(ReadOnlySpan<double> point)
    {
        double[] values = new double[ColumnCount];
        Array.Fill(values, double.NaN);
        for (int variable = 0; variable < Columns.Length; variable++)
        {
            values[Columns[variable]] = point[variable];
        }

        return values;
    }
}
