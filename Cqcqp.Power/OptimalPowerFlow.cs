using Cqcqp.Formats;
using Cqcqp.Power.Diagnosis;
using Cqcqp.Power.Formulation;
using Cqcqp.Power.Results;

namespace Cqcqp.Power;

/// <summary>The AC optimal power flow of a case, as a model in per unit. Immutable.</summary>
public sealed class OptimalPowerFlow
{
    private readonly NetworkModel _formulation;

    private OptimalPowerFlow(PowerCase powerCase, PowerFlowOptions options)
    {
        Case = powerCase;
        Options = options;
        _formulation = new(powerCase, options);
        Notes = _formulation.Notes.AsReadOnly();
    }

    /// <summary>The case that is modelled.</summary>
    public PowerCase Case { get; }

    /// <summary>The options that the model was built with.</summary>
    public PowerFlowOptions Options { get; }

    /// <summary>The model. Its variables are <c>v</c> with a bus number, and <c>pg</c> and <c>qg</c> with a row.</summary>
    public Model Model => _formulation.Model;

    /// <summary>What was left out, chosen or added, one sentence each. Show these to the user.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>Builds the model of a case.</summary>
    /// <exception cref="InputFileException">The case lacks what the options need, or a table that they use is faulty.</exception>
    public static OptimalPowerFlow Build(PowerCase powerCase, PowerFlowOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(powerCase);
        try
        {
            return new(powerCase, options ?? new());
        }
        catch (ModelException error)
        {
            throw new InputFileException(powerCase.Data.FileName, null, $"The case's numbers are too extreme. {error.Message}");
        }
    }

    /// <summary>Turns a result of <see cref="Model"/> into voltages, dispatch and flows; null when it has no point.</summary>
    /// <exception cref="ArgumentException">The result is of another model.</exception>
    public PowerSolution? Interpret(SolveResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        if (result.Point is null)
        {
            return null;
        }

        return result.Point.Count == Model.Variables.Count
            ? new SolutionReader(_formulation, result.Point, result).Read()
            : throw new ArgumentException("The result is of another model.", nameof(result));
    }

    /// <summary>Says why the case is infeasible: which limits to ease, and how much load to shed instead.</summary>
    /// <param name="options">Of these, the time limit, the tolerance, the threads and the seed apply.</param>
    /// <param name="cancellationToken">Cuts the work short.</param>
    public PowerConflict FindConflict(SolveOptions? options = null, CancellationToken cancellationToken = default) =>
        new NetworkDiagnosis(Case, Options, options ?? new(), cancellationToken).Run();
}
