using System.Runtime.CompilerServices;
using Cqcqp.Conic.Simplex;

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
    private double[] _sizes = [];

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

    /// <summary>The same for a linear program, which is also charged for the errors in its rows.</summary>
    /// <param name="program">The constraints.</param>
    /// <param name="withCost">False for a zero objective.</param>
    /// <param name="multipliers">Any values, one for each constraint. Those that cannot be used are set to zero.</param>
    /// <param name="reducedCosts">Receives r rounded towards zero.</param>
    public double Bound(LinearProgram program, bool withCost, Span<double> multipliers, Span<double> reducedCosts)
    {
        int count = program.VariableCount;
        ReadOnlySpan<double> lower = program.Lower;
        ReadOnlySpan<double> upper = program.Upper;
        var sizes = Buffers.Zeroed(ref _sizes, count);
        multipliers[..count].Clear();
        (withCost ? program.Costs : sizes).CopyTo(reducedCosts);
        double sum = withCost ? program.CostConstant : 0;
        double rowErrors = withCost ? program.CostError : 0;
        double error = 0;
        for (int row = count; row < lower.Length; row++)
        {
            double multiplier = multipliers[row];
            if (multiplier == 0 || !double.IsFinite(multiplier) || (multiplier < 0 && lower[row] != upper[row]))
            {
                multipliers[row] = 0;
                continue;
            }

            double term = multiplier * lower[row];
            double charge = 2 * Math.Abs(multiplier) * program.Errors[row];
            sum += term;
            rowErrors += charge;
            error += (Epsilon * (Math.Abs(term) + Math.Abs(sum))) + (lower[row] == upper[row] ? charge : 0);
            var columns = program.Matrix.Columns(row);
            var values = program.Matrix.Values(row);
            for (int place = 0; place < columns.Length; place++)
            {
                double product = values[place] * multiplier;
                double rest = reducedCosts[columns[place]] -= product;
                sizes[columns[place]] += Math.Abs(product) + Math.Abs(rest) + Tiny;
            }
        }

        double growth = 2 * rowErrors / program.ErrorReach;
        for (int j = 0; j < count; j++)
        {
            double radius = (Epsilon * sizes[j]) + (double.IsFinite(upper[j] - lower[j]) ? 0 : growth);
            reducedCosts[j] = AddColumn(reducedCosts[j], radius, lower[j], upper[j], ref sum, ref error);
        }

        return Finish(sum, error);
    }

    private static double Evaluate(
        ConicProblem problem, ReadOnlySpan<double> costs, double constant, ReadOnlySpan<double> multipliers,
        ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> reducedCosts)
    {
        (double sum, double error) = Reduce(problem, problem.VariableCount, constant, multipliers);
        for (int j = 0; j < problem.VariableCount; j++)
        {
            (double r, double radius) = Reduce(problem, j, costs.IsEmpty ? 0 : costs[j], multipliers);
            double reduced = AddColumn(r, radius, lower[j], upper[j], ref sum, ref error);
            if (!reducedCosts.IsEmpty)
            {
                reducedCosts[j] = reduced;
            }
        }

        return Finish(sum, error);
    }

    /// <summary>Adds the least of r·y over a range, for any r within a radius, and returns r rounded towards zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double AddColumn(double r, double radius, double lower, double upper, ref double sum, ref double error)
    {
        double least = radius == 0 ? r : Math.BitDecrement(r - radius);
        double most = radius == 0 ? r : Math.BitIncrement(r + radius);
        double term = Math.Min(LeastProduct(least, lower, upper), LeastProduct(most, lower, upper));
        sum += term;
        error += Epsilon * (Math.Abs(term) + Math.Abs(sum));
        return least > 0 ? least : most < 0 ? most : 0;
    }

    private static double Finish(double sum, double error) =>
        double.IsFinite(error) && double.IsFinite(sum) ? Math.BitDecrement(sum - (error + Tiny)) : double.NegativeInfinity;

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
