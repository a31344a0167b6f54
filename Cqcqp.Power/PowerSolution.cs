using Cqcqp.Power.Results;

namespace Cqcqp.Power;

/// <summary>An operating point in the case's own ids, rows and units. It lists the elements in service.</summary>
public sealed class PowerSolution
{
    private readonly PowerCase _case;

    internal PowerSolution(PowerCase powerCase, PowerFlowOptions options)
    {
        _case = powerCase;
        Options = options;
    }

    /// <summary>Voltages and nodal prices.</summary>
    public IReadOnlyList<BusResult> Buses { get; internal init; } = [];

    /// <summary>The dispatch.</summary>
    public IReadOnlyList<GeneratorResult> Generators { get; internal init; } = [];

    /// <summary>Flows and angle differences.</summary>
    public IReadOnlyList<BranchResult> Branches { get; internal init; } = [];

    /// <summary>Empty unless <see cref="PowerFlowOptions.DcLines"/> is on.</summary>
    public IReadOnlyList<DcLineResult> DcLines { get; internal init; } = [];

    /// <summary>The limits that are reached. A quantity that its limits fix is not listed.</summary>
    public IReadOnlyList<BindingLimit> BindingLimits { get; internal init; } = [];

    /// <summary>The generators' real output, in MW. Dispatchable loads count negatively.</summary>
    public double Generation => Generators.Sum(generator => generator.Pg);

    /// <summary>The buses' real demand, in MW.</summary>
    public double Demand => Buses.Sum(bus => bus.Pd);

    /// <summary>What branches, shunts and dc lines lose, in MW.</summary>
    public double Losses => Generation - Demand;

    internal PowerFlowOptions Options { get; }

    /// <summary>Writes the whole case with this solution in it, as a MATPOWER file of version 2.</summary>
    /// <param name="writer">Receives the text.</param>
    /// <param name="fileName">The path that the text will have; MATLAB wants the function named after it.</param>
    public void WriteCase(TextWriter writer, string fileName)
    {
        ArgumentNullException.ThrowIfNull(writer);
        ArgumentNullException.ThrowIfNull(fileName);
        new CaseWriter(writer, _case.Data).Write(SolvedTables.Fill(_case, this), fileName, "solved");
    }
}
