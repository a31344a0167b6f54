using System.Numerics;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.LowRank;

/// <summary>The directions of limited-memory BFGS, from the last few steps and changes of the gradient.</summary>
internal sealed class LimitedMemory<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int Pairs = 4;

    private readonly double[] _curvatures = new double[Pairs];
    private readonly double[] _weights = new double[Pairs];
    private T[] _steps = [];
    private T[] _changes = [];
    private T[] _scratch = [];
    private int _length;
    private int _added;
    private double _scale = 1;

    /// <summary>Forgets all pairs.</summary>
    public void Reset(int length)
    {
        _length = length;
        _added = 0;
        _scale = 1;
        Buffers.Grow(ref _steps, Pairs * length);
        Buffers.Grow(ref _changes, Pairs * length);
        Buffers.Grow(ref _scratch, length);
    }

    /// <summary>Remembers a step, unless the function does not curve upwards along it.</summary>
    public void Add(
        ReadOnlySpan<T> from, ReadOnlySpan<T> to, ReadOnlySpan<T> oldGradient, ReadOnlySpan<T> gradient, ReadOnlySpan<T> diagonal)
    {
        int slot = _added % Pairs;
        Packed<T>.AddScaled(to, -1, from, Step(slot));
        Packed<T>.AddScaled(gradient, -1, oldGradient, Change(slot));
        _curvatures[slot] = Packed<T>.Dot(Step(slot), Change(slot));
        if (_curvatures[slot] > 0)
        {
            Packed<T>.AddScaledColumns(diagonal[.._length], Change(slot), _scratch, keep: false);
            _scale = _curvatures[slot] / Packed<T>.Dot(Change(slot), _scratch);
        }

        _added++;
    }

    /// <summary>The inverse Hessian times the gradient, by the two-loop recursion from a multiple of a diagonal.</summary>
    public void Apply(ReadOnlySpan<T> gradient, ReadOnlySpan<T> diagonal, Span<T> result)
    {
        var scratch = _scratch.AsSpan(0, _length);
        gradient.CopyTo(scratch);
        int oldest = Math.Max(0, _added - Pairs);
        for (int pair = _added - 1; pair >= oldest; pair--)
        {
            int slot = pair % Pairs;
            if (_curvatures[slot] > 0)
            {
                _weights[slot] = Packed<T>.Dot(Step(slot), scratch) / _curvatures[slot];
                Packed<T>.AddScaled(scratch, -_weights[slot], Change(slot), scratch);
            }
        }

        Packed<T>.AddScaledColumns(diagonal[.._length], scratch, result, keep: false);
        Packed<T>.AddScaled(result, _scale - 1, result, result);
        for (int pair = oldest; pair < _added; pair++)
        {
            int slot = pair % Pairs;
            if (_curvatures[slot] > 0)
            {
                double back = Packed<T>.Dot(Change(slot), result) / _curvatures[slot];
                Packed<T>.AddScaled(result, _weights[slot] - back, Step(slot), result);
            }
        }
    }

    private Span<T> Step(int slot) => _steps.AsSpan(slot * _length, _length);

    private Span<T> Change(int slot) => _changes.AsSpan(slot * _length, _length);
}
