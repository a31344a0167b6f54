using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Cqcqp.Numerics.Dense;

internal sealed unsafe partial class Kernels<TSimd, TVector>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Multiply(Strip* strip)
    {
        if (strip->Rows <= TSimd.Width)
        {
            Multiply<OneRegister>(strip);
        }
        else if (strip->Rows <= 2 * TSimd.Width)
        {
            Multiply<TwoRegisters>(strip);
        }
        else
        {
            Multiply<ThreeRegisters>(strip);
        }
    }

    // Ragged edges need no code of their own. A single register is masked. Of several, the last is moved back to end at the last
    // row, and so repeats some of its neighbour's work. Missing columns repeat the first one and are not stored.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiply<THeight>(Strip* strip)
        where THeight : struct
    {
        nint last = strip->Rows - TSimd.Width;
        nint second = typeof(THeight) == typeof(ThreeRegisters) ? TSimd.Width : last;
        TVector mask = typeof(THeight) == typeof(OneRegister) ? First(strip->Rows) : default;
        double* tile = strip->B, c = strip->C;
        nint firstRow = strip->FirstRow;
        for (nint remaining = strip->Columns; remaining > 0; remaining -= TileColumns, tile += strip->BTileStep)
        {
            if (Sse.IsSupported && typeof(THeight) == typeof(ThreeRegisters) && strip->Prefetch)
            {
                double* column = c;
                for (int j = 0; j < TileColumns; j++, column += strip->CStride)
                {
                    Sse.Prefetch0(column);
                    Sse.Prefetch0(column + TSimd.Width);
                    Sse.Prefetch0(column + (2 * TSimd.Width));
                    Sse.Prefetch0(column + (3 * TSimd.Width) - 1);
                }
            }

            nint offset1 = remaining > 1 ? strip->BColumnStep : 0;
            nint offset2 = remaining > 2 ? 2 * offset1 : 0;
            nint offset3 = remaining > 3 ? 3 * offset1 : 0;
            TVector c00 = default, c01 = default, c02 = default, c03 = default;
            TVector c10 = default, c11 = default, c12 = default, c13 = default;
            TVector c20 = default, c21 = default, c22 = default, c23 = default;

            // Complex data takes two passes: sum with the imaginary parts of B, multiply by i, and go on with the real parts.
            for (nint part = strip->Sign & 1; ; part = 0)
            {
                double* a = strip->A, b = tile + part;
                nint aStride = strip->AStride, bStep = strip->BRowStep;
                for (nint p = strip->Depth; p > 0; p--, a += aStride, b += bStep)
                {
                    TVector a0 = typeof(THeight) == typeof(OneRegister) ? TSimd.Load(a, mask) : TSimd.Load(a);
                    TVector a1 = typeof(THeight) != typeof(OneRegister) ? TSimd.Load(a + second) : default;
                    TVector a2 = typeof(THeight) == typeof(ThreeRegisters) ? TSimd.Load(a + last) : default;
                    TVector factor = TSimd.Broadcast(*b);
                    c00 = TSimd.MultiplyAdd(a0, factor, c00);
                    c10 = typeof(THeight) != typeof(OneRegister) ? TSimd.MultiplyAdd(a1, factor, c10) : default;
                    c20 = typeof(THeight) == typeof(ThreeRegisters) ? TSimd.MultiplyAdd(a2, factor, c20) : default;
                    factor = TSimd.Broadcast(b[offset1]);
                    c01 = TSimd.MultiplyAdd(a0, factor, c01);
                    c11 = typeof(THeight) != typeof(OneRegister) ? TSimd.MultiplyAdd(a1, factor, c11) : default;
                    c21 = typeof(THeight) == typeof(ThreeRegisters) ? TSimd.MultiplyAdd(a2, factor, c21) : default;
                    factor = TSimd.Broadcast(b[offset2]);
                    c02 = TSimd.MultiplyAdd(a0, factor, c02);
                    c12 = typeof(THeight) != typeof(OneRegister) ? TSimd.MultiplyAdd(a1, factor, c12) : default;
                    c22 = typeof(THeight) == typeof(ThreeRegisters) ? TSimd.MultiplyAdd(a2, factor, c22) : default;
                    factor = TSimd.Broadcast(b[offset3]);
                    c03 = TSimd.MultiplyAdd(a0, factor, c03);
                    c13 = typeof(THeight) != typeof(OneRegister) ? TSimd.MultiplyAdd(a1, factor, c13) : default;
                    c23 = typeof(THeight) == typeof(ThreeRegisters) ? TSimd.MultiplyAdd(a2, factor, c23) : default;
                }

                if (part == 0)
                {
                    break;
                }

                TVector turn = TSimd.Alternate(strip->Sign);
                c00 = TSimd.Multiply(turn, TSimd.SwapPairs(c00));
                c01 = TSimd.Multiply(turn, TSimd.SwapPairs(c01));
                c02 = TSimd.Multiply(turn, TSimd.SwapPairs(c02));
                c03 = TSimd.Multiply(turn, TSimd.SwapPairs(c03));
                if (typeof(THeight) != typeof(OneRegister))
                {
                    c10 = TSimd.Multiply(turn, TSimd.SwapPairs(c10));
                    c11 = TSimd.Multiply(turn, TSimd.SwapPairs(c11));
                    c12 = TSimd.Multiply(turn, TSimd.SwapPairs(c12));
                    c13 = TSimd.Multiply(turn, TSimd.SwapPairs(c13));
                }

                if (typeof(THeight) == typeof(ThreeRegisters))
                {
                    c20 = TSimd.Multiply(turn, TSimd.SwapPairs(c20));
                    c21 = TSimd.Multiply(turn, TSimd.SwapPairs(c21));
                    c22 = TSimd.Multiply(turn, TSimd.SwapPairs(c22));
                    c23 = TSimd.Multiply(turn, TSimd.SwapPairs(c23));
                }
            }

            TVector alpha = TSimd.Broadcast(strip->Alpha);
            bool reads = strip->Beta != 0;
            for (nint j = remaining < TileColumns ? remaining : TileColumns; j > 0; j--)
            {
                TVector old0 = default, old1 = default, old2 = default;
                if (reads || firstRow > 0)
                {
                    old0 = typeof(THeight) == typeof(OneRegister) ? TSimd.Load(c, mask) : TSimd.Load(c);
                    old1 = typeof(THeight) != typeof(OneRegister) ? TSimd.Load(c + second) : default;
                    old2 = typeof(THeight) == typeof(ThreeRegisters) ? TSimd.Load(c + last) : default;
                }

                c00 = TSimd.Multiply(alpha, c00);
                c10 = TSimd.Multiply(alpha, c10);
                c20 = TSimd.Multiply(alpha, c20);
                if (reads)
                {
                    TVector beta = TSimd.Broadcast(strip->Beta);
                    c00 = TSimd.MultiplyAdd(beta, old0, c00);
                    c10 = TSimd.MultiplyAdd(beta, old1, c10);
                    c20 = TSimd.MultiplyAdd(beta, old2, c20);
                }

                if (firstRow > 0)
                {
                    c00 = TSimd.Select(First(firstRow), old0, c00);
                    c10 = TSimd.Select(First(firstRow - second), old1, c10);
                    c20 = TSimd.Select(First(firstRow - last), old2, c20);
                }

                if (typeof(THeight) == typeof(OneRegister))
                {
                    TSimd.Store(c, mask, c00);
                }
                else
                {
                    TSimd.Store(c, c00);
                    TSimd.Store(c + second, c10);
                }

                if (typeof(THeight) == typeof(ThreeRegisters))
                {
                    TSimd.Store(c + last, c20);
                }

                // Moving the next column into place costs less than compiling this loop's body four times.
                (c00, c01, c02) = (c01, c02, c03);
                (c10, c11, c12) = (c11, c12, c13);
                (c20, c21, c22) = (c21, c22, c23);
                c += strip->CStride;
                firstRow += strip->FirstRowStep;
            }
        }
    }

    private struct OneRegister;

    private struct TwoRegisters;

    private struct ThreeRegisters;
}
