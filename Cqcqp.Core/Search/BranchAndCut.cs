using System.Numerics;
using Cqcqp.Core.Heuristics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;
using Cqcqp.Core.Real;

namespace Cqcqp.Core.Search;

/// <summary>A whole global solve: a first point, the formulation, a fresh or resumed tree, and the result.</summary>
internal sealed class BranchAndCut(Run run)
{
    private readonly ProofRun? _proof = run.Options.ProofPath is string path ? new(run, path) : null;

    public SolveResult Solve()
    {
        _proof?.CheckPath();
        var (result, tree) = Search();
        result = result with { Notes = [.. result.Notes, .. _proof?.Notes ?? []] };
        _proof?.Write(result, tree);
        return result;
    }

    /// <summary>The result, and the tree of its proof.</summary>
    private (SolveResult Result, ProofCase? Tree) Search()
    {
        var options = run.Options;
        var audit = CreateAudit();
        var saved = options.ResumePath is string path ? CheckpointFile.Read(path, run.Model) : null;
        run.Report(SolvePhase.Local, double.NegativeInfinity);
        FindFirstPoint(saved);
        if (IsUnbounded())
        {
            return (run.Result(SolveStatus.Unbounded, double.NegativeInfinity), null);
        }

        // Under a tighter tolerance the saved point may be lost, and with it the right to have left out all that costs more.
        saved = saved?.State.FormulationCutoff < run.Incumbent.Cost ? null : saved;
        saved = _proof is null ? saved : _proof.Resumable(saved);
        double formulationCutoff = saved?.State.FormulationCutoff ?? run.Incumbent.Cost;
        var formulation = _proof is null
            ? Formulations.ForSearch(run, formulationCutoff, saved?.Layout)
            : _proof.Lift(formulationCutoff);
        if (formulation is null)
        {
            return (StopBeforeSearch(saved, formulationCutoff), saved?.State.Proof);
        }

        // What a looser gap closed must be searched again.
        ulong proofLayout = _proof?.Layout ?? 0;
        var resumed = saved?.State.ClosedBound >= run.Incumbent.Cutoff ? saved.In(formulation, options, proofLayout) : null;
        var root = _proof?.NewTree();
        var start = resumed ?? new Checkpoint(
            Fingerprint.OfLayout(formulation, options) ^ proofLayout,
            new SearchState(formulation.InitialRanges.Clone(), formulationCutoff) { Proof = root },
            [new Node([], root is null && saved is not null ? saved.Bound : double.NegativeInfinity) { Case = root }],
            run.Incumbent.Best);

        var treeAudit = audit is null ? null : new TreeAudit(audit, formulation);
        var tree = new TreeSearch(run, formulation, start, treeAudit, _proof?.Setting);
        var status = tree.Explore();
        treeAudit?.CheckFinalBound(tree.Bound);
        if (audit?.Cost <= run.Incumbent.Cost)
        {
            treeAudit?.CheckInitialRanges();
        }

        if (status == SolveStatus.Stalled && double.IsNegativeInfinity(tree.Bound) && run.Incumbent.Best is null)
        {
            run.Incumbent.Offer(new PointFinder(run).Check(ImprovingRay.GuessStart(run.Model, run.Token)));
        }

        status = double.IsNegativeInfinity(tree.Bound) && IsUnbounded() ? SolveStatus.Unbounded : status;
        var result = run.Result(status, tree.Bound) with
        {
            Nodes = start.State.Nodes,
            MaxDepth = start.State.MaxDepth,
            RootBound = run.InModelSense(Math.Min(start.State.RootBound, Math.Min(tree.Bound, run.Incumbent.Cost))),
            AuditFindings = audit?.Findings ?? [],
            AuditChecks = audit?.Checks ?? 0,
        };
        return (result, start.State.Proof);
    }

    private bool IsUnbounded() => run.Incumbent.Best is { } best && ImprovingRay.Exists(run.Model, best.Values, run.Token);

    /// <summary>Keeps what there is. A checkpoint with no layout makes a resumed run start its tree afresh.</summary>
    private SolveResult StopBeforeSearch(Checkpoint? saved, double formulationCutoff)
    {
        saved ??= new(0, new SearchState(new Ranges([]), formulationCutoff), [new Node([], double.NegativeInfinity)], null);
        if (run.Options.CheckpointPath is string path)
        {
            CheckpointFile.Write(path, run.Model, saved with { Incumbent = run.Incumbent.Best });
        }

        return run.Result(run.StopStatus ?? SolveStatus.Interrupted, saved.Bound) with
        {
            Nodes = saved.State.Nodes,
            MaxDepth = saved.State.MaxDepth,
        };
    }

    private void FindFirstPoint(Checkpoint? saved)
    {
        var finder = new PointFinder(run);
        Complex[] start = [.. run.Options.Start ?? []];
        if (saved?.Incumbent is FeasiblePoint best)
        {
            run.Incumbent.Offer(best.Violation <= run.Options.FeasibilityTolerance ? best : null);
            start = start.Length > 0 ? start : best.Values;
        }

        var form = run.PrimalForm;

        // The heuristics round better than the local solver, but only that one sees complex variables in disguise.
        bool isRounded = form is { HasIntegers: true } && run.LocalForm.KeepsConstraints;
        run.Incumbent.Offer(isRounded ? null : finder.SolveFrom(start, thorough: false));
        run.Incumbent.Offer(start.Length > 0 ? finder.Check(start) : null);
        if (form is not null && (run.Incumbent.Best is null || (form.HasIntegers && double.IsInfinity(run.WorkLimit))))
        {
            var heuristics = new PrimalHeuristics(run, form, finder);
            run.Incumbent.Offer(heuristics.Start(start, run.Incumbent.Best));
            run.Work += heuristics.Work;
        }

        run.Report(SolvePhase.Root, saved?.Bound ?? double.NegativeInfinity);
    }

    private Audit? CreateAudit()
    {
        if (run.Options.AuditPoint is not { } point)
        {
            return null;
        }

        // Beside a tiny range, a violation that the tolerance admits can be large.
        double Relative(Variable variable) =>
            variable.Violation(point[variable.Index]) / Math.Min(variable.LargestMagnitude, 1);
        var check = run.Model.Check(point);
        double violation = run.Model.Variables.Where(v => v.LargestMagnitude > 0).Select(Relative).Append(check.MaxViolation)
            .Max();
        return check.MaxViolation <= run.Options.FeasibilityTolerance
            ? new Audit([.. point], run.Model.Sign * check.Objective, violation)
            : throw new ModelException(FormattableString.Invariant(
                $"The audit point is not feasible: it violates '{check.WorstName}' by {check.MaxViolation:g3}."));
    }
}
