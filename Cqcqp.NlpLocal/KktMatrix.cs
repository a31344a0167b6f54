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

    private readonly ScaledProblem problem;
    private readonly int[] keptRows;
    private readonly int[] foldedRows;
    private readonly int[] slots;
    private readonly double[] values;
    private readonly double[] reduced;
    private readonly SparseLdl ldl;

    /// <summary>Analyses with the problem's present bounds and Jacobian. Any others may follow.</summary>
    public KktMatrix(ScaledProblem problem)
    {
        this.problem = problem;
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

        keptRows = [.. kept];
        foldedRows = [.. folded];
        var pattern = new MergedPattern(n + keptRows.Length, ListEntries(count));
        slots = pattern.Slots;
        values = new double[pattern.Rows.Length];
        reduced = new double[n + keptRows.Length];
        Diagonal = new double[problem.Size];
        ldl = new SparseLdl(KktOrdering.Analyse(problem, keptRows, pattern));
    }

    public double[] Diagonal { get; }

    /// <summary>Returns the inertia of the whole matrix, folded rows included.</summary>
    public Inertia Factor(CancellationToken token)
    {
        int n = problem.VariableCount;
        double[] sums = values;
        Array.Clear(sums);
        int next = 0;
        foreach (double value in Diagonal.AsSpan(0, n))
        {
            sums[slots[next++]] += value;
        }

        foreach (double value in problem.Hessian)
        {
            sums[slots[next++]] += value;
        }

        foreach (int i in keptRows)
        {
            sums[slots[next++]] = -Diagonal[n + i];
            foreach (double value in problem.Jacobian.AsSpan(RowOf(i)))
            {
                sums[slots[next++]] += value;
            }
        }

        foreach (int i in foldedRows)
        {
            ReadOnlySpan<double> row = problem.Jacobian.AsSpan(RowOf(i));
            ReadOnlySpan<int> columns = problem.Columns.AsSpan(RowOf(i));
            double weight = 1 / Diagonal[n + i];
            for (int a = 0; a < row.Length; a++)
            {
                double scaled = weight * row[a];
                for (int b = 0; b <= a; b++)
                {
                    // A repeated Jacobian entry puts both mirror images of its product on the diagonal.
                    sums[slots[next++]] += (b < a && columns[a] == columns[b] ? 2 : 1) * scaled * row[b];
                }
            }
        }

        Inertia inertia = ldl.FactorWithPivoting(sums, token);
        return inertia with { Negative = inertia.Negative + foldedRows.Length };
    }

    /// <summary>Overwrites a right-hand side with the solution.</summary>
    public void Solve(Span<double> vector)
    {
        int n = problem.VariableCount;
        vector[..n].CopyTo(reduced);
        for (int r = 0; r < keptRows.Length; r++)
        {
            reduced[n + r] = vector[n + keptRows[r]];
        }

        foreach (int i in foldedRows)
        {
            problem.AddRow(i, vector[n + i] / Diagonal[n + i], reduced);
        }

        ldl.Solve(reduced);
        reduced.AsSpan(0, n).CopyTo(vector);
        for (int r = 0; r < keptRows.Length; r++)
        {
            vector[n + keptRows[r]] = reduced[n + r];
        }

        foreach (int i in foldedRows)
        {
            vector[n + i] = (problem.RowProduct(i, reduced) - vector[n + i]) / Diagonal[n + i];
        }
    }

    /// <summary>Writes right - K · solution, from the unfolded equations.</summary>
    public void Residual(ReadOnlySpan<double> right, ReadOnlySpan<double> solution, Span<double> residual)
    {
        int n = problem.VariableCount;
        for (int j = 0; j < n; j++)
        {
            residual[j] = right[j] - (Diagonal[j] * solution[j]);
        }

        double[] hessian = problem.Hessian;
        for (int e = 0; e < hessian.Length; e++)
        {
            (int row, int column) = problem.HessianPattern[e];
            residual[row] -= hessian[e] * solution[column];
            if (row != column)
            {
                residual[column] -= hessian[e] * solution[row];
            }
        }

        for (int i = 0, k = n; k < residual.Length; i++, k++)
        {
            problem.AddRow(i, -solution[k], residual);
            residual[k] = right[k] - problem.RowProduct(i, solution) + (Diagonal[k] * solution[k]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Range RowOf(int i) => problem.RowStarts[i]..problem.RowStarts[i + 1];

    // In the order in which Factor adds the values.
    private (int Row, int Column)[] ListEntries(int count)
    {
        int n = problem.VariableCount;
        var entries = new (int Row, int Column)[count];
        for (int j = 0; j < n; j++)
        {
            entries[j] = (j, j);
        }

        problem.HessianPattern.CopyTo(entries, n);
        int next = n + problem.HessianPattern.Length;
        for (int r = 0; r < keptRows.Length; r++)
        {
            entries[next++] = (n + r, n + r);
            foreach (int column in problem.Columns.AsSpan(RowOf(keptRows[r])))
            {
                entries[next++] = (n + r, column);
            }
        }

        foreach (int i in foldedRows)
        {
            ReadOnlySpan<int> columns = problem.Columns.AsSpan(RowOf(i));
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
