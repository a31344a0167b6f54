using System.Numerics;
using System.Reflection;
using Cqcqp.Numerics.Dense;
using MathNet.Numerics.Providers.LinearAlgebra;
using static Cqcqp.Tests.Numerics.Dense.Oracle;

namespace Cqcqp.Tests.Numerics.Dense;

/// <summary>Math.NET's provider is global to the process, so these tests run alone.</summary>
[CollectionDefinition(nameof(NativeProviderTests), DisableParallelization = true)]
[Collection(nameof(NativeProviderTests))]
public class NativeProviderTests
{
    [Fact]
    public void TheManagedProviderIsNotUsed()
    {
        Assert.IsType<ManagedLinearAlgebraProvider>(LinearAlgebraControl.Provider);
        Assert.Null(new DenseWorkspace().External);
    }

    [Fact]
    public void LargeWorkGoesToTheProviderThatTheHostEnabled()
    {
        ILinearAlgebraProvider before = LinearAlgebraControl.Provider;
        try
        {
            ForAll(1, Route, Route);
        }
        finally
        {
            LinearAlgebraControl.Provider = before;
        }
    }

    private static void Route<T>(DenseCase<T> test)
        where T : unmanaged
    {
        const int n = IExternalAlgebra.SmallestOrder + 1;
        ILinearAlgebraProvider provider = DispatchProxy.Create<ILinearAlgebraProvider, RecordingProvider>();
        LinearAlgebraControl.Provider = provider;
        List<string> calls = ((RecordingProvider)provider).Calls;
        var routed = new DenseWorkspace();
        Stored<T> root = test.Store(test.Triangle(n));
        Stored<T> Factor(DenseWorkspace workspace, double corner, int replaced)
        {
            Stored<T> a = test.Store(MathNet.Numerics.LinearAlgebra.Matrix<Complex>.Build.DenseIdentity(n), lowerOnly: true);
            Products.RankUpdate<T>(Op.Adjoint, n, n, 2, root.Data, root.Leading, 0.5, a.Data, a.Leading, workspace);
            a.Data[^1] = Scalar.Scale(corner, a.Data[^1]);
            Assert.Equal(replaced, Cholesky.FactorRegularized(n, a.Data, a.Leading, 1e-12, 1, workspace));
            return a;
        }

        calls.Clear();
        Stored<T> own = Factor(test.Workspace, 1, 0), theirs = Factor(routed, 1, 0);
        Assert.Equal(["MatrixMultiply", "CholeskyFactor"], calls);
        AssertClose(own.Read(lowerOnly: true), theirs.Read(lowerOnly: true));

        // What the provider refuses is still regularised.
        AssertClose(Factor(test.Workspace, -1, 1).Read(lowerOnly: true), Factor(routed, -1, 1).Read(lowerOnly: true));
    }

    /// <summary>Stands in for a native provider: the managed one under another type.</summary>
    public class RecordingProvider : DispatchProxy
    {
        internal List<string> Calls { get; } = [];

        protected override object Invoke(MethodInfo targetMethod, object[] args)
        {
            Calls.Add(targetMethod.Name);
            return targetMethod.Invoke(ManagedLinearAlgebraProvider.Instance, BindingFlags.DoNotWrapExceptions, null, args, null);
        }
    }
}
