using Cqcqp.Numerics.Sparse;

namespace Cqcqp.NlpLocal;

/// <summary>
/// Orders a KKT matrix so that it can be factored stably without delaying pivots. An equality has a zero diagonal, so each is
/// matched to a variable on which it depends strongly, and the two are eliminated in one front, as a 2 by 2 pivot if need be.
/// </summary>
internal static class KktOrdering
{
    private const int None = -1;

    /// <summary>
    /// Analyses the pattern, whose unknowns are the variables and then the constraints in <paramref name="keptRows"/>.
    /// </summary>
    public static SymbolicLdl Analyse(ScaledProblem problem, int[] keptRows, MergedPattern pattern)
    {
        int n = problem.VariableCount;
        int order = n + keptRows.Length;
        int[] partner = Match(problem, keptRows);
        int[] leader = new int[order];
        int[] weights = new int[order];
        Array.Fill(weights, 1);
        for (int k = 0; k < order; k++)
        {
            leader[k] = k;
        }

        for (int j = 0; j < n; j++)
        {
            if (partner[j] != None)
            {
                leader[n + partner[j]] = j;
                weights[j] = 2;
            }
        }

        // Only variables have entries below the diagonal, so renaming rows contracts each pair and leaves its equality isolated.
        int[] contracted = new int[pattern.Rows.Length];
        for (int e = 0; e < contracted.Length; e++)
        {
            contracted[e] = e < pattern.ColumnStarts[n] ? leader[pattern.Rows[e]] : pattern.Rows[e];
        }

        int[] permutation = new int[order];
        bool[] withNext = new bool[order];
        int count = 0;
        foreach (int k in MinimumDegree.Order(order, pattern.ColumnStarts, contracted, weights))
        {
            if (leader[k] == k)
            {
                permutation[count++] = k;
            }

            if (weights[k] == 2)
            {
                withNext[count - 1] = true;
                permutation[count++] = n + partner[k];
            }
        }

        return SymbolicLdl.Analyse(order, pattern.ColumnStarts, pattern.Rows, permutation, withNext);
    }

    // Returns each variable's place in keptRows. Rows with large entries choose first, and a row that finds all its variables
    // taken moves others along the shortest augmenting path.
    private static int[] Match(ScaledProblem problem, int[] keptRows)
    {
        int[] partner = new int[problem.VariableCount];
        Array.Fill(partner, None);
        int[] chosen = new int[keptRows.Length];
        int[] byStrength = new int[keptRows.Length];
        double[] keys = new double[keptRows.Length];
        for (int r = 0; r < keptRows.Length; r++)
        {
            byStrength[r] = r;
            keys[r] = -StrongestFree(problem, keptRows[r], partner).Size;
        }

        Array.Sort(keys, byStrength);
        int[] queue = new int[keptRows.Length];
        int[] reachedFrom = new int[keptRows.Length];
        int[] visited = new int[keptRows.Length];

        // A failed search keeps its marks, because none of the rows that it reached leads to a free variable.
        int search = 1;
        foreach (int root in byStrength)
        {
            if (!problem.IsFixed[problem.VariableCount + keptRows[root]])
            {
                continue;
            }

            queue[0] = root;
            reachedFrom[root] = chosen[root] = None;
            for (int head = 0, tail = 1; head < tail; head++)
            {
                int i = keptRows[queue[head]];
                int variable = StrongestFree(problem, i, partner).Variable;
                if (variable != None)
                {
                    for (int r = queue[head]; r != None; r = reachedFrom[r])
                    {
                        partner[variable] = r;
                        (chosen[r], variable) = (variable, chosen[r]);
                    }

                    search++;
                    break;
                }

                for (int e = problem.RowStarts[i]; e < problem.RowStarts[i + 1]; e++)
                {
                    int holder = partner[problem.Columns[e]];
                    if (holder != None && visited[holder] != search && problem.Jacobian[e] != 0)
                    {
                        visited[holder] = search;
                        reachedFrom[holder] = queue[head];
                        queue[tail++] = holder;
                    }
                }
            }
        }

        return partner;
    }

    private static (int Variable, double Size) StrongestFree(ScaledProblem problem, int i, int[] partner)
    {
        (int Variable, double Size) best = (None, 0);
        for (int e = problem.RowStarts[i]; e < problem.RowStarts[i + 1]; e++)
        {
            double size = double.IsNaN(problem.Jacobian[e]) ? 1 : Math.Abs(problem.Jacobian[e]);
            if (size > best.Size && partner[problem.Columns[e]] == None)
            {
                best = (problem.Columns[e], size);
            }
        }

        return best;
    }
}
