namespace Cqcqp.Core.Nodes;

/// <summary>What a solve learnt that speeds up the next round and the children. A node loses only time without it.</summary>
internal abstract record NodeMemory
{
    /// <summary>How many numbers it holds. Every open node keeps them, so they should be few.</summary>
    public abstract int Length { get; }

    /// <summary>Its numbers, for a checkpoint.</summary>
    public abstract double[] Pack();
}

/// <summary>The same as a checkpoint holds it. The lifting that wrote it knows how to read it.</summary>
internal sealed record PackedMemory(double[] Numbers) : NodeMemory
{
    public override int Length => Numbers.Length;

    public override double[] Pack() => Numbers;
}
