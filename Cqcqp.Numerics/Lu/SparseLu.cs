using System.Numerics;
using System.Runtime.InteropServices;

namespace Cqcqp.Numerics.Lu;

/// <summary>
/// Factors a basis: a square matrix B whose rows are taken from a <see cref="RowMatrix"/>. Each row of B has a position. A row is
/// replaced by an update in product form, so the latest replacements can be taken back at no cost.
/// </summary>
internal sealed class SparseLu
{
    /// <summary>Where results have lately had this share of nonzeros, skipping the zeros does not pay.</summary>
    private const double Dense = 0.12;

    private readonly Elimination _elimination = new();
    private readonly List<Triplet> _lowerEntries = [];
    private readonly List<Triplet> _upperEntries = [];
    private readonly UnitTriangle _lower = new();
    private readonly UnitTriangle _upper = new();
    private readonly UnitTriangle _lowerTransposed = new();
    private readonly UnitTriangle _upperTransposed = new();
    private readonly List<Update> _updates = [];
    private int[] _updateIndices = new int[256];
    private double[] _updateValues = new double[256];
    private double[] _reciprocals = [];
    private int _order;
    private double _factorWork;
    private double _updateWork;
    private double _weightsDensity;
    private double _solutionDensity;

    /// <summary>The entries touched so far. The owner may reset it.</summary>
    public double Work { get; set; }

    public int UpdateCount => _updates.Count;

    /// <summary>Whether the updates have cost the solves more than a new factorisation would.</summary>
    public bool IsStale => _updateWork > _factorWork || _updates.Count >= 200;

    /// <summary>
    /// Chooses independent rows among the candidates, as many as it can, and completes them with unit rows. Row j of the matrix
    /// must be the unit row of column j.
    /// </summary>
    /// <param name="matrix">The rows.</param>
    /// <param name="candidates">Distinct rows, any number of them.</param>
    /// <param name="basis">Receives the row at each position.</param>
    public void Factor(RowMatrix matrix, ReadOnlySpan<int> candidates, Span<int> basis)
    {
        _order = matrix.ColumnCount;
        _reciprocals = _reciprocals.Length < _order ? new double[2 * _order] : _reciprocals;
        _elimination.Run(matrix, candidates);
        for (int step = 0; step < _order; step++)
        {
            var (column, candidate, pivot) = _elimination.Pivots[step];
            basis[step] = candidate < 0 ? column : candidates[candidate];
            _reciprocals[step] = 1 / pivot;
        }

        // Bᵀ = L·D·U, with its rows and columns in the order of the steps.
        _lowerEntries.Clear();
        _upperEntries.Clear();
        int[] stepOfColumn = _elimination.StepOfColumn;
        int[] stepOfCandidate = _elimination.StepOfCandidate;
        foreach (var (candidate, column, value) in _elimination.Entries)
        {
            int row = stepOfColumn[column];
            int position = stepOfCandidate[candidate];
            if (position >= 0 && row != position)
            {
                (row > position ? _lowerEntries : _upperEntries).Add(
                    new(row, position, value * _reciprocals[Math.Min(row, position)]));
            }
        }

        _lower.Load(_order, CollectionsMarshal.AsSpan(_lowerEntries), transpose: false);
        _lowerTransposed.Load(_order, CollectionsMarshal.AsSpan(_lowerEntries), transpose: true);
        _upper.Load(_order, CollectionsMarshal.AsSpan(_upperEntries), transpose: false);
        _upperTransposed.Load(_order, CollectionsMarshal.AsSpan(_upperEntries), transpose: true);
        _updates.Clear();
        _updateWork = _weightsDensity = _solutionDensity = 0;
        _factorWork = (2 * _elimination.Work) + (20.0 * (_order + _elimination.Entries.Length)) + (2.0 * matrix.EntryCount);
        Work += _factorWork;
    }

    /// <summary>Solves Bᵀy = a: the weights, by position, with which the rows of the basis sum to a row.</summary>
    public unsafe void Express(ReadOnlySpan<int> columns, ReadOnlySpan<double> values, SparseVector result)
    {
        result.Reset(_order);
        int[] stepOfColumn = _elimination.StepOfColumn;
        for (int place = 0; place < columns.Length; place++)
        {
            result.Add(stepOfColumn[columns[place]], values[place]);
        }

        int work = Substitute(_lower, _upper, result, _weightsDensity);
        int updateWork = _updates.Count;
        bool isMarked = _weightsDensity >= Dense;
        fixed (int* indices = _updateIndices)
        fixed (double* entries = _updateValues, x = result.Values)
        fixed (ulong* marks = result.Marks)
        {
            foreach (ref readonly var update in CollectionsMarshal.AsSpan(_updates))
            {
                if (Math.Abs(x[update.Position]) > SparseVector.Noise)
                {
                    double factor = x[update.Position] *= update.Reciprocal;
                    for (int place = update.Start, end = update.End; place < end; place++)
                    {
                        int index = indices[place];
                        x[index] -= factor * entries[place];
                        if (!isMarked)
                        {
                            marks[index >> 6] |= 1UL << index;
                        }
                    }

                    updateWork += update.End - update.Start;
                }
            }
        }

        result.Gather();
        _weightsDensity += ((result.Indices.Length / (_order + 1.0)) - _weightsDensity) / 4;
        _updateWork += updateWork;
        Work += work + updateWork + (3 * result.Indices.Length) + result.Words;
    }

