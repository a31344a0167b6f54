using System.Runtime.CompilerServices;

namespace Cqcqp.Numerics.Dense;

internal sealed unsafe partial class Kernels<TSimd, TVector>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void UpdateBand(double* band, nint row, nint first, nint end, double* v, double* w, double* x, double* p)
    {
        nint width = TSimd.Width;
        TVector minus = TSimd.Broadcast(-1);
        TVector v0 = TSimd.Multiply(minus, TSimd.Load(v + row)), v1 = TSimd.Multiply(minus, TSimd.Load(v + row + width));
        TVector w0 = TSimd.Multiply(minus, TSimd.Load(w + row)), w1 = TSimd.Multiply(minus, TSimd.Load(w + row + width));
        TVector p0 = default, p1 = default;
        band += first * 2 * width;
        for (nint j = first; j < end; j++, band += 2 * width)
        {
            TVector vj = TSimd.Broadcast(v[j]), wj = TSimd.Broadcast(w[j]), xj = TSimd.Broadcast(x[j]);
            TVector a0 = TSimd.MultiplyAdd(w0, vj, TSimd.MultiplyAdd(v0, wj, TSimd.Load(band)));
            TVector a1 = TSimd.MultiplyAdd(w1, vj, TSimd.MultiplyAdd(v1, wj, TSimd.Load(band + width)));
            TSimd.Store(band, a0);
            TSimd.Store(band + width, a1);
            p0 = TSimd.MultiplyAdd(a0, xj, p0);
            p1 = TSimd.MultiplyAdd(a1, xj, p1);
        }

        TSimd.Store(p + row, p0);
        TSimd.Store(p + row + width, p1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void UpdateComplexBand(
        double* band, nint row, nint first, nint end, double* v, double* w, double* x, double* p)
    {
        nint width = TSimd.Width;
        TVector minus = TSimd.Broadcast(-1), turn = TSimd.Alternate(1);
        for (nint half = 0; half < 2 * width; half += width)
        {
            // -v conj(w_j) = (-v) Re w_j + (i v) Im w_j.
            TVector vs = TSimd.Load(v + row + half), ws = TSimd.Load(w + row + half);
            TVector minusV = TSimd.Multiply(minus, vs), turnedV = TSimd.Multiply(turn, TSimd.SwapPairs(vs));
            TVector minusW = TSimd.Multiply(minus, ws), turnedW = TSimd.Multiply(turn, TSimd.SwapPairs(ws));
            TVector real = default, imaginary = default;
            double* column = band + (first * width) + half;
            for (nint j = first; j < end; j += 2, column += 2 * width)
            {
                TVector a = TSimd.MultiplyAdd(minusV, TSimd.Broadcast(w[j]), TSimd.Load(column));
                a = TSimd.MultiplyAdd(turnedV, TSimd.Broadcast(w[j + 1]), a);
                a = TSimd.MultiplyAdd(minusW, TSimd.Broadcast(v[j]), a);
                a = TSimd.MultiplyAdd(turnedW, TSimd.Broadcast(v[j + 1]), a);
                TSimd.Store(column, a);
                real = TSimd.MultiplyAdd(a, TSimd.Broadcast(x[j]), real);
                imaginary = TSimd.MultiplyAdd(a, TSimd.Broadcast(x[j + 1]), imaginary);
            }

            TSimd.Store(p + row + half, TSimd.MultiplyAdd(turn, TSimd.SwapPairs(imaginary), real));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void RotateBand(double* band, int count, double* rotations)
    {
        nint width = TSimd.Width;
        TVector left0 = TSimd.Load(band), left1 = TSimd.Load(band + width);
        for (; count > 0; count--, band += 2 * width, rotations += 2)
        {
            TVector cosine = TSimd.Broadcast(rotations[0]), sine = TSimd.Broadcast(rotations[1]);
            TVector minusSine = TSimd.Subtract(default, sine);
            TVector right0 = TSimd.Load(band + (2 * width)), right1 = TSimd.Load(band + (3 * width));
            TSimd.Store(band, TSimd.MultiplyAdd(cosine, left0, TSimd.Multiply(sine, right0)));
            TSimd.Store(band + width, TSimd.MultiplyAdd(cosine, left1, TSimd.Multiply(sine, right1)));
            left0 = TSimd.MultiplyAdd(minusSine, left0, TSimd.Multiply(cosine, right0));
            left1 = TSimd.MultiplyAdd(minusSine, left1, TSimd.Multiply(cosine, right1));
        }

        TSimd.Store(band, left0);
        TSimd.Store(band + width, left1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void CountBelow(int n, double* diagonal, double* squares, double* shifts, long* counts)
    {
        nint width = TSimd.Width;
        TVector shift0 = TSimd.Load(shifts), shift1 = TSimd.Load(shifts + width);
        TVector pivot0 = TSimd.Broadcast(1), pivot1 = pivot0;
        TVector count0 = default, count1 = default;
        for (nint j = 0; j < n; j++)
        {
            // A zero pivot makes the next one infinite and the one after it finite again, and the count stays right.
            TVector entry = TSimd.Broadcast(diagonal[j]), square = TSimd.Broadcast(squares[j]);
            pivot0 = TSimd.Subtract(TSimd.Subtract(entry, shift0), TSimd.Divide(square, pivot0));
            pivot1 = TSimd.Subtract(TSimd.Subtract(entry, shift1), TSimd.Divide(square, pivot1));
            count0 = TSimd.CountSigns(count0, pivot0);
            count1 = TSimd.CountSigns(count1, pivot1);
        }

        TSimd.Store((double*)counts, count0);
        TSimd.Store((double*)counts + width, count1);
    }
}
