namespace Cqcqp.Numerics.Dense;

/// <summary>
/// Scratch memory of the dense kernels. It starts empty and grows to the largest call seen, after which calls allocate
/// nothing. One caller at a time: give each solver its own.
/// </summary>
internal sealed class DenseWorkspace(int threads = 1)
{
    /// <summary>Threads that large kernels may use. Results have the same bits for any count.</summary>
    public int Threads { get; set; } = threads;
}
