using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Cqcqp.Conic;

/// <summary>
/// The best iterate of a conic solve, or a certificate. The multipliers z belong to the Lagrangian
/// objective − Σ ⟨z, expression⟩, so those of inequalities, cones and blocks lie in their cones.
/// </summary>
public sealed class ConicResult
{
    internal ConicResult(ConicProblem problem, double[] point, double[] multipliers)
    {
        Problem = problem;
        Point = ImmutableCollectionsMarshal.AsImmutableArray(point);
        Multipliers = multipliers;
    }

    /// <summary>How the solve ended.</summary>
    public ConicStatus Status { get; internal init; }

    /// <summary>
    /// The variables' values; for <see cref="ConicStatus.Unbounded"/>, a direction along which the objective falls.
    /// </summary>
    public ImmutableArray<double> Point { get; }

    /// <summary>The objective at <see cref="Point"/>.</summary>
    public double Objective { get; internal init; }

    /// <summary>The dual objective of the multipliers: a lower bound as far as they are feasible.</summary>
    public double DualObjective { get; internal init; }

    /// <summary>The relative violation of the constraints by the point.</summary>
    public double PrimalResidual { get; internal init; }

    /// <summary>The relative violation of the dual's equations by the multipliers.</summary>
    public double DualResidual { get; internal init; }

    /// <summary>The number of iterations.</summary>
    public int Iterations { get; internal init; }

    /// <summary>
    /// A proven lower bound on the objective over the feasible points in the options' box: +∞ if there are none, and −∞ if
    /// nothing is proven or no box was given.
    /// </summary>
    internal double SafeBound { get; init; } = double.NegativeInfinity;

    /// <summary>
    /// The r = c − Fᵀz of the safe bound; empty without a box. Every feasible y in the box has
    /// objective ≥ SafeBound + Σ r_j·(y_j − side_j), where side_j is the lower side if r_j > 0 and else the upper one.
    /// </summary>
    internal double[] ReducedCosts { get; init; } = [];

    /// <summary>A deterministic estimate of the floating-point operations spent.</summary>
    internal double Work { get; init; }

    /// <summary>About the memory that the solve took.</summary>
    internal double Bytes { get; init; }

    internal ConicProblem Problem { get; }

    /// <summary>One multiplier for each problem row; see <see cref="BlockShape"/> for those of blocks.</summary>
    internal double[] Multipliers { get; }

    /// <summary>The multiplier of an equality.</summary>
    public double EqualityMultiplier(int equality) => Multipliers[Checked(equality, Problem.EqualityCount)];

    /// <summary>The nonnegative multiplier of an inequality.</summary>
    public double InequalityMultiplier(int inequality) =>
        Multipliers[Problem.EqualityCount + Checked(inequality, Problem.InequalityCount)];

    /// <summary>One entry of the multiplier of a second-order cone.</summary>
    public double ConeMultiplier(int cone, int entry)
    {
        SecondOrderShape shape = Problem.SecondOrderCones[Checked(cone, Problem.SecondOrderConeCount)];
        return Multipliers[shape.Offset + Checked(entry, shape.Dimension)];
    }

    /// <summary>One entry of the positive semidefinite multiplier Z of a block S, where ⟨Z, S⟩ is the trace of ZS.</summary>
    public Complex BlockMultiplier(int block, int row, int column)
    {
        BlockShape shape = Problem.Blocks[Checked(block, Problem.BlockCount)];
        if (Checked(row, shape.Order) < Checked(column, shape.Order))
        {
            return Complex.Conjugate(BlockMultiplier(block, column, row));
        }

        double real = Multipliers[shape.RealRow(row, column)];
        if (row == column)
        {
            return real;
        }

        return new Complex(real / 2, shape.IsHermitian ? Multipliers[shape.ImaginaryRow(row, column)] / 2 : 0);
    }

    private static int Checked(int index, int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, count);
        return index;
    }
}
