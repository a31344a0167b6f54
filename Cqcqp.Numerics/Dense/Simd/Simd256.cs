using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace Cqcqp.Numerics.Dense;

/// <summary>AVX2 with fused multiply-add.</summary>
internal readonly unsafe struct Simd256 : ISimd<Lanes>
{
    public static int Width => 4;

    public static Lanes Indices => Lanes.Indices;

    public static Lanes Broadcast(double value) => Vector256.Create(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Alternate(double value) => Vector256.Create(-1.0, 1, -1, 1) * Vector256.Create(value);

    public static Lanes Load(double* source) => Vector256.Load(source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Load(double* source, Lanes mask) => Avx.MaskLoad(source, mask);

    public static void Store(double* target, Lanes value) => value.Store(target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(double* target, Lanes mask, Lanes value) => Avx.MaskStore(target, mask, value);

    public static Lanes Less(Lanes x, Lanes y) => Vector256.LessThan(x, y);

    public static Lanes Select(Lanes mask, Lanes inside, Lanes outside) => Vector256.ConditionalSelect(mask, inside, outside);

    public static Lanes Add(Lanes x, Lanes y) => x + y;

    public static Lanes Subtract(Lanes x, Lanes y) => x - y;

    public static Lanes Multiply(Lanes x, Lanes y) => x * y;

    public static Lanes Divide(Lanes x, Lanes y) => x / y;

    public static Lanes MultiplyAdd(Lanes x, Lanes y, Lanes z) => Fma.MultiplyAdd(x, y, z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes SwapPairs(Lanes x) => Avx.Permute(x, 0b0101);

    public static Lanes Abs(Lanes x) => Vector256.Abs(x);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes CountSignChanges(Lanes counts, Lanes x, Lanes y) =>
        (counts.AsInt64() + ((x ^ y).AsInt64() >>> 63)).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Normalizer(Lanes x) =>
        (Vector256.Create(0x7FEL << 52) - (x.AsInt64() & Vector256.Create(0x7FFL << 52))).AsDouble();

    public static double Sum(Lanes x) => Vector256.Sum(x);
}
