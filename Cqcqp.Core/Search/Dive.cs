using System.Numerics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Search;

/// <summary>
/// Follows one path down from a node until the relaxation's integers are whole. It has a node solver to itself, and nothing that
/// it learns goes into the tree. For real models, in which range k is that of variable k.
/// </summary>
internal sealed class Dive(Run run, PrimalForm form, IFormulation formulation)
{
    private const double Integrality = 1e-5;

    /// <summary>A step rounds this share of the fractional integers, until one fails.</summary>
    private const double FirstShare = 0.1;
    private const int MostSetbacks = 10;

    /// <summary>Liftings spend less on a deep node.</summary>
    private const int Depth = 20;

    private readonly INodeSolver _solver = formulation.CreateNodeSolver();

    private enum Rule
    {
        /// <summary>The largest fraction goes up, which suits assignments and switches.</summary>
        Upward,
        Nearest,

        /// <summary>Towards the best point.</summary>
        Guided,
    }

    /// <summary>The work of the last dive.</summary>
    public double Work { get; private set; }

    /// <summary>The last point on the path, which may still have fractions if the work ran out; null if the path ends.</summary>
    public Complex[]? Run(NodeRequest node, NodeSolution solution, Complex[]? incumbent, double work)
    {
        var random = new Random(node.Seed);
        var rule = (Rule)random.Next(incumbent is null ? 2 : 3);
        var ranges = node.Ranges;
        double share = FirstShare;
        Work = 0;
        for (int setbacks = 0; Work < work && Steps(solution.Points[0], ranges, rule, incumbent, random) is [_, ..] steps;)
        {
            int count = (int)Math.Ceiling(share * steps.Length);
            if (Try(steps[..count].Select(step => step.Wanted)))
            {
                continue;
            }

            share /= 4;
            if (count == 1 && (++setbacks > MostSetbacks || !Try([steps[0].Other])))
            {
                return null;
            }
        }

        return solution.Points[0];

        bool Try(IEnumerable<RangeChange> changes)
        {
            var request = new NodeRequest(ranges.With([.. changes]), node.Cutoff)
            {
                Depth = node.Depth + Depth,
                KnownBound = solution.Bound,
                Cuts = solution.Cuts,
                WarmStart = solution.WarmStart,
                Seed = node.Seed,
            };
            var child = _solver.Solve(request, run.Token);
            Work += form.WorkOf(child);
            bool isOpen = child.Bound < node.Cutoff && child.Points.Count > 0;
            (ranges, solution) = isOpen ? (request.Ranges, child) : (ranges, solution);
            return isOpen;
        }
    }

    /// <summary>The fractional integers, the most promising first.</summary>
    private (RangeChange Wanted, RangeChange Other)[] Steps(
        Complex[] point, Ranges ranges, Rule rule, Complex[]? incumbent, Random random) =>
    [
        .. from variable in form.Model.Integers
           let value = Math.Clamp(point[variable].Real, ranges[variable].Lower, ranges[variable].Upper)
           where Math.Abs(value - Math.Round(value)) > Integrality
           let fraction = value - Math.Floor(value)
           let goesUp = rule == Rule.Upward || (rule == Rule.Guided ? incumbent![variable].Real > value : fraction >= 0.5)
           let halves = ranges[variable].SplitWhole(value)
           let down = new RangeChange(variable, halves.Down)
           let up = new RangeChange(variable, halves.Up)
           orderby (goesUp ? 1 - fraction : fraction) + (0.05 * random.NextDouble())
           select goesUp ? (up, down) : (down, up),
    ];
}
