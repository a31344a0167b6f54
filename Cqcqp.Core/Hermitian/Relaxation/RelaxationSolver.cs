using Cqcqp.Conic;
using Cqcqp.Conic.Dualisation;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Hermitian;

/// <summary>Writes and solves one relaxation of a node, and weakens it until it fits into memory. One thread.</summary>
internal sealed class RelaxationSolver
{
    // The relative accuracy of a solve: this share of the gap that is left, within these limits.
    private const double ShareOfGap = 1e-2;
    private const double FinestTolerance = 1e-8;
    private const double CoarsestTolerance = 1e-4;
    private const double ToleranceWithoutGap = 1e-6;

    // OBBT starts from the first iterate that is this feasible, and costs at most this share of the way to the cutoff.
    private const double InnerResidual = 1e-9;
    private const double InnerShare = 0.8;

    // A solve goes this far past the cutoff, relative to it, so that what is charged afterwards does not take it back.
    private const double CutoffMargin = 1e-8;
    private const double CutoffMarginForProof = 1e-7;

    // Where the whole cliques do not fit, larger blocks than this would gain next to nothing.
    private const int LargestThinOrder = 24;
    private const int SmallestOrder = 2;

    private readonly HermitianFormulation _formulation;
    private readonly LiftedProgram _program;
    private readonly RelaxationWriter _writer;
    private readonly DualisingSolver _solver;
    private CliquePattern _pattern;

    public RelaxationSolver(HermitianFormulation formulation, ConicSolver solver)
    {
        _formulation = formulation;
        _program = new LiftedProgram(formulation);
        _writer = new RelaxationWriter(formulation, _program);
        _solver = new(solver);
        _pattern = formulation.BasePattern;
    }

    /// <summary>Solves with the cuts, or with what is left of them once they fit.</summary>
    public RelaxedPoint Solve(NodeRequest request, CutSet cuts, CancellationToken token)
    {
        while (true)
        {
            var problem = Write(request.Ranges, cuts, request.Audit);
            int order = Math.Min(cuts.OrderLimit, _pattern.LargestOrder);
            if (order <= SmallestOrder && cuts.Stars.Length == 0)
            {
                return Solve(request, problem, double.PositiveInfinity, token);
            }

            if (TrySolve(request, problem, double.PositiveInfinity, token) is { } relaxed)
            {
                return relaxed;
            }

            if (!cuts.RemoveStars())
            {
                cuts.OrderLimit = Math.Clamp(order * 7 / 8, SmallestOrder, LargestThinOrder);
            }
        }
    }

    /// <summary>Null if the solver would need more than the given bytes, or more than its share of the memory.</summary>
    public RelaxedPoint? TrySolve(NodeRequest request, CutSet cuts, double bytes, CancellationToken token) =>
        TrySolve(request, Write(request.Ranges, cuts, request.Audit), bytes, token);

    public LiftedProblem Write(Ranges ranges, CutSet cuts, Audit? audit)
    {
        _formulation.Memory.Collect();
        int[] flows = [.. Enumerable.Range(0, _formulation.Model.Flows.Count)
            .Where(flow => cuts.HasFlow(flow) && !_formulation.Model.Flows[flow].IsLine)];
        if (!flows.AsSpan().SequenceEqual(_pattern.WideFlows) || cuts.OrderLimit != _pattern.OrderLimit)
        {
            _pattern = _formulation.PatternFor(flows, cuts.OrderLimit);
            cuts.OrderLimit = _pattern.OrderLimit;
        }

        _program.Begin(_pattern, audit);
        _program.Plus(1, _formulation.Space.Cost).IsObjective();
        _writer.Write(ranges, cuts, _pattern);
        return _program.Finish(ranges);
    }

    /// <summary>A bound that is far from the cutoff needs few digits.</summary>
    private static double Tolerance(NodeRequest request)
    {
        double gap = (request.Cutoff - request.KnownBound) / Math.Abs(request.Cutoff);
        return request.Purpose == NodePurpose.Relax ? FinestTolerance
            : double.IsFinite(gap) ? Math.Clamp(ShareOfGap * gap, FinestTolerance, CoarsestTolerance)
            : ToleranceWithoutGap;
    }

    private RelaxedPoint? TrySolve(NodeRequest request, LiftedProblem problem, double bytes, CancellationToken token)
    {
        try
        {
            return Solve(request, problem, Math.Min(bytes, _formulation.Memory.ForSolversOf(request)), token);
        }
        catch (InsufficientMemoryException)
        {
            return null;
        }
    }

    private RelaxedPoint Solve(NodeRequest request, LiftedProblem problem, double memoryLimit, CancellationToken token)
    {
        double margin = problem.Proof is null ? CutoffMargin : CutoffMarginForProof;
        double cutoff = request.Cutoff + (margin * Math.Abs(request.Cutoff));
        var options = problem.Options with
        {
            Cutoff = cutoff,
            Tolerance = Tolerance(request),
            AcceptableGap = 1e-5,
            Threads = request.Threads,
            MemoryLimit = memoryLimit,
        };
        double[]? inner = null;
        bool KeepInnerPoint(in ConicProgress progress, ReadOnlySpan<double> point)
        {
            bool isTooDear = progress.Objective - progress.Bound > InnerShare * (cutoff - progress.Bound);
            inner ??= progress.PrimalResidual < InnerResidual && !isTooDear ? problem.ToColumns(point) : null;
            return false;
        }

        options = _formulation.Model.Flows.Count > 0 ? options with { Monitor = KeepInnerPoint } : options;
        var result = _solver.Solve(problem.Problem, options, token);
        inner ??= problem.ToColumns(result.Point.AsSpan());
        var certificate = problem.Proof?.Certify(result, [], Certifier.SlackBeside(result.SafeBound, request.Cutoff));
        return new RelaxedPoint(_formulation, _pattern, problem, result, certificate) { InnerPoint = inner };
    }
}
