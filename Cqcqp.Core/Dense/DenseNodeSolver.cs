using Cqcqp.Conic.LowRank;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Dense;

/// <summary>Bounds a dense node by rounds of cuts on the low-rank engine, and then rounds and splits it.</summary>
internal sealed class DenseNodeSolver(DenseFormulation formulation) : INodeSolver
{
    /// <summary>Quasi-Newton steps for each update of the multipliers, from a random factor and from a good one.</summary>
    private const int ColdSteps = 30, WarmSteps = 8;

    /// <summary>See <see cref="RoundControl"/>. The root's cuts serve the whole tree.</summary>
    private const double RootPatience = 12, Patience = 4;

    private const int RootRoundings = 100, Roundings = 3;

    /// <summary>The share of the costs' size that single precision resolves in a bound.</summary>
    private const double SingleResolution = 1e-6;

    private readonly LowRankSolver<float> _single = new();
    private readonly LowRankSolver<double> _double = new();
    private readonly SphereCertificate _certificate = new();
    private readonly EntryRows _rows = new();
    private readonly DomainDescent _descent = new(formulation.Model);

    private DenseModel Model => formulation.Model;

    public NodeSolution Solve(NodeRequest request, CancellationToken token)
    {
        var frame = new NodeFrame(Model, request.Ranges);
        if (frame.Order == 1)
        {
            return SolvePoint(frame);
        }

        var random = new Random(request.Seed);
        var memory = request.WarmStart as DenseMemory;
        ILowRankSolver solver = memory is { NeedsDouble: true } ? _double : _single;
        solver.Load(frame.Problem, memory is null ? RandomFactor(frame.Order, random) : frame.ToNode(Widen(memory.Vectors)));
        var moments = new NodeMoments(frame);
        var pool = new CutPool(moments, _rows, formulation.Options);
        pool.Inherit(memory?.Cuts ?? [], memory?.Ranges ?? request.Ranges);
        double error = frame.Error + formulation.SymmetryError;
        var control = new RoundControl(request.Cutoff + error, request.Depth == 0 ? RootPatience : Patience, memory?.Boost ?? 1);
        var node = new DenseNode(request, solver, moments, pool, control, random, error);
        return RunRounds(node, token) is var (best, last) ? Conclude(node, best, last, token) : new(request.Cutoff);
    }

    /// <summary>The best bound of all rounds and that of the last, before the node's error; null if the node is closed.</summary>
    private (double Best, double Last)? RunRounds(DenseNode node, CancellationToken token)
    {
        var (request, solver, moments, pool, control, random, error) = node;
        double[]? audited = request.Audit is { } audit ? moments.Frame.ToNode(formulation.Represent(audit.Point)) : null;
        double best = double.NegativeInfinity;
        SlackSpectrum? spectrum = null;
        for (int steps = request.WarmStart is DenseMemory ? WarmSteps : ColdSteps; ; steps = WarmSteps)
        {
            var result = solver.Run(_rows, steps, control.Boost, spectrum, token);
            if (token.IsCancellationRequested)
            {
                return (best, double.NegativeInfinity);
            }

            _certificate.Load(moments.Frame.Problem, _rows, result);
            spectrum = _certificate.Examine();
            moments.Read(solver);
            if (audited is not null)
            {
                pool.Check(audited, request.Audit!);
            }

            if (spectrum.Estimate > node.Target && _certificate.Proves(node.Target))
            {
                return null;
            }

            control.Record(result, spectrum.Estimate);
            if (node.IsFirst || control.GivesUp)
            {
                double last = _certificate.Bound(spectrum.Estimate);
                return (Math.Max(best, last), last);
            }

            if (request.ReportBound is { } report && spectrum.Estimate > best)
            {
                best = Math.Max(best, _certificate.Bound(spectrum.Estimate));
                report(best - error);
            }

            if (control.HasEnoughCuts)
            {
                pool.DropIdle();
            }
            else
            {
                pool.Separate(random);
            }
        }
    }

    private NodeSolution Conclude(DenseNode node, double best, double bound, CancellationToken token)
    {
        var (request, solver, moments, pool, control, random, error) = node;
        var (frame, target) = (moments.Frame, node.Target);
        if (!double.IsFinite(bound))
        {
            // The engine has failed or was stopped, so what follows starts afresh.
            return new(best - error) { Candidates = DenseBranching.Candidates(new(frame), request.Ranges) };
        }

        bool needsDouble = solver == _double || target - bound < SingleResolution * Model.Size;
        double[] vectors = frame.ToModel(solver.Factor());
        int roundings = request.Depth == 0 ? RootRoundings : Roundings;
        var (point, cost) = _descent.Round(vectors, roundings, request.Cutoff, random, token);
        return new(best - error)
        {
            NeedsAnotherRound = node.IsFirst || (needsDouble && solver == _single),
            WarmStart = new DenseMemory(frame.Ranges, Shorten(vectors), pool.Binding(), control.Boost, needsDouble),

            // Descent crawls along flat valleys, so a continuous point may still lead the local solver to a better one.
            Points = cost < request.Cutoff || !Model.IsDiscrete ? [Model.PointAt(point)] : [],
            Candidates = DenseBranching.Candidates(moments, request.Ranges),
        };
    }

    private static double[] Widen(float[] numbers) => Array.ConvertAll(numbers, number => (double)number);

    private static float[] Shorten(double[] numbers) => Array.ConvertAll(numbers, number => (float)number);

    /// <summary>Rows of about unit length, with the rank at which the problem without cuts has no false optimum.</summary>
    private static double[] RandomFactor(int order, Random random)
    {
        int rank = (int)Math.Ceiling(Math.Sqrt(2 * order));
        return [.. Enumerable.Range(0, order * rank).Select(_ => (random.NextDouble() - 0.5) * Math.Sqrt(12.0 / rank))];
    }

    /// <summary>Where values only lie near their grid or circle, the model's own cost is the sharper bound.</summary>
    private NodeSolution SolvePoint(NodeFrame frame)
    {
        double[] coordinates = frame.ToModel([1]);
        double bound = frame.Problem.Costs[0] - frame.Error;
        bound = Model.IsDiscrete ? Math.Max(bound, Model.LeastCostAt(coordinates)) : bound;
        return new(bound - formulation.SymmetryError) { Converged = true, Points = [Model.PointAt(coordinates)] };
    }

    /// <summary>One node at work. Its error is how far a bound in its frame may be from one on the model.</summary>
    private sealed record DenseNode(
        NodeRequest Request,
        ILowRankSolver Solver,
        NodeMoments Moments,
        CutPool Pool,
        RoundControl Control,
        Random Random,
        double Error)
    {
        public double Target => Request.Cutoff + Error;

        /// <summary>The root's first round is there to find a good point, which the cuts then have to reach.</summary>
        public bool IsFirst => Request is { Depth: 0, Round: 0 };
    }
}
