using System.Numerics;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Problems;
using Cqcqp.Power;

namespace Cqcqp.Cli.Results;

/// <summary>One finished run: all that the summary, the result file and the report are made from.</summary>
/// <param name="Request">What was asked.</param>
/// <param name="Problem">What was read.</param>
/// <param name="Result">What the solver returned.</param>
/// <param name="ReadSeconds">The time to read the file and build the model.</param>
/// <param name="TotalSeconds">The time from the start of reading.</param>
internal sealed record Run(Request Request, Problem Problem, SolveResult Result, double ReadSeconds, double TotalSeconds)
{
    /// <summary>Why the problem is infeasible, where that was looked for.</summary>
    public Diagnosis? Diagnosis { get; init; }

    public ClusterCounts? Cluster { get; init; }

    /// <summary>The point in the terms of the network, for a power case that has a point.</summary>
    public PowerSolution? Network { get; } = (Problem as PowerProblem)?.Flow.Interpret(Result);

    /// <summary>The point without the variables that a reader has added.</summary>
    public IReadOnlyList<Complex>? OwnPoint => Result.Point?.Take(Problem.VariableCount).ToArray();

    /// <summary>Those of the reader, and then those of the solver.</summary>
    public IReadOnlyList<string> Notes => [.. Problem.Notes, .. Result.Notes];

    /// <summary>The options that applied. The time limit is the user's, of which reading took a part.</summary>
    public SolveOptions Options => Problem is SdpaProblem
        ? Request.Solver
        : Result.Options with { TimeLimit = Request.Solver.TimeLimit ?? Result.Options.TimeLimit };

    public string? Lifting => Result.Lifting switch
    {
        LiftingKind.Hermitian => "hermitian",
        LiftingKind.Real => "real",
        LiftingKind.Dense => "dense",
        LiftingKind.LeastNorm => "least-norm",
        _ => null,
    };

    /// <summary>Why the proof that was asked for is missing. The result holds all the same.</summary>
    public ProofWriteException? ProofError { get; init; }

    public string FileName => Path.GetFileName(Problem.Path);
}
