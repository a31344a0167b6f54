using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector128<double>;

namespace Cqcqp.Numerics.Dense;

/// <summary>The portable path: SSE2, Arm's AdvSimd, or the runtime's software fallback.</summary>
internal readonly unsafe struct Simd128 : ISimd<Lanes>
{
    public static int Width => 2;

    public static Lanes Indices => Lanes.Indices;

    public static Lanes Broadcast(double value) => Vector128.Create(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Alternate(double value) => Vector128.Create(-1.0, 1) * Vector128.Create(value);

    public static Lanes Load(double* source) => Vector128.Load(source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Load(double* source, Lanes mask) =>
        mask.AsInt64().GetElement(1) != 0 ? Vector128.Load(source) : Vector128.CreateScalar(*source);

    public static void Store(double* target, Lanes value) => value.Store(target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(double* target, Lanes mask, Lanes value)
    {
        if (mask.AsInt64().GetElement(1) != 0)
        {
            value.Store(target);
        }
        else
        {
            *target = value.ToScalar();
        }
    }

    public static Lanes Less(Lanes x, Lanes y) => Vector128.LessThan(x, y);

    public static Lanes Select(Lanes mask, Lanes inside, Lanes outside) => Vector128.ConditionalSelect(mask, inside, outside);

    public static Lanes Add(Lanes x, Lanes y) => x + y;

    public static Lanes Subtract(Lanes x, Lanes y) => x - y;

    public static Lanes Multiply(Lanes x, Lanes y) => x * y;

    public static Lanes Divide(Lanes x, Lanes y) => x / y;

    public static Lanes MultiplyAdd(Lanes x, Lanes y, Lanes z) => Vector128.MultiplyAddEstimate(x, y, z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes SwapPairs(Lanes x) => Vector128.Shuffle(x, Vector128.Create(1L, 0L));

    public static Lanes Abs(Lanes x) => Vector128.Abs(x);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes CountSignChanges(Lanes counts, Lanes x, Lanes y) =>
        (counts.AsInt64() + ((x ^ y).AsInt64() >>> 63)).AsDouble();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Normalizer(Lanes x) =>
        (Vector128.Create(0x7FEL << 52) - (x.AsInt64() & Vector128.Create(0x7FFL << 52))).AsDouble();

    public static double Sum(Lanes x) => Vector128.Sum(x);
}
