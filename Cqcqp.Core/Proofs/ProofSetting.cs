namespace Cqcqp.Core.Proofs;

/// <summary>What a lifting needs to begin a proof, and what it leaves for the search.</summary>
/// <param name="statement">The model as given.</param>
/// <param name="costUnit">The given cost where the lifting's is 1; a power of two.</param>
internal sealed class ProofSetting(ModelStatement statement, double costUnit)
{
    public ModelStatement Statement => statement;

    /// <summary>The lifting's cost.</summary>
    public Multiple Cost => new(statement.Cost, 1 / costUnit);

    /// <summary>The steps before the first node: the lifting's definitions, and its initial ranges.</summary>
    public ProofLog Opening { get; } = new(statement.Count);

    /// <summary>The quantity that each range of a node bounds.</summary>
    public int[] RangeQuantities { get; set; } = [];

    /// <summary>A log for one solve of a node, which must forget what it defines.</summary>
    public ProofLog NewLog() => new(Opening.Count);

    /// <summary>The claim that the lifting's cost is at least a bound.</summary>
    public (int Quantity, Interval Range) CostAtLeast(double bound) => (statement.Cost, Interval.AtLeast(bound * costUnit));
}
