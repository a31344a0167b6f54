using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Hermitian;

/// <summary>Jobs on one neighbourhood, or without one, on the whole relaxation.</summary>
internal sealed record ObbtBatch(Neighbourhood? Region, List<ObbtJob> Jobs)
{
    /// <summary>The neighbourhood's share of the cutoff, if the runner cannot find it.</summary>
    public LiftedRow? Share { get; init; }
}

/// <summary>The range that a job has proven, and what a proof needs for it.</summary>
internal sealed record ObbtOutcome(Interval Proven, List<ObbtFinding> Findings);

/// <summary>Does the batches of one round of OBBT, each on the whole relaxation or a slice of it. Thread-safe.</summary>
internal sealed class ObbtRunner : IJobRunner<ObbtBatch, ObbtOutcome[]>
{
    private readonly HermitianFormulation _formulation;
    private readonly IReadOnlyList<PolarObbt> _solvers;
    private readonly CancellationToken _token;
    private readonly Lazy<ProblemSlicer> _slicer;
    private readonly Lock _centring = new();

    /// <param name="formulation">The formulation.</param>
    /// <param name="setting">The round.</param>
    /// <param name="written">Its whole relaxation.</param>
    /// <param name="solvers">One for each thread.</param>
    /// <param name="token">Makes the jobs that are left prove nothing.</param>
    public ObbtRunner(
        HermitianFormulation formulation,
        ObbtSetting setting,
        LiftedProblem written,
        IReadOnlyList<PolarObbt> solvers,
        CancellationToken token)
    {
        (_formulation, Setting, Written, _solvers, _token) = (formulation, setting, written, solvers, token);
        _slicer = new(() => new(formulation.Space, setting.Pattern, written));
    }

    public ObbtSetting Setting { get; }

    public LiftedProblem Written { get; }

    /// <summary>Present where the node's relaxation was solved.</summary>
    public CostShare? Shares { get; init; }

    /// <summary>The threads that may look for the centre of the whole relaxation.</summary>
    public int CentreThreads { get; init; } = 1;

    /// <summary>The whole relaxation with its centre, once a batch has needed that.</summary>
    public ObbtProblem? Whole { get; private set; }

    public LiftedRow? ShareOf(Neighbourhood region) => ShareOf(_slicer.Value.VariablesIn(region));

    /// <summary>An outcome for each job, or none after a stop.</summary>
    public ObbtOutcome[] Run(ObbtBatch batch, int thread)
    {
        if (_token.IsCancellationRequested)
        {
            return [];
        }

        _formulation.Memory.Collect();
        var solver = _solvers[thread];
        var problem = Prepare(batch, solver);
        return [.. batch.Jobs.Select(job => new ObbtOutcome(solver.Prove(Setting, problem, job, _token), solver.Findings))];
    }

    private ObbtProblem Prepare(ObbtBatch batch, PolarObbt solver)
    {
        if (batch.Region is not null)
        {
            var inside = _slicer.Value.VariablesIn(batch.Region);
            return solver.Prepare(solver.Slice(_slicer.Value, inside, batch.Share ?? ShareOf(inside)), Setting.Start, 1, _token);
        }

        lock (_centring)
        {
            return Whole ??= solver.Prepare(Written, Setting.Start, CentreThreads, _token);
        }
    }

    private LiftedRow? ShareOf(HashSet<int> inside) => Shares?.Of(inside.Select(variable => Written.Columns[variable]));
}
