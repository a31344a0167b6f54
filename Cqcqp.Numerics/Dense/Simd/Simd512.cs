using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Lanes = System.Runtime.Intrinsics.Vector512<double>;

namespace Cqcqp.Numerics.Dense;

/// <summary>AVX-512.</summary>
internal readonly unsafe struct Simd512 : ISimd<Lanes>
{
    public static int Width => 8;

    public static Lanes Indices => Lanes.Indices;

    public static Lanes Broadcast(double value) => Vector512.Create(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Alternate(double value) => Vector512.Create(-1.0, 1, -1, 1, -1, 1, -1, 1) * Vector512.Create(value);

    public static Lanes Load(double* source) => Vector512.Load(source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Load(double* source, Lanes mask) => Avx512F.MaskLoad(source, mask, Lanes.Zero);

    public static void Store(double* target, Lanes value) => value.Store(target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(double* target, Lanes mask, Lanes value) => Avx512F.MaskStore(target, mask, value);

    public static Lanes Less(Lanes x, Lanes y) => Vector512.LessThan(x, y);

    public static Lanes Select(Lanes mask, Lanes inside, Lanes outside) => Vector512.ConditionalSelect(mask, inside, outside);

    public static Lanes Add(Lanes x, Lanes y) => x + y;

    public static Lanes Subtract(Lanes x, Lanes y) => x - y;

    public static Lanes Multiply(Lanes x, Lanes y) => x * y;

    public static Lanes Divide(Lanes x, Lanes y) => x / y;

    public static Lanes MultiplyAdd(Lanes x, Lanes y, Lanes z) => Avx512F.FusedMultiplyAdd(x, y, z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes SwapPairs(Lanes x) => Avx512F.Permute2x64(x, 0b01010101);

    public static Lanes Abs(Lanes x) => Vector512.Abs(x);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes CountSignChanges(Lanes counts, Lanes x, Lanes y) =>
        (counts.AsInt64() + ((x ^ y).AsInt64() >>> 63)).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Normalizer(Lanes x) =>
        (Vector512.Create(0x7FEL << 52) - (x.AsInt64() & Vector512.Create(0x7FFL << 52))).AsDouble();

    public static double Sum(Lanes x) => Vector512.Sum(x);
}
