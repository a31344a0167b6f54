using Cqcqp.Core.Hermitian;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Presolve;
using Cqcqp.Core.Proofs;
using Cqcqp.Core.Real;

namespace Cqcqp.Core.Search;

/// <summary>
/// What a solve does differently when it writes a proof: it lifts the model as given, and ends by writing the file.
/// </summary>
internal sealed class ProofRun
{
    private readonly Run _run;
    private readonly string _path;
    private readonly ModelStatement _statement;

    public ProofRun(Run run, string path)
    {
        _run = run;
        _path = path;
        if (run.Model.Variables.FirstOrDefault(variable => variable.Values is not null) is { } discrete)
        {
            throw new ModelException($"Variable '{discrete.Name}' has a list of values, for which no proof can be written yet.");
        }

        _statement = new(run.Model);
    }

    /// <summary>Present once the model is lifted.</summary>
    public ProofSetting? Setting { get; private set; }

    public List<string> Notes { get; } = [];

    /// <summary>Saved steps go on only from the very same opening.</summary>
    public ulong Layout => Fingerprint.Of(Setting!.Opening.Bytes);

    /// <summary>Fails at once where a long run would otherwise fail at its end.</summary>
    public void CheckPath()
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(_path)) ?? "";
        if (!Directory.Exists(folder) || Directory.Exists(_path))
        {
            string cause = Directory.Exists(_path) ? "it is a folder" : "its folder does not exist";
            throw new ProofWriteException(_path, cause, null);
        }
    }

    /// <summary>
    /// Null when the run stops first. Of the presolve only the cost's unit is used, since the rest has no rules.
    /// </summary>
    public IFormulation? Lift(double cutoff)
    {
        var (options, token) = (_run.Options, _run.Token);
        var scaled = Restatement.Of(_run.Model).Then(ModelScaling.OfCost);
        bool isHermitian = options.Relaxation != RelaxationKind.Rlt
            && (options.Relaxation != RelaxationKind.Auto || !scaled.Model.Variables.Any(variable => variable.HasBox));
        try
        {
            token.ThrowIfCancellationRequested();

            // For its refusal of arcs that are too far out to mean much.
            _ = ArcReduction.Apply(_run.Model);
            cutoff /= scaled.CostUnit;
            var lifted = (isHermitian ? HermitianFormulation.TryCreate(scaled.Model, options, cutoff, Begin(), token) : null)
                ?? RealFormulation.Create(scaled.Model, options, cutoff, Begin(), token);
            return _run.Formulation = token.IsCancellationRequested ? null : new RestatedFormulation(lifted, scaled);
        }
        catch (OperationCanceledException) when (token.IsCancellationRequested)
        {
            return null;
        }

        ProofSetting Begin() => Setting = new(_statement, scaled.CostUnit);
    }

    /// <summary>What a run without a proof has found cannot be proven now.</summary>
    public Checkpoint? Resumable(Checkpoint? saved)
    {
        if (saved is { State.Proof: null } && saved.Bound > double.NegativeInfinity)
        {
            Notes.Add("The checkpoint is of a run without a proof, so its point is kept and the search starts afresh.");
        }

        return saved?.State.Proof is null ? null : saved;
    }

    public ProofCase NewTree() => new ProofCase().With(ProofPart.Of(Setting!.Opening, double.NegativeInfinity));

    /// <summary>Proves what the result states, and no more.</summary>
    public void Write(SolveResult result, ProofCase? tree)
    {
        double bound = result.Status == SolveStatus.Infeasible ? double.PositiveInfinity
            : (_run.Model.Sign * result.Bound) ?? double.NegativeInfinity;
        try
        {
            ProofFile.Write(_path, _statement, tree ?? new(), bound);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ProofWriteException(_path, error.Message, result, error);
        }
    }
}
