using System.Numerics;
using Cqcqp.Core.Heuristics;

namespace Cqcqp.Core.Real;

/// <summary>
/// Tells the points that owe their cost or their feasibility to the rounding of an expanded sum of squares. A local solve can run
/// off to them along a direction that ought to be flat, and they would undercut the optimum of the sum itself. Thread-safe.
/// </summary>
internal sealed class SquaresCheck(Model model, SolveOptions options, CancellationToken token)
{
    /// <summary>Nearer to the origin, a point has no more rounding than the function's own constant and slopes have.</summary>
    private const double Far = 100;

    /// <summary>A cost may be lower than its sum of squares by this share, which is far below the usual gaps.</summary>
    private const double CostNoise = 1e-7;

    private readonly Lazy<(RealModel Given, RealModel? Squares)> _forms = new(() =>
    {
        var given = RealSplit.Of(model);
        return (given, Residuals.Introduce(given, given.Bounds(), token));
    });

    /// <summary>
    /// The point; or null if it is one of those, or if it is far out and the run stops before that can be told.
    /// </summary>
    public FeasiblePoint? Filter(FeasiblePoint? point)
    {
        try
        {
            bool isNear = point is null || Array.TrueForAll(point.Values, value => value.Magnitude < Far);
            return isNear || Agrees(point!.Values, point.Cost) ? point : null;
        }
        catch (OperationCanceledException) when (token.IsCancellationRequested)
        {
            return null;
        }
    }

    private static double Noise(RealFunction function) =>
        CompletedSquares.Tolerance(function.Variables.Length) * Math.Abs(function.Constant);

    private bool Agrees(Complex[] point, double cost)
    {
        if (_forms.Value is not (var given, { } squares))
        {
            return true;
        }

        double[] values = squares.Split(point);
        bool Holds(RealRow row, RealRow restated) => restated.Function == row.Function
            || row.Range.Distance(restated.Function.Evaluate(values)) <= (2 * options.FeasibilityTolerance) + Noise(row.Function);
        double allowed = options.AbsoluteGap + (CostNoise * Math.Abs(cost)) + Noise(given.Cost);
        return (squares.Cost == given.Cost || squares.Cost.Evaluate(values) <= cost + allowed)
            && !given.Rows.Zip(squares.Rows, Holds).Contains(false);
    }
}
