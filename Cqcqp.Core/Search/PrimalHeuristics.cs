using System.Numerics;
using Cqcqp.Core.Heuristics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Presolve;

namespace Cqcqp.Core.Search;

/// <summary>A real model as the heuristics search it: presolved, and by rows and columns. Shared by all threads.</summary>
internal sealed record PrimalForm(Restatement Restatement, SparseModel Model)
{
    public bool HasIntegers => Model.Integers.Length > 0;

    /// <summary>The heuristics that a run may use on it, and how their work is shared before any has had success.</summary>
    public (Heuristic Heuristic, double Weight)[] Heuristics(Run run)
    {
        int IsOn(Techniques technique) => HasIntegers && !run.Options.Omitted.HasFlag(technique) ? 1 : 0;
        bool isCombinatorial = Model.Integers.Length >= 0.9 * Model.Bounds.Length;
        (Heuristic Heuristic, double Weight)[] all =
        [
            (Heuristic.Diving, IsOn(Techniques.Diving)),
            (Heuristic.Neighbourhood, 3 * IsOn(Techniques.NeighbourhoodSearch)),
            (Heuristic.Annealing, !HasIntegers ? 0 : isCombinatorial ? 3 : 0.3),
            (Heuristic.Restart, isCombinatorial ? 0.3 : 1),
        ];
        return Array.FindAll(all, entry => entry.Weight > 0);
    }

    /// <summary>About the nanoseconds that a node's bound took: those of its engines, and of writing its rows.</summary>
    public double WorkOf(NodeSolution solution) => (0.1 * solution.Work) + (200.0 * Model.Size);

    public double[] ValuesOf(Complex[] point) => Array.ConvertAll(Restatement.Forward(point), value => value.Real);

    public Complex[] PointOf(double[] values) => Restatement.Back(Array.ConvertAll(values, value => (Complex)value));

    /// <summary>Null where the local solver does better alone: in complex variables, and over a box.</summary>
    public static PrimalForm? Of(Run run)
    {
        var model = run.Model;
        if (run.Options.Preset == Preset.Paper || run.Options.Omitted.HasFlag(Techniques.PrimalHeuristics)
            || (model.Constraints.Length == 0 && !model.Variables.All(variable => variable.IsInteger))
            || !SparseModel.Suits(model))
        {
            return null;
        }

        try
        {
            var restated = Presolver.Simplify(model, new(), run.Token);
            return new(restated, new(restated.Model));
        }
        catch (OperationCanceledException) when (run.Token.IsCancellationRequested)
        {
            return null;
        }
    }
}

/// <summary>Runs the heuristics for real models on one thread, and counts their work.</summary>
internal sealed class PrimalHeuristics(Run run, PrimalForm form, PointFinder points)
{
    // The work for a first point and for improving it grows with the square of the model's size, up to a limit. A small model is
    // better left to the tree, which may also show that it has no point.
    private const double FirstPointWork = 100;
    private const double MostFirstPointWork = 5e8;
    private const double MostImprovingWork = 2e8;

    /// <summary>A very large model gets this much for each term, since its first relaxation will take far longer.</summary>
    private const double LeastWorkPerTerm = 3e4;

    private const double LeastNeighbourhoodWork = 2e7;

    private readonly PrimalSearch _search = new(new(
        form.Model, run.Options.FeasibilityTolerance, values => points.Check(form.PointOf(values)), run.Token));

    private Dive? _dive;

    /// <summary>The work of the last call.</summary>
    public double Work { get; private set; }

    /// <summary>The share of the integers that the next neighbourhood should leave free, by the last call for one.</summary>
    public double FreeShare { get; private set; }

    private PrimalWorkspace Space => _search.Space;

    /// <summary>Before the tree: a first point if none is known, and with integers a better one.</summary>
    public FeasiblePoint? Start(Complex[] start, FeasiblePoint? known)
    {
        double size = form.Model.Size;
        double work = Math.Min(FirstPointWork * size * size, Math.Max(MostFirstPointWork, LeastWorkPerTerm * size));
        return Use(run.Options.Seed, Math.Min(work + 1e5, run.WorkLimit / 8), known, double.PositiveInfinity, () =>
        {
            _ = form.HasIntegers && start.Length > 0 && _search.Round(form.ValuesOf(start));
            _search.FindPoint(null);
            if (Space.Best is not null && form.HasIntegers)
            {
                Space.Allow(Math.Min(ImprovingWork(), run.WorkLimit / 8));
                _search.ImproveFirstPoint();
            }
        });
    }

    /// <summary>Rounds a node's guess with propagation, and solves for the real variables.</summary>
    public FeasiblePoint? Round(Complex[] guess, int seed, double cutoff) =>
        Use(seed, double.PositiveInfinity, null, cutoff, () => _search.RoundAnyWay(form.ValuesOf(guess)));

    public FeasiblePoint? Run(PointEffort effort, NodeRequest node, NodeSolution solution) =>
        Use(node.Seed, effort.Work, effort.Incumbent, node.Cutoff, () =>
        {
            double[] guess = form.ValuesOf(solution.Points[0]);
            switch (effort.Heuristic)
            {
                case Heuristic.Diving:
                    // A dive that is cut short is mostly wasted, so it may borrow.
                    _dive ??= new(run, form, run.Formulation!);
                    double work = Math.Max(4 * effort.Work, 30 * form.WorkOf(new(0)));
                    var end = _dive.Run(node, solution, effort.Incumbent?.Values, work);
                    Space.Spend(_dive.Work);
                    Space.Allow(double.PositiveInfinity);
                    _ = end is not null && _search.Round(form.ValuesOf(end));
                    break;
                case Heuristic.Neighbourhood:
                    Space.Allow(Math.Max(effort.Work, LeastNeighbourhoodWork));
                    FreeShare = new NeighbourhoodSearch(run, Space).Run(guess, effort.FreeShare);
                    break;
                case Heuristic.Annealing:
                    _search.Anneal(effort.Work);
                    break;
                case Heuristic.Restart when effort.Incumbent is null:
                    _search.FindPoint(guess);
                    break;
                default:
                    while (Space.WorkLeft > 0)
                    {
                        _search.Restart();
                    }

                    break;
            }
        });

    /// <summary>Without rows, the dense lifting rounds well by itself, but its root takes long on many variables.</summary>
    private double ImprovingWork()
    {
        var (size, count) = ((double)form.Model.Size, (double)form.Model.Bounds.Length);
        return Math.Min(form.Model.CostRow > 0 ? 10 * size * size : (200 * count * count) + (1000 * size), MostImprovingWork);
    }

    /// <summary>The best new point, after a local solve on the model as given if that can add its multipliers.</summary>
    private FeasiblePoint? Use(int seed, double work, FeasiblePoint? known, double cutoff, Action search)
    {
        var best = run.LocalTime.Measure(() =>
        {
            Space.Begin(seed, work, cutoff);
            if (known is not null)
            {
                Space.Know(known, form.ValuesOf(known.Values));
            }

            search();
            return Space.Best == known ? null : Space.Best;
        });
        Work = Space.Work;
        if (best is null || Space.RealCount == 0 || best.Cost >= cutoff)
        {
            return best;
        }

        best = FeasiblePoint.Better(points.SolveFrom(best.Values, thorough: false), best);
        Work += points.Work;
        return best;
    }
}
