using BenchmarkDotNet.Attributes;

namespace Cqcqp.Bench.Kernels;

/// <summary>The dense kernels beside OpenBLAS, for BenchmarkDotNet.</summary>
[MemoryDiagnoser(displayGenColumns: false)]
public class KernelBenchmarks
{
    private KernelCase? _test;

    [ParamsAllValues]
    public Kernel Kernel { get; set; }

    [Params(false, true)]
    public bool Complex { get; set; }

    [ParamsSource(nameof(Orders))]
    public int Order { get; set; }

    /// <summary>From a clique of a power network to a large Schur complement.</summary>
    public static int[] Orders => [4, 10, 30, 100, 300, 1000];

    [GlobalSetup]
    public void SetUp() => _test = new KernelCase(Kernel, Order, Complex);

    [Benchmark(Baseline = true)]
    public void OpenBlas() => _test!.RunPeer();

    [Benchmark]
    public void Ours() => _test!.RunOurs();
}
