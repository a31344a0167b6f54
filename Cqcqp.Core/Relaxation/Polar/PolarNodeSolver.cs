using System.Diagnostics;
using Cqcqp.Conic;
using Cqcqp.Core.Branching.Polar;
using Cqcqp.Core.Lifting.Polar;
using Cqcqp.Core.Search;
using Cqcqp.Core.Tightening.Polar;

namespace Cqcqp.Core.Relaxation.Polar;

/// <summary>
/// One visit to a node of the Hermitian lifting: propagate, solve the relaxation, and then add cuts, probe ranges or offer
/// splits. After cuts or probes the node asks for another visit.
/// </summary>
internal sealed class PolarNodeSolver : INodeSolver
{
    private const int MostCutRounds = 8;

    private readonly PolarFormulation _formulation;
    private readonly PolarModel _model;
    private readonly LiftedProgram _program;
    private readonly RelaxationWriter _writer;
    private readonly Propagation _propagation;
    private readonly FlowSeparator _separator;
    private readonly ProbingRound _probing;
    private readonly ConicSolver _solver = new();
    private CliquePattern _lastPattern;

    public PolarNodeSolver(PolarFormulation formulation)
    {
        _formulation = formulation;
        _model = formulation.Model;
        _program = new LiftedProgram(formulation.Space);
        _writer = new RelaxationWriter(formulation, _program);
        _propagation = new Propagation(_model, formulation.Cycles);
        _separator = new FlowSeparator(formulation);
        _probing = new ProbingRound(formulation, _separator);
        _lastPattern = formulation.BasePattern;
    }

    public ConicProblem RootRelaxation()
    {
        bool[] cutFlows = [.. _model.Flows.Select(flow => flow.IsLine && double.IsFinite(flow.Radius))];
        return Write(_formulation.InitialRanges, cutFlows, null).Problem;
    }

    public NodeSolution Solve(NodeRequest request, CancellationToken token)
    {
        bool[] cutFlows = CutFlows(request);
        if (request.Purpose == NodePurpose.Relax)
        {
            return Relax(request, cutFlows, token);
        }

        var ranges = request.Ranges;
        double cutoff = _formulation.GoesBeyondPaper ? request.Cutoff : double.PositiveInfinity;
        var closed = new NodeSolution(double.PositiveInfinity) { UsedCutoff = double.IsFinite(cutoff) };
        if (!_propagation.Tighten(ranges, cutoff))
        {
            return closed;
        }

        var relaxed = SolveRelaxation(request, cutFlows, token);
        double bound = Math.Max(relaxed.Bound, request.KnownBound);
        var solution = closed with { Bound = bound, Cuts = request.Cuts, WarmStart = request.WarmStart, Work = relaxed.Result.Work };
        request.ReportBound?.Invoke(Math.Min(bound, request.Cutoff));
        if (Knob.Trace && request.Purpose == NodePurpose.Search)
        {
            Knob.Log($"d{request.Depth} v{request.Visit} gap {100 * (request.Cutoff - relaxed.Bound) / Math.Abs(request.Cutoff):f4}% {relaxed.Result.Status} it {relaxed.Result.Iterations} obj-bound {(relaxed.Result.Objective - relaxed.Bound) / Math.Abs(relaxed.Bound):e1} pres {relaxed.Result.PrimalResidual:e1} vars {relaxed.Problem.Columns.Length} rows {relaxed.Problem.Origins.Length} clique {relaxed.Pattern.Tree.Cliques.Max(c => c.Length)} flows {cutFlows.Count(f => f)}/{cutFlows.Length} cpu {Environment.CpuUsage.TotalTime.TotalSeconds:f2}");
        }

        if (bound >= request.Cutoff || token.IsCancellationRequested)
        {
            return solution;
        }

        var analysis = new GapAnalysis(_formulation, relaxed, ranges, Gap(request, bound));
        solution = solution with { PairViolations = analysis.Violations };
        if (request.Purpose == NodePurpose.Probe)
        {
            return solution;
        }

        solution = solution with { Points = [relaxed.Complete()] };
        if (_formulation.GoesBeyondPaper)
        {
            solution = Strengthen(request, solution, relaxed, analysis, cutFlows, token);
        }

        return solution.Revisit || solution.Bound >= request.Cutoff
            ? solution
            : solution with { Candidates = new PolarCandidates(_formulation, relaxed, ranges, analysis).List() };
    }

