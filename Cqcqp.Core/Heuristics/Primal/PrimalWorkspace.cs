using System.Numerics;
using Cqcqp.Core.Presolve;

namespace Cqcqp.Core.Heuristics;

/// <summary>
/// What the heuristics for real models share on one thread: ranges, a moving point, local solves, the count of their work and the
/// best point. No use of it depends on an earlier one.
/// </summary>
internal sealed class PrimalWorkspace
{
    // Work is counted in operations of about a nanosecond. These are what a term costs to visit, and to set up for a local solve.
    public const double TermWork = 2.5;
    private const double SetUpWork = 300;

    private readonly Func<double[], FeasiblePoint?> _check;
    private readonly double _tolerance;
    private readonly HashSet<long> _tried = [];
    private readonly int _root;
    private double _otherWork;
    private double _limit;
    private double _cutoff;

    /// <param name="model">The model that is searched.</param>
    /// <param name="tolerance">The feasibility tolerance.</param>
    /// <param name="check">Checks a point of that model on the model as given.</param>
    /// <param name="token">Ends all work early.</param>
    public PrimalWorkspace(SparseModel model, double tolerance, Func<double[], FeasiblePoint?> check, CancellationToken token)
    {
        (Model, _tolerance, _check, Token) = (model, tolerance, check, token);
        Propagator = new(model);
        IsInfeasible = !Propagator.PropagateAll();
        _root = Propagator.Mark;
        Point = new(model, [.. Propagator.Ranges], tolerance / 10);
        Rounding = new(model, Propagator);
        RealCount = Propagator.Ranges.Where((range, variable) => !model.IsInteger[variable] && range.Width > 0).Count();
    }

    public SparseModel Model { get; }

    public CancellationToken Token { get; }

    public bool IsInfeasible { get; }

    /// <summary>How many variables are neither integers nor fixed.</summary>
    public int RealCount { get; }

    public Propagator Propagator { get; }

    public MovingPoint Point { get; }

    public PropagatedRounding Rounding { get; }

    public Random Random { get; private set; } = new(0);

    public FeasiblePoint? Best { get; private set; }

    /// <summary>The same point in the variables of <see cref="Model"/>.</summary>
    public double[] BestValues { get; private set; } = [];

    /// <summary>The work since <see cref="Begin"/>.</summary>
    public double Work => _otherWork + (TermWork * (Propagator.Work + Point.Work));

    public double WorkLeft => Token.IsCancellationRequested || IsInfeasible ? 0 : _limit - Work;

    private double Cutoff => Math.Min(_cutoff, Best?.Cost ?? double.PositiveInfinity);

    public void Begin(int seed, double work, double cutoff)
    {
        Release();
        _tried.Clear();
        (Random, Best, _limit, _cutoff) = (new(seed), null, work, cutoff);
        Propagator.Restart();
        Point.Work = _otherWork = 0;
    }

    public void Know(FeasiblePoint point, double[] values) => (Best, BestValues) = (point, values);

    /// <summary>Whether a relaxed point is cheap enough to be worth making whole.</summary>
    public bool IsPromising(double[] relaxed) =>
        Model.Model.Cost.Evaluate(Array.ConvertAll(relaxed, value => (Complex)value)) < Cutoff - (1e-6 * Math.Abs(Cutoff))
        || double.IsPositiveInfinity(Cutoff);

    /// <summary>Leaves so much work from now on.</summary>
    public void Allow(double work) => _limit = Work + work;

    public void Spend(double work) => _otherWork += work;

    /// <summary>Takes back all fixings.</summary>
    public void Release() => Propagator.Undo(_root);

    /// <summary>Keeps a point if it is feasible and the best so far. Tells whether it is feasible.</summary>
    public bool Offer(double[] values)
    {
        _otherWork += 40.0 * Model.Size;
        var point = _check(values);
        if (point is not null && !(point.Cost >= Best?.Cost))
        {
            (Best, BestValues) = (point, [.. values]);
        }

        return point is not null;
    }

    /// <summary>Solves for the real variables, once all integers are fixed. Tells whether that gave a feasible point.</summary>
    public bool Complete(double[] guess)
    {
        long key = 0;
        foreach (int integer in Model.Integers)
        {
            key = unchecked((key * 1_000_003) + (long)Propagator.Ranges[integer].Lower);
        }

        return _tried.Add(key) && !(Propagator.Activity(Model.CostRow).Lower >= Cutoff)
            && Offer(RealCount == 0 ? Array.ConvertAll(Propagator.Ranges, range => range.Lower) : Solve(guess, null, 100).Point);
    }

    /// <summary>A local solve within the present ranges, with the free integers relaxed.</summary>
    /// <param name="start">Null for the solver's own.</param>
    /// <param name="pull">Another cost, as for a <see cref="Subproblem"/>.</param>
    /// <param name="iterations">The most that it may take.</param>
    public (double[] Point, bool IsFeasible) Solve(double[]? start, (double Slope, double Square)[]? pull, int iterations)
    {
        var part = new Subproblem(Model, Propagator.Ranges, isRelaxed: true, pull);
        _otherWork += 2e4 + (30.0 * Model.Size);
        Complex[] point = [];
        if (part.Model.Variables.Count > 0)
        {
            var solver = new LocalSolver(part.Model);
            iterations = (int)Math.Clamp(WorkLeft / solver.IterationWork, Math.Min(iterations, 20), iterations);
            var settings = new LocalSettings { FeasibilityTolerance = _tolerance, IterationLimit = iterations, Attempts = 1 };
            var result = solver.Solve(start is null ? [] : part.Restrict(start), settings, Token);
            _otherWork += (SetUpWork * solver.Size) + (result.Iterations * solver.IterationWork);
            point = result.Point;
        }

        double[] values = Array.ConvertAll(part.Extend(point), value => double.IsFinite(value) ? value : 0);
        return (values, part.Model.Check(point).MaxViolation <= 100 * _tolerance);
    }
}
