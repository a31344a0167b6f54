using System.Numerics;
using System.Runtime.InteropServices;
using Cqcqp.Conic.Systems;
using Cqcqp.Numerics.Sparse;

namespace Cqcqp.Conic.Cones;

/// <summary>
/// The Schur complement Fᵀ K F of small blocks whose entries have many terms in few variables. It takes the whole matrix K of
/// Z ⊗ S⁻¹, and pays for each pair of variables rather than for each pair of terms.
/// </summary>
internal sealed class CondensedSchur(ProblemRows rows)
{
    private readonly List<int> _members = [];

    /// <summary>For each term of each block, in the order of its entries, the place of its variable among the block's.</summary>
    private readonly List<int> _places = [];
    private int[] _placeOf = [];
    private double[] _images = [];
    private double[] _product = [];

    public void Clear(int variableCount)
    {
        _places.Clear();
        Buffers.Grow(ref _placeOf, variableCount).Fill(-1);
    }

    /// <summary>Adds a block's group, given its rows in the order of K.</summary>
    public CondensedBlock Add(int[] blockRows, Coupling coupling)
    {
        int start = _places.Count;
        _members.Clear();
        foreach (int row in blockRows)
        {
            foreach (int variable in rows.Variables(row))
            {
                if (_placeOf[variable] < 0)
                {
                    _placeOf[variable] = _members.Count;
                    _members.Add(variable);
                }

                _places.Add(_placeOf[variable]);
            }
        }

        _members.ForEach(variable => _placeOf[variable] = -1);
        coupling.Add(CollectionsMarshal.AsSpan(_members), GroupKind.Mapped);
        return new(blockRows, start, _members.Count);
    }

    /// <summary>Adds one block's part, given K with padded rows.</summary>
    public void AddSchur(CondensedBlock block, ReadOnlySpan<double> kronecker, ReadOnlySpan<int> map, Span<double> values)
    {
        var (blockRows, start, size) = block;
        int shortStride = Scatter.PaddedLength(blockRows.Length);
        int longStride = Scatter.PaddedLength(size);
        ReadOnlySpan<int> places = CollectionsMarshal.AsSpan(_places)[start..];

        // Fᵀ K by variables, and then its transpose by entries.
        Span<double> images = Buffers.Zeroed(ref _images, (size * shortStride) + (blockRows.Length * longStride));
        Span<double> transposed = images[(size * shortStride)..];
        for (int entry = 0, term = 0; entry < blockRows.Length; entry++)
        {
            foreach (double coefficient in rows.Values(blockRows[entry]))
            {
                AddMultiple(
                    coefficient, kronecker.Slice(entry * shortStride, shortStride), images[(places[term++] * shortStride)..]);
            }
        }

        for (int member = 0; member < size; member++)
        {
            for (int entry = 0; entry < blockRows.Length; entry++)
            {
                transposed[(entry * longStride) + member] = images[(member * shortStride) + entry];
            }
        }

        Span<double> product = Buffers.Zeroed(ref _product, size * longStride);
        for (int entry = 0, term = 0; entry < blockRows.Length; entry++)
        {
            foreach (double coefficient in rows.Values(blockRows[entry]))
            {
                int member = places[term++];
                int first = member & -Vector<double>.Count;
                AddMultiple(
                    coefficient, transposed.Slice((entry * longStride) + first, longStride - first),
                    product[((member * longStride) + first)..]);
            }
        }

        for (int member = 0; member < size; map = map[(size - member++)..])
        {
            Scatter.Add(product.Slice((member * longStride) + member, size - member), map, values);
        }
    }

    private static void AddMultiple(double factor, ReadOnlySpan<double> source, Span<double> target)
    {
        var from = MemoryMarshal.Cast<double, Vector<double>>(source);
        var to = MemoryMarshal.Cast<double, Vector<double>>(target)[..from.Length];
        var scale = new Vector<double>(factor);
        for (int i = 0; i < from.Length; i++)
        {
            to[i] = Vector.MultiplyAddEstimate(scale, from[i], to[i]);
        }
    }
}

/// <summary>A block's rows, where its terms start, and the number of its variables.</summary>
internal sealed record CondensedBlock(int[] Rows, int TermStart, int Size);
