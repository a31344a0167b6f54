using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>
/// Chooses between the polyhedral and the semidefinite lifting of one model, which have the same ranges. The root is solved as a
/// linear program first, which gives the heuristics their turn and may be enough. Blocks are then tried for a counted amount of
/// work, and kept for the tree if they close enough of the gap for what they cost. Either way, nothing that was proven is lost.
/// </summary>
internal sealed class LiftingRace(RealFormulation polyhedral, RealFormulation semidefinite) : INodeSolver
{
    /// <summary>The most operations that a trial of blocks may take.</summary>
    public const double MostWork = 2e10;

    /// <summary>Blocks are worth their cost if they close this share of the polyhedral gap.</summary>
    public const double LeastShare = 0.6;

    /// <summary>ADMM is looked at this often, for as long as it could reach that share at its present rate.</summary>
    private const int MostLooks = 6;

    /// <summary>Ends the keys of a node whose root chose blocks.</summary>
    private static readonly long Marker = RowKey.Of(RowKind.Derived, 0, 1);

    private readonly RealNodeSolver _linear = new(polyhedral);
    private RealNodeSolver? _blocks;

    private RealNodeSolver Blocks => _blocks ??= new(semidefinite);

    public NodeSolution Solve(NodeRequest request, CancellationToken token)
    {
        if (request.Cuts is [.. var keys, var last] && last == Marker)
        {
            return Marked(Blocks.Solve(request with { Cuts = keys }, token));
        }

        var linear = _linear.Solve(request, token);
        return request is { Depth: 0, Purpose: NodePurpose.Search } && linear.Bound < request.Cutoff
            && linear is { NeedsAnotherRound: false, Candidates.Count: > 0 } && !token.IsCancellationRequested
            ? Try(request, linear, token)
            : linear;
    }

    private static NodeSolution Marked(NodeSolution solution) =>
        solution with { Cuts = [.. solution.Cuts, Marker], ForbidsTrials = true };

    private NodeSolution Try(NodeRequest request, NodeSolution linear, CancellationToken token)
    {
        double gap = double.IsFinite(request.Cutoff) ? request.Cutoff - linear.Bound : 0.05 * Math.Abs(linear.Bound);
        var look = request with { Round = 0, Cuts = [], WarmStart = null };
        var (best, work, usedCutoff) = (linear.Bound, 0.0, linear.UsedCutoff);
        double last = double.NegativeInfinity;
        for (int looks = 1; ; looks++)
        {
            var blocks = Blocks.Solve(look, token);
            (best, work, usedCutoff) = (Math.Max(best, blocks.Bound), work + blocks.Work, usedCutoff || blocks.UsedCutoff);
            double share = (blocks.Bound - linear.Bound) / gap;
            bool isChosen = share >= LeastShare || blocks.Bound >= request.Cutoff;
            bool hasHope =
                blocks.WarmStart is not null && looks < MostLooks && share + ((MostLooks - looks) * (share - last)) >= LeastShare;
            if (isChosen || !hasHope || work > MostWork || token.IsCancellationRequested)
            {
                return (isChosen ? Marked(blocks) : linear) with
                {
                    Bound = best,
                    UsedCutoff = usedCutoff,
                    Work = linear.Work + work,
                    TighteningTime = linear.TighteningTime,
                };
            }

            last = share;
            look = look with { Cuts = blocks.Cuts, WarmStart = blocks.WarmStart };
        }
    }
}
