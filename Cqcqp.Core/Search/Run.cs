using System.Diagnostics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Presolve;
using Cqcqp.Core.Real;

namespace Cqcqp.Core.Search;

/// <summary>What every kind of run has: its clock and limits, its incumbent and its progress.</summary>
internal sealed class Run : IDisposable
{
    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly CancellationToken _userToken;
    private readonly CancellationTokenSource _stop;
    private readonly Deadline? _deadline;
    private readonly ProgressLog _log;
    private readonly Lazy<(Restatement, bool)> _localForm;
    private readonly Lazy<PrimalForm?> _primalForm;

    public Run(Model model, SolveOptions? options, IProgress<SolveProgress>? progress, CancellationToken token)
    {
        ArgumentNullException.ThrowIfNull(model);
        Model = model;
        Options = EffectiveOptions.For(model, options ?? new SolveOptions());
        Incumbent = new Incumbent(Options);
        _log = new ProgressLog(progress);
        _localForm = new(() => FindLocalForm(model, Token));
        _primalForm = new(() => PrimalForm.Of(this));
        _userToken = token;
        _stop = CancellationTokenSource.CreateLinkedTokenSource(token);
        Squares = new(model, Options, _stop.Token);
        _deadline = Options.TimeLimit is TimeSpan limit ? new Deadline(limit, _stop) : null;
    }

    public Model Model { get; }

    public SolveOptions Options { get; }

    public Incumbent Incumbent { get; }

    public SquaresCheck Squares { get; }

    /// <summary>
    /// The form in which the local solver gets the model, and whether its first constraints are the given ones.
    /// </summary>
    public (Restatement Form, bool KeepsConstraints) LocalForm => _localForm.Value;

    public PrimalForm? PrimalForm => _primalForm.Value;

    /// <summary>Null until the model is lifted.</summary>
    public IFormulation? Formulation { get; set; }

    /// <summary>The work counted so far for a real model, in about nanoseconds. The search's thread only.</summary>
    public double Work { get; set; }

    /// <summary>For the search of a neighbourhood: the work at which it ends as at a node limit.</summary>
    public double WorkLimit { get; init; } = double.PositiveInfinity;

    public TimeAccount RelaxationTime { get; } = new();

    public TimeAccount LocalTime { get; } = new();

    public TimeAccount TighteningTime { get; } = new();

    /// <summary>Cancelled by the caller or by the time limit.</summary>
    public CancellationToken Token => _stop.Token;

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_started);

    public SolveStatus? StopStatus =>
        _userToken.IsCancellationRequested ? SolveStatus.Interrupted
        : _stop.IsCancellationRequested ? SolveStatus.TimeLimit
        : null;

    public double? InModelSense(double cost) => double.IsFinite(cost) ? (Model.Sign * cost) + 0.0 : null;

    public void Report(SolvePhase phase, double bound, long nodes = 0, long openNodes = 0) => _log.Add(new SolveProgress
    {
        Phase = phase,
        Elapsed = Elapsed,
        Nodes = nodes,
        OpenNodes = openNodes,
        Objective = InModelSense(Incumbent.Cost),
        Bound = InModelSense(Math.Min(bound, Incumbent.Cost)),
    });

    public SolveResult Result(SolveStatus status, double bound) => new()
    {
        Status = status,
        Options = Options,
        Lifting = Formulation?.Kind,
        Notes = Formulation?.Notes ?? [],
        Objective = InModelSense(Incumbent.Cost),
        Bound = InModelSense(Math.Min(bound, Incumbent.Cost)),
        UnclippedBound = InModelSense(bound),
        Point = Incumbent.Best?.Values.AsReadOnly(),
        MaxViolation = Incumbent.Best?.Violation,
        Multipliers = Incumbent.Best?.Multipliers,
        TotalTime = Elapsed,
        RelaxationTime = RelaxationTime.Total,
        LocalTime = LocalTime.Total,
        ProbingTime = TighteningTime.Total,
        History = _log.Finish(),
    };

    /// <summary>Makes the work in flight return early.</summary>
    public void Stop() => _stop.Cancel();

    public void Dispose()
    {
        _deadline?.Dispose();
        _stop.Dispose();
    }

    /// <summary>
    /// Complex variables that were written as two real ones are far easier in polar coordinates, if magnitudes are held.
    /// </summary>
    private static (Restatement, bool) FindLocalForm(Model model, CancellationToken token)
    {
        var given = Restatement.Of(model).Then(ValueChoices.Apply);
        try
        {
            var paired = model.Variables.Any(variable => variable.IsComplex)
                ? null
                : ComplexForm.Of(given, double.PositiveInfinity, token);
            bool hasMagnitudes = paired?.Model.Variables.Any(variable => variable.MagnitudeRange.IsBounded) == true;
            paired = hasMagnitudes ? paired : null;
            return ((paired ?? given).Then(StiffPairs.Apply), paired is null);
        }
        catch (OperationCanceledException) when (token.IsCancellationRequested)
        {
            return (given, true);
        }
    }
}
