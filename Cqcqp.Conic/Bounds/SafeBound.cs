namespace Cqcqp.Conic.Bounds;

/// <summary>
/// Lower bounds that hold in exact arithmetic for any multipliers. With z in the dual cone and r = c − Fᵀz, every feasible y in a
/// box has cᵀy ≥ −hᵀz + Σ min(r_j·l_j, r_j·u_j). The multipliers are first moved into their cones, in place, and every sum is
/// charged with a bound on its rounding error. An instance keeps its scratch memory and is not thread-safe.
/// </summary>
internal sealed class SafeBound
{
    /// <summary>Twice the unit roundoff, which leaves room for the rounding of the error bounds themselves.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    /// <summary>Exceeds what any sum here can lose to underflow.</summary>
    public const double Tiny = 1e-290;

    private readonly ConeRepair _repair = new();

    /// <summary>
    /// A proven lower bound on the objective over the feasible points in the box; −∞ if there is none to be had.
    /// </summary>
    /// <param name="problem">The constraints.</param>
    /// <param name="costs">Costs in place of the problem's objective and its constant; or empty.</param>
    /// <param name="multipliers">
    /// Any values, one for each row, as in <see cref="ConicResult.Multipliers"/>. Repaired in place.
    /// </param>
    /// <param name="lower">The box's lower sides, which may be infinite.</param>
    /// <param name="upper">Its upper sides.</param>
    /// <param name="reducedCosts">Empty, or receives r rounded towards zero; see <see cref="ConicResult.ReducedCosts"/>.</param>
    public double Bound(
        ConicProblem problem, ReadOnlySpan<double> costs, Span<double> multipliers, ReadOnlySpan<double> lower,
        ReadOnlySpan<double> upper, Span<double> reducedCosts)
    {
        _repair.Repair(problem, multipliers);
        return costs.IsEmpty
            ? Evaluate(problem, problem.Costs, problem.CostConstant, multipliers, lower, upper, reducedCosts)
            : Evaluate(problem, costs, 0, multipliers, lower, upper, reducedCosts);
    }

    /// <summary>The bound for a zero objective. If it is positive, no point in the box is feasible.</summary>
    public double InfeasibilityMargin(
        ConicProblem problem, Span<double> multipliers, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        _repair.Repair(problem, multipliers);
        return Evaluate(problem, [], 0, multipliers, lower, upper, []);
    }

    private static double Evaluate(
        ConicProblem problem, ReadOnlySpan<double> costs, double constant, ReadOnlySpan<double> multipliers,
        ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> reducedCosts)
    {
        (double sum, double error) = Reduce(problem, problem.VariableCount, constant, multipliers);
        for (int j = 0; j < problem.VariableCount; j++)
        {
            (double r, double radius) = Reduce(problem, j, costs.IsEmpty ? 0 : costs[j], multipliers);
            double least = radius == 0 ? r : Math.BitDecrement(r - radius);
            double most = radius == 0 ? r : Math.BitIncrement(r + radius);
            double term = Math.Min(LeastProduct(least, lower[j], upper[j]), LeastProduct(most, lower[j], upper[j]));
            sum += term;
            error += Epsilon * (Math.Abs(term) + Math.Abs(sum));
            if (!reducedCosts.IsEmpty)
            {
                reducedCosts[j] = least > 0 ? least : most < 0 ? most : 0;
            }
        }

        double bound = Math.BitDecrement(sum - (error + Tiny));
        return double.IsFinite(error) && double.IsFinite(sum) ? bound : double.NegativeInfinity;
    }

    /// <summary>start − zᵀ(column of [F h]), with a running bound on its error.</summary>
    private static (double Value, double Error) Reduce(
        ConicProblem problem, int column, double start, ReadOnlySpan<double> multipliers)
    {
        double sum = start;
        double size = 0;
        for (int place = problem.ColumnStarts[column]; place < problem.ColumnStarts[column + 1]; place++)
        {
            double multiplier = multipliers[problem.Rows[place]];
            if (multiplier != 0)
            {
                double product = problem.Values[place] * multiplier;
                sum -= product;
                size += Math.Abs(product) + Math.Abs(sum) + Tiny;
            }
        }

        return (sum, Epsilon * size);
    }

    private static double LeastProduct(double factor, double lower, double upper) =>
        factor == 0 ? 0 : factor * (factor > 0 ? lower : upper);
}