    /// <summary>Solves Bx = b. The right side, by position and not gathered, is left zero.</summary>
    public unsafe void Solve(SparseVector sides, SparseVector result)
    {
        var updates = CollectionsMarshal.AsSpan(_updates);
        fixed (int* indices = _updateIndices)
        fixed (double* entries = _updateValues, x = sides.Values)
        fixed (ulong* marks = sides.Marks)
        {
            for (int index = updates.Length - 1; index >= 0; index--)
            {
                var (position, reciprocal, place, end) = updates[index];
                double sum = x[position];
                double other = 0;
                for (; place + 1 < end; place += 2)
                {
                    sum -= entries[place] * x[indices[place]];
                    other -= entries[place + 1] * x[indices[place + 1]];
                }

                sum += place < end ? other - (entries[place] * x[indices[place]]) : other;
                x[position] = sum * reciprocal;
                marks[position >> 6] |= (sum != 0 ? 1UL : 0UL) << position;
            }
        }

        int updateWork = updates.IsEmpty ? 0 : (updates[^1].End / 2) + (2 * updates.Length);
        int work = Substitute(_upperTransposed, _lowerTransposed, sides, _solutionDensity);
        sides.Gather();
        _solutionDensity += ((sides.Indices.Length / (_order + 1.0)) - _solutionDensity) / 4;
        result.Reset(_order);
        var pivots = _elimination.Pivots;
        double[] solution = sides.Values;
        if (sides.Indices.Length > _order / 4)
        {
            double[] target = result.Values;
            for (int step = 0; step < _order; step++)
            {
                target[pivots[step].Column] = solution[step];
            }

            result.MarkAll(_order);
        }
        else
        {
            foreach (int step in sides.Indices)
            {
                result.Add(pivots[step].Column, solution[step]);
            }
        }

        result.Gather();
        sides.Reset(_order);
        _updateWork += updateWork;
        Work += work + updateWork + (5 * result.Indices.Length) + result.Words;
    }

    /// <summary>Puts at a position the row for which <see cref="Express"/> gave these weights.</summary>
    public void Replace(int position, SparseVector weights)
    {
        int start = _updates.Count > 0 ? _updates[^1].End : 0;
        if (start + weights.Indices.Length > _updateIndices.Length)
        {
            Array.Resize(ref _updateIndices, 2 * (start + weights.Indices.Length));
            Array.Resize(ref _updateValues, _updateIndices.Length);
        }

        int end = start;
        foreach (int index in weights.Indices)
        {
            _updateIndices[end] = index;
            _updateValues[end] = weights.Values[index];
            end += index == position ? 0 : 1;
        }

        _updates.Add(new(position, 1 / weights.Values[position], start, end));
    }

    /// <summary>Takes back all but the first replacements since the last factorisation.</summary>
    public void KeepUpdates(int count)
    {
        CollectionsMarshal.SetCount(_updates, count);
        _updateWork = 0;
    }

    private int Substitute(UnitTriangle lower, UnitTriangle upper, SparseVector vector, double density)
    {
        if (density < Dense)
        {
            int work = lower.Forward(vector);
            Divide(vector);
            return (2 * work) + (2 * upper.Backward(vector));
        }

        lower.Sweep(vector, isLower: true);
        var values = vector.Values.AsSpan(0, _order);
        var reciprocals = _reciprocals.AsSpan(0, _order);
        for (int step = 0; step < values.Length; step++)
        {
            values[step] *= reciprocals[step];
        }

        upper.Sweep(vector, isLower: false);
        vector.MarkAll(_order);
        return lower.EntryCount + upper.EntryCount + _order;
    }

    private void Divide(SparseVector vector)
    {
        double[] values = vector.Values;
        double[] reciprocals = _reciprocals;
        for (int word = 0; word < vector.Words; word++)
        {
            for (ulong bits = vector.Marks[word]; bits != 0; bits &= bits - 1)
            {
                int step = (word << 6) + BitOperations.TrailingZeroCount(bits);
                values[step] *= reciprocals[step];
            }
        }
    }

    private readonly record struct Update(int Position, double Reciprocal, int Start, int End);
}
