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
    public override void CountBelow(int n, double* diagonal, double* products, double* shifts, long* counts)
    {
        // The signs of the leading minors change once for each eigenvalue below the shift. Their recurrence has no division, and
        // the bound on the products keeps eight steps of it from underflowing.
        const int StepsInRange = 8;
        nint width = TSimd.Width;
        TVector shift0 = TSimd.Load(shifts), shift1 = TSimd.Load(shifts + width);
        TVector minor0 = TSimd.Broadcast(1), minor1 = minor0, older0 = default, older1 = default;
        TVector count0 = default, count1 = default;
        for (; n > 0; n -= StepsInRange)
        {
            for (int step = n < StepsInRange ? n : StepsInRange; step > 0; step--)
            {
                TVector entry = TSimd.Broadcast(*diagonal++), product = TSimd.Broadcast(*products++);
                TVector next0 = TSimd.MultiplyAdd(TSimd.Subtract(entry, shift0), minor0, TSimd.Multiply(product, older0));
                TVector next1 = TSimd.MultiplyAdd(TSimd.Subtract(entry, shift1), minor1, TSimd.Multiply(product, older1));
                count0 = TSimd.CountSignChanges(count0, minor0, next0);
                count1 = TSimd.CountSignChanges(count1, minor1, next1);
                older0 = minor0;
                older1 = minor1;
                minor0 = next0;
                minor1 = next1;
            }

            TVector scale0 = TSimd.Normalizer(TSimd.Add(TSimd.Abs(minor0), TSimd.Abs(older0)));
            TVector scale1 = TSimd.Normalizer(TSimd.Add(TSimd.Abs(minor1), TSimd.Abs(older1)));
            minor0 = TSimd.Multiply(scale0, minor0);
            minor1 = TSimd.Multiply(scale1, minor1);
            older0 = TSimd.Multiply(scale0, older0);
            older1 = TSimd.Multiply(scale1, older1);
        }

        TSimd.Store((double*)counts, count0);
        TSimd.Store((double*)counts + width, count1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void SolveShifted(
        Tridiagonal matrix, double* shifts, double smallestPivot, int times, double* x, double* factors)
    {
        // Gaussian elimination, each lane with its own row exchanges. A step stores its exchange and then, negated and divided by
        // the pivot: one, the entry under the pivot, and the two beside it.
        nint width = TSimd.Width, n = matrix.Order, size = 5 * width;
        TVector shift = TSimd.Load(shifts), floor = TSimd.Broadcast(smallestPivot);
        TVector pivot = TSimd.Subtract(TSimd.Broadcast(matrix.Diagonal[0]), shift);
        TVector beside = TSimd.Broadcast(n > 1 ? matrix.Coupling[0] : 0);
        double* step = factors;
        for (nint i = 1; i <= n; i++, step += size)
        {
            TVector below = TSimd.Broadcast(i < n ? matrix.Coupling[i - 1] : 0);
            TVector diagonal = TSimd.Subtract(TSimd.Broadcast(i < n ? matrix.Diagonal[i] : 0), shift);
            TVector next = TSimd.Broadcast(i + 1 < n ? matrix.Coupling[i] : 0);
            pivot = TSimd.Select(TSimd.Less(TSimd.Abs(pivot), floor), floor, pivot);
            TVector exchange = TSimd.Less(TSimd.Abs(pivot), TSimd.Abs(below));
            TVector reciprocal = TSimd.Divide(TSimd.Broadcast(-1), TSimd.Select(exchange, below, pivot));
            TVector multiplier = TSimd.Multiply(reciprocal, TSimd.Select(exchange, pivot, below));
            TVector first = TSimd.Select(exchange, diagonal, beside), second = TSimd.Select(exchange, next, default);
            TSimd.Store(step, exchange);
            TSimd.Store(step + width, reciprocal);
            TSimd.Store(step + (2 * width), multiplier);
            TSimd.Store(step + (3 * width), TSimd.Multiply(reciprocal, first));
            TSimd.Store(step + (4 * width), TSimd.Multiply(reciprocal, second));
            pivot = TSimd.MultiplyAdd(multiplier, first, TSimd.Select(exchange, beside, diagonal));
            beside = TSimd.MultiplyAdd(multiplier, second, TSimd.Select(exchange, default, next));
        }

        for (; times > 0; times--)
        {
            double* entry = x;
            TVector carried = TSimd.Load(entry);
            for (step = factors; entry < x + ((n - 1) * width); entry += width, step += size)
            {
                TVector exchange = TSimd.Load(step), next = TSimd.Load(entry + width);
                TVector top = TSimd.Select(exchange, next, carried);
                carried = TSimd.MultiplyAdd(TSimd.Load(step + (2 * width)), top, TSimd.Select(exchange, carried, next));
                TSimd.Store(entry, top);
            }

            TSimd.Store(entry, carried);
            TVector first = default, second = default;
            for (; entry >= x; entry -= width, step -= size)
            {
                TVector own = TSimd.Multiply(TSimd.Load(step + width), TSimd.Subtract(default, TSimd.Load(entry)));
                own = TSimd.MultiplyAdd(TSimd.Load(step + (4 * width)), second, own);
                second = first;
                first = TSimd.MultiplyAdd(TSimd.Load(step + (3 * width)), first, own);
                TSimd.Store(entry, first);
            }
        }
    }
}
