using System.Runtime.CompilerServices;

namespace Cqcqp.Numerics.Dense;

/// <summary>
/// Scratch memory of the dense kernels. It starts empty and grows to the largest call seen, after which single-threaded calls
/// allocate nothing. One caller at a time: give each solver its own.
/// </summary>
internal sealed unsafe class DenseWorkspace(int threads = 1)
{
    private const int CacheLine = 64;
    private const int LineDoubles = CacheLine / sizeof(double);
    private const int MaximumDepth = 8;

    private readonly double[]?[] _buffers = new double[MaximumDepth][];
    private int _depth;
    private DenseWorkspace[] _workers = [];
    private IExternalAlgebra? _external;
    private bool _externalKnown;

    /// <summary>Threads that large kernels may use. Results have the same bits for any count.</summary>
    public int Threads { get; set; } = threads;

    /// <summary>Threads for sparse work that was laid out in as many parts.</summary>
    public Team? Team { get; set; }

    /// <summary>Once this is cancelled, large kernels throw and leave their output spoilt.</summary>
    public CancellationToken Cancellation { get; set; }

    /// <summary>
    /// Where large products and factorisations go, if not to our kernels. By default, the host's native provider.
    /// </summary>
    public IExternalAlgebra? External
    {
        get
        {
            if (!_externalKnown)
            {
                External = NativeProvider.Find();
            }

            return _external;
        }

        set
        {
            _external = value;
            _externalKnown = true;
        }
    }

    /// <summary>Rounds a count of doubles up to whole cache lines.</summary>
    public static int Pad(int count) => (count + LineDoubles - 1) & -LineDoubles;

    /// <summary>Lends uninitialised doubles that start on a cache line. Loans end in the reverse of their order.</summary>
    public Loan Borrow(long count)
    {
        double[]? buffer = _buffers[_depth];
        if (buffer is null || buffer.Length < count + LineDoubles)
        {
            long length = Math.Max(count + LineDoubles, Math.Min(2L * (buffer?.Length ?? 0), 1 << 20));
            buffer = _buffers[_depth] = GC.AllocateUninitializedArray<double>(checked((int)length), pinned: true);
        }

        _depth++;
        return new Loan(this, (double*)(((nint)Unsafe.AsPointer(ref buffer[0]) + CacheLine - 1) & -CacheLine));
    }

    /// <summary>One single-threaded workspace for each thread.</summary>
    public DenseWorkspace[] Workers()
    {
        if (_workers.Length != Threads)
        {
            _workers = new DenseWorkspace[Threads];
            for (int thread = 0; thread < _workers.Length; thread++)
            {
                _workers[thread] = new DenseWorkspace();
            }
        }

        foreach (DenseWorkspace worker in _workers)
        {
            worker.Cancellation = Cancellation;
        }

        return _workers;
    }

    /// <summary>Borrowed memory. Holding the workspace until the end also keeps that memory from the collector.</summary>
    internal readonly ref struct Loan(DenseWorkspace owner, double* data)
    {
        public double* Data { get; } = data;

        public void Dispose() => owner._depth--;
    }
}
