namespace Cqcqp.Numerics.Dense;

/// <summary>The few operations on a register of doubles from which all kernels are written, once for every width.</summary>
internal unsafe interface ISimd<TVector>
    where TVector : struct
{
    static abstract int Width { get; }

    /// <summary>0, 1, 2 and so on.</summary>
    static abstract TVector Indices { get; }

    static abstract TVector Broadcast(double value);

    /// <summary>-value in the even lanes and value in the odd ones. Times swapped pairs, it multiplies by i value.</summary>
    static abstract TVector Alternate(double value);

    static abstract TVector Load(double* source);

    /// <summary>Reads the lanes of the mask, which are the first one or more, and touches no memory beyond them.</summary>
    static abstract TVector Load(double* source, TVector mask);

    static abstract void Store(double* target, TVector value);

    /// <summary>Writes the lanes of the mask, which are the first one or more.</summary>
    static abstract void Store(double* target, TVector mask, TVector value);

    /// <summary>The mask of the lanes in which x is less than y.</summary>
    static abstract TVector Less(TVector x, TVector y);

    static abstract TVector Select(TVector mask, TVector inside, TVector outside);

    static abstract TVector Add(TVector x, TVector y);

    static abstract TVector Subtract(TVector x, TVector y);

    static abstract TVector Multiply(TVector x, TVector y);

    static abstract TVector Divide(TVector x, TVector y);

    /// <summary>x y + z.</summary>
    static abstract TVector MultiplyAdd(TVector x, TVector y, TVector z);

    /// <summary>Exchanges the real and imaginary part of each complex number.</summary>
    static abstract TVector SwapPairs(TVector x);

    static abstract TVector Abs(TVector x);

    /// <summary>Adds one where the sign bits of x and y differ, to counts whose lanes hold 64-bit integers.</summary>
    static abstract TVector CountSignChanges(TVector counts, TVector x, TVector y);

    /// <summary>The power of two that brings a positive x into [1, 2).</summary>
    static abstract TVector Normalizer(TVector x);

    static abstract double Sum(TVector x);
}
