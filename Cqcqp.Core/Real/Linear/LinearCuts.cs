using Cqcqp.Conic;
using Cqcqp.Conic.Simplex;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>Solves a node's linear program, adds violated cuts, and goes on while that helps. One thread.</summary>
internal sealed class LinearCuts(NodeProgram program, RealFormulation formulation, double tolerance)
{
    private const int RootRounds = 300;
    private const int TreeRounds = 60;

    /// <summary>A round that closes less than this share of the gap is a poor one.</summary>
    private const double LeastRootProgress = 0.01;
    private const double LeastProgress = 0.05;

    private const double LeastTangentViolation = 1e-8;
    private const double LeastCutViolation = 1e-5;

    private const int RoundingRounds = 20;

    /// <summary>How often one round of cycle cuts may look at each product.</summary>
    private const double RootCycleWork = 300;
    private const double TreeCycleWork = 20;

    private readonly MirCuts? _rounding = formulation.Options.Omitted.HasFlag(Techniques.RoundingCuts) ? null : new(program);
    private readonly CycleCuts? _cycles =
        !formulation.Options.Omitted.HasFlag(Techniques.CycleCuts)
            && new CycleCuts(formulation.Lifting) is { HasCycles: true } cycles
            ? cycles
            : null;

    private SimplexSolver Simplex => program.Simplex;

    /// <summary>The best bound of all rounds.</summary>
    public double Bound { get; private set; }

    /// <summary>Whether the last run ended with no violated cut.</summary>
    public bool IsExact { get; private set; }

    public SimplexGoal GoalFor(NodeRequest request)
    {
        double size = double.IsFinite(request.Cutoff) ? request.Cutoff : request.KnownBound;
        return new(request.Cutoff, tolerance * (double.IsFinite(size) ? 0.01 + Math.Abs(size) : 1) / 10);
    }

    /// <summary>The status of the last solve.</summary>
    public ConicStatus Run(NodeRequest request, CancellationToken token)
    {
        bool isRoot = request.Depth == 0;
        int rounds = request.Purpose == NodePurpose.StrongBranching ? 2 : isRoot ? RootRounds : TreeRounds;
        (Bound, IsExact) = (double.NegativeInfinity, false);
        for (int round = 1, poor = 0; ; round++)
        {
            var status = Simplex.Solve(GoalFor(request), token);
            double gain = Simplex.Bound - Bound;
            Bound = Math.Max(Bound, Simplex.Bound);
            request.ReportBound?.Invoke(Bound);
            if (status != ConicStatus.Optimal || Bound >= request.Cutoff || round == rounds || !double.IsFinite(Bound))
            {
                return status;
            }

            double gap = double.IsFinite(request.Cutoff) ? request.Cutoff - Bound : 0.1 * Math.Abs(Bound);
            poor = gain > (isRoot ? LeastRootProgress : LeastProgress) * gap ? 0 : poor + 1;
            bool isPaying = poor < (isRoot ? 5 : 1);

            // Where only tangents are violated, no split can take their place.
            if (!isPaying && (program.Outer.Squares.Count == 0 || !IsOtherwiseFeasible()))
            {
                return status;
            }

            if (round % 4 == 0)
            {
                program.DropLooseCuts();
            }

            if (AddTangents() + AddProducts(token) + AddStoredCuts(request, round) == 0)
            {
                IsExact = !token.IsCancellationRequested;
                return status;
            }
        }
    }

    /// <summary>Adds the tangents that the last solution violates, and returns how many.</summary>
    public int AddTangents()
    {
        int added = 0;
        foreach (var square in program.Outer.Squares)
        {
            long key = OuterSquares.Separate(square, Simplex.Point, LeastTangentViolation);
            added += key != 0 && program.AddCut(key) > 0 ? 1 : 0;
        }

        return added;
    }

    private int AddStoredCuts(NodeRequest request, int round)
    {
        var frame = program.Frame;
        if (!formulation.HasIntegers)
        {
            return 0;
        }

        double[] point = frame.ToPoint(Simplex.Point, request.Ranges);
        var cuts = new List<StoredCut>();
        foreach (var cut in program.Pool)
        {
            if (cut.Evaluate(frame, Simplex.Point, point) < -1e-4)
            {
                cuts.Add(cut);
            }
        }

        if (BoxScores.HasFraction(frame.Lifting.Presolved, point))
        {
            double work = (request.Depth == 0 ? RootCycleWork : TreeCycleWork) * frame.Lifting.Pattern.Count;
            cuts.AddRange(_cycles?.Separate(frame, Simplex.Point, (request.Seed + round) * 7919, work) ?? []);
            bool isDue = request.Depth == 0 && round <= RoundingRounds;
            cuts.AddRange(isDue && _rounding is not null ? _rounding.Separate(round) : []);
        }

        return cuts.Count(cut => program.AddCut(cut) > 0);
    }

    private int AddProducts(CancellationToken token)
    {
        int added = 0;
        int budget = 300 + (2 * program.Frame.ColumnCount);
        foreach (long key in program.Relaxation.Separator.Violated(Simplex.Point, LeastCutViolation, withTangents: false, token))
        {
            int terms = budget > 0 ? program.AddCut(key) : 0;
            budget -= Math.Min(terms, 30);
            added += Math.Sign(terms);
        }

        return added;
    }

    private bool IsOtherwiseFeasible()
    {
        var frame = program.Frame;
        var point = Simplex.Point;
        foreach (int variable in frame.FreeVariables)
        {
            double value = frame.Centre[variable] + (frame.Scale[variable] * point[frame.Columns[variable]]);
            if (frame.Lifting.Presolved.Model.Variables[variable].IsInteger && Math.Abs(value - Math.Round(value)) > 1e-6)
            {
                return false;
            }
        }

        for (int product = 0; product < frame.Lifting.Pattern.Count; product++)
        {
            var (i, j) = frame.Lifting.Pattern[product];
            int column = frame.ProductColumn(product);
            double error = column < 0 ? 0 : point[column] - (point[frame.Columns[i]] * point[frame.Columns[j]]);
            var push = frame.Lifting.Pushes[product];
            if ((error > 1e-4 && push.HasFlag(Push.Up)) || (error < -1e-4 && i != j && push.HasFlag(Push.Down)))
            {
                return false;
            }
        }

        return true;
    }
}