    private static double Gap(NodeRequest request, double bound) =>
        double.IsFinite(request.Cutoff - bound) ? request.Cutoff - bound : double.IsFinite(bound) ? 1 + (0.01 * Math.Abs(bound)) : 1;

    private NodeSolution Strengthen(
        NodeRequest request, NodeSolution solution, RelaxedPoint relaxed, GapAnalysis analysis, bool[] cutFlows, CancellationToken token)
    {
        long started = Stopwatch.GetTimestamp();
        var editor = new RangeEditor(_model, request.Ranges);
        var memory = new ProbingMemory(request, _model.RangeCount);
        MultiplierTightening.Apply(_formulation, relaxed, request.Ranges.Clone(), request.Cutoff, editor);
        bool revisit = false;
        if (_model.Flows.Count > 0 && !editor.IsEmpty)
        {
            int added = _separator.Separate(relaxed, analysis, request.Ranges, cutFlows);
            bool isCutRound = request.Depth == 0 && (request.Visit == 0 || (added > 0 && memory.IsStillCutting(request, solution.Bound)));
            revisit = isCutRound || _probing.Run(request, relaxed, analysis, cutFlows, memory, editor, token);
        }

        return solution with
        {
            Bound = editor.IsEmpty ? double.PositiveInfinity : solution.Bound,
            Revisit = revisit,
            Cuts = [.. Enumerable.Range(0, cutFlows.Length).Where(flow => cutFlows[flow]).Select(flow => (long)flow)],
            WarmStart = _model.Flows.Count > 0 ? memory.Values : [],
            TighteningTime = Stopwatch.GetElapsedTime(started),
        };
    }

    private NodeSolution Relax(NodeRequest request, bool[] cutFlows, CancellationToken token)
    {
        var solution = new NodeSolution(double.NegativeInfinity);
        for (int round = 0; round < MostCutRounds; round++)
        {
            var relaxed = SolveRelaxation(request, cutFlows, token);
            double gain = relaxed.Bound - solution.Bound;
            solution = new(Math.Max(solution.Bound, relaxed.Bound)) { Converged = relaxed.Result.Status == ConicStatus.Optimal };
            request.ReportBound?.Invoke(solution.Bound);
            if (!(gain > 1e-6 * Math.Abs(relaxed.Bound)) || token.IsCancellationRequested || _model.Flows.Count == 0
                || _separator.Separate(relaxed, new GapAnalysis(_formulation, relaxed, request.Ranges, 1), request.Ranges, cutFlows) == 0)
            {
                break;
            }
        }

        return solution;
    }

    /// <summary>The inherited flows, and any whose range was just split.</summary>
    private bool[] CutFlows(NodeRequest request)
    {
        bool[] cutFlows = new bool[_model.Flows.Count];
        Array.ForEach(request.Cuts, flow => cutFlows[flow] = true);
        return cutFlows;
    }

    private RelaxedPoint SolveRelaxation(NodeRequest request, bool[] cutFlows, CancellationToken token)
    {
        var problem = Write(request.Ranges, cutFlows, request.Audit);
        double cutoff = request.Cutoff + (1e-8 * Math.Abs(request.Cutoff));

        // A bound that is far from the cutoff needs few digits.
        double gap = (request.Cutoff - request.KnownBound) / Math.Abs(request.Cutoff);
        double tolerance = request.Purpose == NodePurpose.Relax ? 1e-8 : double.IsFinite(gap) ? Math.Clamp(Knob.Get("TOLF", 1e-3) * gap, 1e-8, 1e-5) : 1e-6;
        var options = problem.Options with { Cutoff = cutoff, Tolerance = tolerance, AcceptableGap = 1e-5, Threads = request.Threads };
        return new RelaxedPoint(_formulation, _lastPattern, problem, _solver.Solve(problem.Problem, options, token));
    }

    private LiftedProblem Write(Ranges ranges, bool[] cutFlows, Audit? audit)
    {
        int[] wideFlows = [.. Enumerable.Range(0, cutFlows.Length)
            .Where(flow => cutFlows[flow] && !_formulation.BasePattern.Covers(_formulation.Space.Currents[flow]))];
        if (!wideFlows.AsSpan().SequenceEqual(_lastPattern.WideFlows))
        {
            _lastPattern = new CliquePattern(_model, _formulation.Space, wideFlows);
        }

        _program.Begin(_lastPattern, null, audit);
        _program.Plus(1, _formulation.Space.Cost).IsObjective();
        _writer.Write(ranges, cutFlows);
        return _program.Finish(_lastPattern, ranges, Neighbourhood.Whole(_lastPattern).Blocks);
    }
}
