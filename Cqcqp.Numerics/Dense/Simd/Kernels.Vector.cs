using System.Runtime.CompilerServices;

namespace Cqcqp.Numerics.Dense;

/// <summary>The kernels at one register width. They skip the runtime's unoptimised first tier.</summary>
internal sealed unsafe partial class Kernels<TSimd, TVector>() : Kernels(TSimd.Width)
    where TSimd : struct, ISimd<TVector>
    where TVector : struct
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Dot(nint length, double* x, double* y)
    {
        nint width = TSimd.Width;
        TVector sum0 = default, sum1 = default, sum2 = default, sum3 = default;
        for (; length >= 4 * width; length -= 4 * width, x += 4 * width, y += 4 * width)
        {
            sum0 = TSimd.MultiplyAdd(TSimd.Load(x), TSimd.Load(y), sum0);
            sum1 = TSimd.MultiplyAdd(TSimd.Load(x + width), TSimd.Load(y + width), sum1);
            sum2 = TSimd.MultiplyAdd(TSimd.Load(x + (2 * width)), TSimd.Load(y + (2 * width)), sum2);
            sum3 = TSimd.MultiplyAdd(TSimd.Load(x + (3 * width)), TSimd.Load(y + (3 * width)), sum3);
        }

        for (; length >= width; length -= width, x += width, y += width)
        {
            sum0 = TSimd.MultiplyAdd(TSimd.Load(x), TSimd.Load(y), sum0);
        }

        if (length > 0)
        {
            TVector mask = First(length);
            sum3 = TSimd.MultiplyAdd(TSimd.Load(x, mask), TSimd.Load(y, mask), sum3);
        }

        return TSimd.Sum(TSimd.Add(TSimd.Add(sum0, sum1), TSimd.Add(sum2, sum3)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void ComplexDot(nint length, double* x, double* y, double* result)
    {
        nint width = TSimd.Width;
        TVector straight = default, crossed = default;
        for (; length >= width; length -= width, x += width, y += width)
        {
            TVector left = TSimd.Load(x), right = TSimd.Load(y);
            straight = TSimd.MultiplyAdd(left, right, straight);
            crossed = TSimd.MultiplyAdd(TSimd.SwapPairs(left), right, crossed);
        }

        if (length > 0)
        {
            TVector mask = First(length);
            TVector left = TSimd.Load(x, mask), right = TSimd.Load(y, mask);
            straight = TSimd.MultiplyAdd(left, right, straight);
            crossed = TSimd.MultiplyAdd(TSimd.SwapPairs(left), right, crossed);
        }

        result[0] = TSimd.Sum(straight);
        result[1] = TSimd.Sum(TSimd.Multiply(crossed, TSimd.Alternate(1)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Axpby(nint length, double alpha, double* x, double beta, double* y)
    {
        nint width = TSimd.Width;
        TVector alphas = TSimd.Broadcast(alpha), betas = TSimd.Broadcast(beta);
        bool reads = beta != 0;
        for (; length >= width; length -= width, x += width, y += width)
        {
            TVector kept = reads ? TSimd.Multiply(betas, TSimd.Load(y)) : default;
            TSimd.Store(y, TSimd.MultiplyAdd(alphas, TSimd.Load(x), kept));
        }

        if (length > 0)
        {
            TVector mask = First(length);
            TVector kept = reads ? TSimd.Multiply(betas, TSimd.Load(y, mask)) : default;
            TSimd.Store(y, mask, TSimd.MultiplyAdd(alphas, TSimd.Load(x, mask), kept));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void ComplexAxpy(nint length, double real, double imaginary, double* x, double* y)
    {
        nint width = TSimd.Width;
        TVector reals = TSimd.Broadcast(real), turn = TSimd.Alternate(imaginary);
        for (; length >= width; length -= width, x += width, y += width)
        {
            TVector value = TSimd.Load(x);
            TSimd.Store(y, TSimd.MultiplyAdd(turn, TSimd.SwapPairs(value), TSimd.MultiplyAdd(reals, value, TSimd.Load(y))));
        }

        if (length > 0)
        {
            TVector mask = First(length);
            TVector value = TSimd.Load(x, mask);
            TVector sum = TSimd.MultiplyAdd(reals, value, TSimd.Load(y, mask));
            TSimd.Store(y, mask, TSimd.MultiplyAdd(turn, TSimd.SwapPairs(value), sum));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Copy(nint length, int columns, double* source, nint sourceStride, double* target, nint targetStride)
    {
        nint width = TSimd.Width;
        nint whole = length & -width;
        TVector mask = First(length - whole);
        for (; columns > 0; columns--, source += sourceStride, target += targetStride)
        {
            for (nint i = 0; i < whole; i += width)
            {
                TSimd.Store(target + i, TSimd.Load(source + i));
            }

            if (whole < length)
            {
                TSimd.Store(target + whole, mask, TSimd.Load(source + whole, mask));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Combine(
        nint length, int count, double* a, nint stride, double* x, nint step, double* y, int sign, double alpha, double beta)
    {
        nint width = TSimd.Width;
        TVector alphas = TSimd.Broadcast(alpha), betas = TSimd.Broadcast(beta), turn = TSimd.Alternate(sign);
        bool reads = beta != 0;
        for (; length >= 4 * width; length -= 4 * width, a += 4 * width)
        {
            TVector sum0 = default, sum1 = default, sum2 = default, sum3 = default;

            // Complex data takes two passes: sum with the imaginary parts of x, multiply by i, and go on with the real parts.
            for (nint part = sign & 1; ; part = 0)
            {
                double* column = a, entry = x + part;
                for (int p = count; p > 0; p--, column += stride, entry += step)
                {
                    TVector factor = TSimd.Broadcast(*entry);
                    sum0 = TSimd.MultiplyAdd(factor, TSimd.Load(column), sum0);
                    sum1 = TSimd.MultiplyAdd(factor, TSimd.Load(column + width), sum1);
                    sum2 = TSimd.MultiplyAdd(factor, TSimd.Load(column + (2 * width)), sum2);
                    sum3 = TSimd.MultiplyAdd(factor, TSimd.Load(column + (3 * width)), sum3);
                }

                if (part == 0)
                {
                    break;
                }

                sum0 = TSimd.Multiply(turn, TSimd.SwapPairs(sum0));
                sum1 = TSimd.Multiply(turn, TSimd.SwapPairs(sum1));
                sum2 = TSimd.Multiply(turn, TSimd.SwapPairs(sum2));
                sum3 = TSimd.Multiply(turn, TSimd.SwapPairs(sum3));
            }

            for (int register = 0; register < 4; register++, y += width)
            {
                TVector kept = reads ? TSimd.Multiply(betas, TSimd.Load(y)) : default;
                TSimd.Store(y, TSimd.MultiplyAdd(alphas, sum0, kept));
                sum0 = sum1;
                sum1 = sum2;
                sum2 = sum3;
            }
        }

        for (; length > 0; length -= width, a += width, y += width)
        {
            TVector mask = First(length);
            TVector sum = default, imaginary = default;
            double* column = a, entry = x;
            for (int p = count; p > 0; p--, column += stride, entry += step)
            {
                TVector value = TSimd.Load(column, mask);
                sum = TSimd.MultiplyAdd(TSimd.Broadcast(*entry), value, sum);
                if (sign != 0)
                {
                    imaginary = TSimd.MultiplyAdd(TSimd.Broadcast(entry[1]), value, imaginary);
                }
            }

            sum = TSimd.MultiplyAdd(turn, TSimd.SwapPairs(imaginary), sum);
            TVector kept = reads ? TSimd.Multiply(betas, TSimd.Load(y, mask)) : default;
            TSimd.Store(y, mask, TSimd.MultiplyAdd(alphas, sum, kept));
        }
    }

    /// <summary>The mask of the first lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector First(nint count) => TSimd.Less(TSimd.Indices, TSimd.Broadcast(count));
}
