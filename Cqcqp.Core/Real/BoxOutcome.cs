using System.Numerics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>A node's solved relaxation, and the loop that solved it if that was ADMM.</summary>
internal sealed record SolvedBox(BoxSolution Solution, AdmmLoop? Admm)
{
    public BoxRelaxation Relaxation => Solution.Problem.Relaxation;

    /// <summary>The variables at the solution.</summary>
    public double[] Point => Relaxation.Frame.ToPoint(Solution.Columns, Relaxation.Ranges);
}

/// <summary>Tells the search about a node that stays open: guesses of points, candidates for a split, and a warm start.</summary>
internal sealed class BoxOutcome(RealFormulation formulation)
{
    private const int DrawsAtRoot = 200;
    private const int DrawsInTree = 20;

    /// <summary>Splitting cannot bound a relaxation that is unbounded along variables that are not lifted.</summary>
    private const int DeepestNodeWithoutBound = 6;

    private readonly RealLifting _lifting = formulation.Lifting;

    public NodeSolution Of(NodeRequest request, SolvedBox solved, double[] scores)
    {
        var (solution, admm) = solved;
        var frame = solved.Relaxation.Frame;
        double[] point = solved.Point;
        var moments = solved.Relaxation.Blocks is [var block]
            ? Moments.Of(frame, block, solution.Columns, point)
            : new(point, []);
        bool usesPairs = formulation.Options.Branching != BranchingRule.Auto || formulation.Options.Preset == Preset.Paper;
        usesPairs &= !OpenSplits.Apply(_lifting, request.Ranges);

        // The paper's pairs see no fraction in a general integer.
        usesPairs &= !_lifting.Presolved.Model.Variables.Where((variable, index) =>
            variable is { IsInteger: true, IsBinary: false } && Math.Abs(point[index] - Math.Round(point[index])) > 1e-6).Any();
        var pairs = usesPairs ? new BoxPairs(frame, solution.Columns, point) : null;
        return new(solution.Bound)
        {
            Converged = solution.IsExact,
            Cuts = admm?.BindingRows ?? CuttingLoop.BindingCuts(solution),
            WarmStart = admm?.WarmStart(moments),
            Points = Guesses(request, moments),
            PairViolations = pairs?.Violations ?? [],
            Candidates = pairs?.Candidates(request.Ranges, scores) is [_, ..] offered
                ? offered
                : Candidates(request, solution.Bound, point, scores),
        };
    }

    /// <summary>The same for the vertex of a linear program, whose basis the request now holds.</summary>
    public NodeSolution OfVertex(NodeRequest request, double bound, double[] point, double[] scores) => new(bound)
    {
        Cuts = request.Cuts,
        WarmStart = request.WarmStart,
        Points = Guesses(request, new(point, [])),
        Candidates = Candidates(request, bound, point, scores, canProbe: true),
    };

    /// <summary>When the relaxation gave no point, the widest range is split.</summary>
    public NodeSolution WithoutPoint(NodeRequest request, double bound)
    {
        bool isOpen = OpenSplits.Apply(_lifting, request.Ranges);
        if (!isOpen && double.IsNegativeInfinity(Math.Max(bound, request.KnownBound)) && request.Depth >= DeepestNodeWithoutBound)
        {
            return new(bound);
        }

        var middle = new double[request.Ranges.Count];
        for (int variable = 0; variable < middle.Length; variable++)
        {
            var range = request.Ranges[variable];
            middle[variable] = range.IsBounded ? range.Middle : Math.Clamp(0, range.Lower, range.Upper);
        }

        return new(bound)
        {
            Points = isOpen ? Guesses(request, new(middle, [])) : [],
            Candidates = Candidates(request, bound, middle, new double[middle.Length]),
        };
    }

    private List<BranchCandidate> Candidates(
        NodeRequest request, double bound, double[] point, double[] scores, bool canProbe = false)
    {
        var closed = OpenSplits.IsBeyondReach(_lifting, point, scores, request.Cutoff - bound)
            ? []
            : BoxScores.Candidates(_lifting, request.Ranges, point, scores, canProbe);
        return OpenSplits.Apply(_lifting, request.Ranges) ? OpenSplits.Candidates(_lifting, request, bound, closed) : closed;
    }

    private List<Complex[]> Guesses(NodeRequest request, Moments moments)
    {
        List<double[]> guesses = formulation.IsPlain
            ? [moments.Mean]
            : formulation.Rounding.Guess(moments, request.Depth == 0 ? DrawsAtRoot : DrawsInTree, request.Seed);
        var points = guesses.ConvertAll(guess => _lifting.Presolved.Model.Join(guess));
        if (request.Depth == 0 && formulation.KnownPoint is not null)
        {
            points.Add(formulation.KnownPoint.Values);
        }

        return points;
    }
}
