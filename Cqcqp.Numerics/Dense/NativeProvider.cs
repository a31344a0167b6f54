using System.Reflection;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace Cqcqp.Numerics.Dense;

/// <summary>Finds the native provider, such as MKL, that the host application has enabled in Math.NET.</summary>
internal static class NativeProvider
{
    public static IExternalAlgebra? Find()
    {
        // Math.NET finds its native providers by loading assemblies, which a program compiled to native code cannot do.
        if (!RuntimeFeature.IsDynamicCodeSupported)
        {
            return null;
        }

        // A host that has not loaded Math.NET has enabled nothing, and loading it just to ask would slow every start.
        foreach (Assembly assembly in AppDomain.CurrentDomain.GetAssemblies())
        {
            if (assembly.FullName?.StartsWith("MathNet.Numerics,", StringComparison.Ordinal) == true)
            {
                return Current();
            }
        }

        return null;
    }

#pragma warning disable CA1859 // The concrete type would bring Math.NET into the caller.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static IExternalAlgebra? Current() =>
        LinearAlgebraControl.Provider is ManagedLinearAlgebraProvider ? null : new MathNetAlgebra(LinearAlgebraControl.Provider);
#pragma warning restore CA1859
}
