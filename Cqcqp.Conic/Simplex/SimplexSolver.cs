using Cqcqp.Conic.Bounds;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Simplex;

/// <summary>
/// The simplex method for small linear programs over a finite box. Asked for the same problem with other costs, it goes on from
/// the last vertex in a few pivots, which is what makes optimisation-based tightening affordable in the tree. Its multipliers go
/// through the safe bound, so its own rounding errors can only weaken a result. Keep one for each thread.
/// </summary>
internal sealed class SimplexSolver
{
    private const double FeasibilityTolerance = 1e-9;
    private const double OptimalityTolerance = 1e-9;
    private const double SmallestPivot = 1e-8;

    private readonly SafeBound _safeBound = new();
    private readonly SimplexVertex _vertex = new();
    private ConicProblem? _feasibleFor;
    private int _pivotsLeft;

    /// <summary>Minimises over the rows and the options' box, with the options' costs if it has any.</summary>
    public ConicResult Solve(ConicProblem problem, ConicOptions options, CancellationToken token)
    {
        ReadOnlySpan<double> costs = options.Costs.IsEmpty ? problem.Costs : options.Costs.Span;
        double scale = Vectors.NormInf(costs) is > 1e-200 and double largest ? largest : 1;
        double workBefore = _vertex.Work;
        var multipliers = new double[problem.RowCount];
        _pivotsLeft = 200 + (8 * problem.VariableCount);
        bool isFeasible = _feasibleFor == problem;
        if (!isFeasible)
        {
            _vertex.Start(problem, options.Lower.Span, options.Upper.Span, costs, scale);
            isFeasible = RestoreFeasibility(problem, options, multipliers, token, out bool isProvenEmpty);
            if (isProvenEmpty)
            {
                _feasibleFor = null;
                return new(problem, _vertex.Point.ToArray(), multipliers)
                {
                    Status = ConicStatus.Infeasible,
                    SafeBound = double.PositiveInfinity,
                    Work = _vertex.Work - workBefore,
                };
            }
        }

        _vertex.Price(costs, scale);
        if (isFeasible)
        {
            Descend(token);
        }

        _vertex.RowMultipliers(_vertex.Multipliers, scale, multipliers);
        double bound = _safeBound.Bound(problem, options.Costs.Span, multipliers, options.Lower.Span, options.Upper.Span, []);
        double objective = Vectors.Dot<double>(costs, _vertex.Point) + (options.Costs.IsEmpty ? problem.CostConstant : 0);
        bool isOptimal = isFeasible && Math.Abs(objective - bound) <= (1e-6 * scale) + (1e-10 * Math.Abs(objective));

        // A gap shows that the inverse has drifted, and the next solve starts afresh.
        _feasibleFor = isOptimal ? problem : null;
        return new(problem, _vertex.Point.ToArray(), multipliers)
        {
            Status = isOptimal ? ConicStatus.Optimal : ConicStatus.Stalled,
            Objective = objective,
            SafeBound = bound,
            Work = _vertex.Work - workBefore + (100.0 * problem.Rows.Length),
        };
    }

    /// <summary>The dual method. False if it ends without a feasible vertex.</summary>
    private bool RestoreFeasibility(
        ConicProblem problem, ConicOptions options, double[] multipliers, CancellationToken token, out bool isProvenEmpty)
    {
        isProvenEmpty = false;
        while (_pivotsLeft-- > 0 && !token.IsCancellationRequested)
        {
            int entering = _vertex.MostViolated(FeasibilityTolerance, out int sign);
            if (entering < 0)
            {
                return true;
            }

            var rates = _vertex.LoadRates(entering, sign);
            int leaving = DualRatioTest(rates);
            if (leaving >= 0)
            {
                _vertex.LoadEdge(leaving);
                _vertex.Pivot(entering, sign, leaving);
                continue;
            }

            _vertex.RowMultipliers(rates, -1, multipliers);
            if (entering < multipliers.Length)
            {
                multipliers[entering] = sign;
            }

            double margin = _safeBound.InfeasibilityMargin(problem, multipliers, options.Lower.Span, options.Upper.Span);
            isProvenEmpty = margin > FeasibilityTolerance / 2;
            if (isProvenEmpty)
            {
                return false;
            }

            _vertex.AcceptAsMet(entering);
        }

        return false;
    }

    /// <summary>Harris' two passes: the largest pivot among those whose multiplier reaches zero at about the same step.</summary>
    private int DualRatioTest(ReadOnlySpan<double> rates)
    {
        ReadOnlySpan<double> multipliers = _vertex.Multipliers;
        double step = double.PositiveInfinity;
        for (int place = 0; place < rates.Length; place++)
        {
            if (rates[place] > SmallestPivot && !_vertex.IsEquality(place))
            {
                step = Math.Min(step, (Math.Max(0, multipliers[place]) + OptimalityTolerance) / rates[place]);
            }
        }

        int leaving = -1;
        double largest = SmallestPivot;
        for (int place = 0; place < rates.Length; place++)
        {
            if (rates[place] > largest && multipliers[place] <= step * rates[place] && !_vertex.IsEquality(place))
            {
                largest = rates[place];
                leaving = place;
            }
        }

        return leaving;
    }

    /// <summary>The primal method, along the steepest edges.</summary>
    private void Descend(CancellationToken token)
    {
        while (_pivotsLeft-- > 0 && !token.IsCancellationRequested)
        {
            int leaving = _vertex.SteepestEdge(OptimalityTolerance);
            if (leaving < 0)
            {
                return;
            }

            _vertex.LoadEdge(leaving);
            int entering = _vertex.FirstBlocking(FeasibilityTolerance, SmallestPivot, out int sign);
            if (entering < 0 || Math.Abs(_vertex.LoadRates(entering, sign)[leaving]) < SmallestPivot / 2)
            {
                return;
            }

            _vertex.Pivot(entering, sign, leaving, forwardOnly: true);
        }
    }
}
