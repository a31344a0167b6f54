using System.Numerics;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Cones;

/// <summary>A term of a coefficient matrix: Value at (Row, Column) plus its adjoint, so a diagonal entry is halved.</summary>
internal readonly record struct MatrixTerm<T>(int Row, int Column, T Value);

/// <summary>
/// The coefficient matrix of each variable in one block. The members are in the order that makes the Schur complement cheap:
/// dense ones of rank one, other dense ones, long sparse ones, and then the rest in the order of their variables.
/// </summary>
internal sealed class BlockCoefficients<T>
    where T : unmanaged
{
    private int[] _counts = [];
    private int[] _variables = [];
    private long[] _keys = [];
    private int[] _starts = [];
    private MatrixTerm<T>[] _unordered = [];
    private MatrixTerm<T>[] _terms = [];
    private T[] _factors = [];
    private double[] _signs = [];

    public int Count { get; private set; }

    /// <summary>The members before this one are sign·vv*.</summary>
    public int RankOneCount { get; private set; }

    /// <summary>The members from this one on are sparse.</summary>
    public int FirstSparse { get; private set; }

    public ReadOnlySpan<int> Variables => _variables.AsSpan(0, Count);

    /// <summary>Where each member's terms start, and where the last one's end.</summary>
    public ReadOnlySpan<int> Starts => _starts.AsSpan(0, Count + 1);

    public ReadOnlySpan<MatrixTerm<T>> AllTerms => _terms.AsSpan(0, _starts[Count]);

    /// <summary>The vectors v of the members of rank one, as columns.</summary>
    public ReadOnlySpan<T> Factors => _factors;

    public ReadOnlySpan<double> Signs => _signs;

    public ReadOnlySpan<MatrixTerm<T>> Terms(int member) => _terms.AsSpan(_starts[member], _starts[member + 1] - _starts[member]);

    public void Load(BlockShape block, ProblemRows rows, int variableCount)
    {
        GroupByVariable(block, rows, variableCount);
        int total = _counts[variableCount];
        Count = 0;
        int denseCount = 0;
        for (int variable = 0; variable < variableCount; variable++)
        {
            Count += Unordered(variable).IsEmpty ? 0 : 1;
            denseCount += IsDense(block, variable) ? 1 : 0;
        }

        Buffers.Grow(ref _factors, denseCount * block.Order);
        Buffers.Grow(ref _signs, denseCount);
        Span<long> order = Buffers.Grow(ref _keys, Count);
        RankOneCount = 0;
        FirstSparse = denseCount;
        for (int variable = 0, member = 0; variable < variableCount; variable++)
        {
            int length = Unordered(variable).Length;
            if (length > 0)
            {
                long rank = IsDense(block, variable) ? (TryFactor(block.Order, Unordered(variable)) ? 0 : 1)
                    : length > 8 ? 2 + BitOperations.LeadingZeroCount((uint)length) : 64;
                order[member++] = (rank << 32) + variable;
            }
        }

        order.Sort();
        Buffers.Grow(ref _variables, Count);
        Buffers.Grow(ref _starts, Count + 1)[0] = 0;
        Buffers.Grow(ref _terms, total);
        for (int member = 0; member < Count; member++)
        {
            _variables[member] = (int)order[member];
            Unordered(_variables[member]).CopyTo(_terms.AsSpan(_starts[member]));
            _starts[member + 1] = _starts[member] + Unordered(_variables[member]).Length;
        }
    }

    private bool IsDense(BlockShape block, int variable) => Unordered(variable).Length > (block.Count / 4) + 8;

    private Span<MatrixTerm<T>> Unordered(int variable) =>
        _unordered.AsSpan(_counts[variable], _counts[variable + 1] - _counts[variable]);

    private void GroupByVariable(BlockShape block, ProblemRows rows, int variableCount)
    {
        Span<int> ends = Buffers.Zeroed(ref _counts, variableCount + 2);
        foreach (int variable in rows.Variables(block.Offset, block.Count))
        {
            ends[variable + 2]++;
        }

        for (int variable = 2; variable < ends.Length; variable++)
        {
            ends[variable] += ends[variable - 1];
        }

        Buffers.Grow(ref _unordered, ends[^1]);
        for (int row = block.Offset; row < block.Offset + block.Count; row++)
        {
            ReadOnlySpan<int> rowVariables = rows.Variables(row);
            if (rowVariables.IsEmpty)
            {
                continue;
            }

            ReadOnlySpan<double> values = rows.Values(row);
            (int i, int j, bool imaginary) = block.Locate(row);
            for (int t = 0; t < values.Length; t++)
            {
                T value = imaginary ? Scalar.From<T>(0, values[t]) : Scalar.From<T>(i == j ? values[t] / 2 : values[t]);
                _unordered[ends[rowVariables[t] + 1]++] = new MatrixTerm<T>(i, j, value);
            }
        }
    }

    /// <summary>Appends the factor of a matrix that has rank one to working accuracy, taken from its heaviest column.</summary>
    private bool TryFactor(int order, ReadOnlySpan<MatrixTerm<T>> matrix)
    {
        int pivot = -1;
        double largest = 0;
        foreach ((int i, int j, T value) in matrix)
        {
            if (i == j && Math.Abs(2 * Scalar.Real(value)) > Math.Abs(largest))
            {
                (pivot, largest) = (i, 2 * Scalar.Real(value));
            }
        }

        if (pivot < 0)
        {
            return false;
        }

        Span<T> vector = _factors.AsSpan(RankOneCount * order, order);
        vector.Clear();
        foreach ((int i, int j, T value) in matrix)
        {
            vector[i] = j == pivot ? Scalar.Add(vector[i], value) : vector[i];
            vector[j] = i == pivot ? Scalar.Add(vector[j], Scalar.Conjugate(value)) : vector[j];
        }

        double sign = Math.Sign(largest);
        Vectors.Scale(1 / Math.Sqrt(Math.Abs(largest)), vector);
        double squares = 0;
        foreach ((int i, int j, T value) in matrix)
        {
            T expected = Scalar.Scale(i == j ? sign / 2 : sign, Scalar.TimesConjugate(vector[i], vector[j]));
            bool isReal = Scalar.Imaginary(value) == 0;
            double error = isReal
                ? Scalar.Real(value) - Scalar.Real(expected)
                : Scalar.Imaginary(value) - Scalar.Imaginary(expected);
            if (Math.Abs(error) > 1e-14 * Math.Abs(largest))
            {
                return false;
            }

            squares += (i == j ? 4 : 2) * Scalar.AbsSquared(value);
        }

        // The terms match, so the norms agree only if vv* has no further entries.
        double norm = Vectors.RealDot<T>(vector, vector);
        if (Math.Abs(squares - (norm * norm)) > 1e-13 * squares)
        {
            return false;
        }

        _signs[RankOneCount++] = sign;
        return true;
    }
}
