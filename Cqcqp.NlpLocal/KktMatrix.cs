using System.Runtime.CompilerServices;
using Cqcqp.Numerics.Sparse;

namespace Cqcqp.NlpLocal;

/// <summary>
/// The matrix [W + diag(p), Jᵀ; J, -diag(q)] for a <see cref="Diagonal"/> (p, q) with q positive. Short inequalities are folded
/// into the first block before factoring, which is what the ordering would do with them at a higher cost.
/// </summary>
internal sealed class KktMatrix
{
    private const int LongestFoldedRow = 6;

    private readonly ScaledProblem _problem;
    private readonly int[] _keptRows;
    private readonly int[] _foldedRows;
    private readonly int[] _slots;
    private readonly double[] _values;
    private readonly double[] _reduced;
    private readonly SparseLdl _ldl;

    /// <summary>Analyses with the problem's present bounds and Jacobian. Any others may follow.</summary>
    public KktMatrix(ScaledProblem problem)
    {
        _problem = problem;
        int n = problem.VariableCount;
        List<int> kept = [];
        List<int> folded = [];
        int count = n + problem.HessianPattern.Length;
        for (int i = 0; i < problem.ConstraintCount; i++)
        {
            int length = problem.RowStarts[i + 1] - problem.RowStarts[i];
            bool fold = !problem.IsFixed[n + i] && length <= LongestFoldedRow;
            (fold ? folded : kept).Add(i);
            count += fold ? length * (length + 1) / 2 : length + 1;
        }

        _keptRows = [.. kept];
        _foldedRows = [.. folded];
        var pattern = new MergedPattern(n + _keptRows.Length, ListEntries(count));
        _slots = pattern.Slots;
        _values = new double[pattern.Rows.Length];
        _reduced = new double[n + _keptRows.Length];
        Diagonal = new double[problem.Size];
        _ldl = new SparseLdl(KktOrdering.Analyse(problem, _keptRows, pattern));
    }

    public double[] Diagonal { get; }

    public SymbolicLdl Symbolic => _ldl.Symbolic;

    /// <summary>Returns the inertia of the whole matrix, folded rows included.</summary>
    public Inertia Factor(CancellationToken token)
    {
        int n = _problem.VariableCount;
        double[] sums = _values;
        Array.Clear(sums);
        int next = 0;
        foreach (double value in Diagonal.AsSpan(0, n))
        {
            sums[_slots[next++]] += value;
        }

        foreach (double value in _problem.Hessian)
        {
            sums[_slots[next++]] += value;
        }

        foreach (int i in _keptRows)
        {
            sums[_slots[next++]] = -Diagonal[n + i];
            foreach (double value in _problem.Jacobian.AsSpan(RowOf(i)))
            {
                sums[_slots[next++]] += value;
            }
        }

        foreach (int i in _foldedRows)
        {
            ReadOnlySpan<double> row = _problem.Jacobian.AsSpan(RowOf(i));
            ReadOnlySpan<int> columns = _problem.Columns.AsSpan(RowOf(i));
            double weight = 1 / Diagonal[n + i];
            for (int a = 0; a < row.Length; a++)
            {
                double scaled = weight * row[a];
                for (int b = 0; b <= a; b++)
                {
                    // A repeated Jacobian entry puts both mirror images of its product on the diagonal.
                    sums[_slots[next++]] += (b < a && columns[a] == columns[b] ? 2 : 1) * scaled * row[b];
                }
            }
        }

        Inertia inertia = _ldl.FactorWithPivoting(sums, token);
        return inertia with { Negative = inertia.Negative + _foldedRows.Length };
    }

    /// <summary>Overwrites a right-hand side with the solution.</summary>
    public void Solve(Span<double> vector)
    {
        int n = _problem.VariableCount;
        vector[..n].CopyTo(_reduced);
        for (int r = 0; r < _keptRows.Length; r++)
        {
            _reduced[n + r] = vector[n + _keptRows[r]];
        }

        foreach (int i in _foldedRows)
        {
            _problem.AddRow(i, vector[n + i] / Diagonal[n + i], _reduced);
        }

        _ldl.Solve(_reduced);
        _reduced.AsSpan(0, n).CopyTo(vector);
        for (int r = 0; r < _keptRows.Length; r++)
        {
            vector[n + _keptRows[r]] = _reduced[n + r];
        }

        foreach (int i in _foldedRows)
        {
            vector[n + i] = (_problem.RowProduct(i, _reduced) - vector[n + i]) / Diagonal[n + i];
        }
    }

    /// <summary>Writes right - K · solution, from the unfolded equations.</summary>
    public void Residual(ReadOnlySpan<double> right, ReadOnlySpan<double> solution, Span<double> residual)
    {
        int n = _problem.VariableCount;
        for (int j = 0; j < n; j++)
        {
            residual[j] = right[j] - (Diagonal[j] * solution[j]);
        }

        double[] hessian = _problem.Hessian;
        for (int e = 0; e < hessian.Length; e++)
        {
            (int row, int column) = _problem.HessianPattern[e];
            residual[row] -= hessian[e] * solution[column];
            if (row != column)
            {
                residual[column] -= hessian[e] * solution[row];
            }
        }

        for (int i = 0, k = n; k < residual.Length; i++, k++)
        {
            _problem.AddRow(i, -solution[k], residual);
            residual[k] = right[k] - _problem.RowProduct(i, solution) + (Diagonal[k] * solution[k]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Range RowOf(int i) => _problem.RowStarts[i].._problem.RowStarts[i + 1];

    // In the order in which Factor adds the values.
    private (int Row, int Column)[] ListEntries(int count)
    {
        int n = _problem.VariableCount;
        var entries = new (int Row, int Column)[count];
        for (int j = 0; j < n; j++)
        {
            entries[j] = (j, j);
        }

        _problem.HessianPattern.CopyTo(entries, n);
        int next = n + _problem.HessianPattern.Length;
        for (int r = 0; r < _keptRows.Length; r++)
        {
            entries[next++] = (n + r, n + r);
            foreach (int column in _problem.Columns.AsSpan(RowOf(_keptRows[r])))
            {
                entries[next++] = (n + r, column);
            }
        }

        foreach (int i in _foldedRows)
        {
            ReadOnlySpan<int> columns = _problem.Columns.AsSpan(RowOf(i));
            for (int a = 0; a < columns.Length; a++)
            {
                for (int b = 0; b <= a; b++)
                {
                    entries[next++] = (columns[a], columns[b]);
                }
            }
        }

        return entries;
    }
}
