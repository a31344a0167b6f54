using System.Runtime.InteropServices;
using Cqcqp.Numerics.Dense;
using Cqcqp.Numerics.Sparse;

namespace Cqcqp.Conic.Systems;

/// <summary>
/// The Newton equations by a supernodal LDLᵀ factor. Each equality, and each inequality so long that it would fill M, borders M
/// with a row of its own. The analysis is kept for as long as the pattern stays the same, as it does when cuts inside cliques
/// change.
/// </summary>
internal sealed class SparseSystem(ProblemRows rows, Coupling coupling, DenseWorkspace workspace) : NewtonSystem(coupling)
{
    /// <summary>An inequality with more terms than this borders the matrix.</summary>
    public const int LongRow = 120;

    private readonly List<int> longGroups = [];
    private List<int> columnStarts = [];
    private List<int> pattern = [];
    private List<int> analysedStarts = [];
    private List<int> analysedPattern = [];
    private int[] occurrenceStarts = [];
    private (int Group, int Member)[] occurrences = [];
    private int[] placeOfRow = [];
    private double[] values = [];
    private int[] places = [];
    private double[] sizes = [];
    private double[] solution = [];
    private sbyte[] signs = [];
    private SparseLdl? factor;
    private int variableCount;
    private int equalityCount;

    public override double[] Values => values;

    private int Order => variableCount + equalityCount + longGroups.Count;

    public override void Analyse(ConicProblem problem, CancellationToken cancellation)
    {
        SparseLdl? previous = variableCount == problem.VariableCount ? factor : null;
        factor = null;
        variableCount = problem.VariableCount;
        equalityCount = problem.EqualityCount;
        AllocateMap();
        FindOccurrences();
        BuildPattern(cancellation);
        Buffers.Grow(ref sizes, Order);
        Buffers.Grow(ref solution, Order);
        Buffers.Grow(ref signs, Order).Fill(-1);
        signs.AsSpan(0, variableCount).Fill(1);
        ReadOnlySpan<int> starts = CollectionsMarshal.AsSpan(columnStarts);
        ReadOnlySpan<int> indices = CollectionsMarshal.AsSpan(pattern);
        bool same = starts.SequenceEqual(CollectionsMarshal.AsSpan(analysedStarts))
            && indices.SequenceEqual(CollectionsMarshal.AsSpan(analysedPattern));
        if (!same || previous is null)
        {
            SymbolicLdl symbolic = BorderedOrder.Analyse(variableCount, starts, indices, cancellation);
            cancellation.ThrowIfCancellationRequested();
            previous = new SparseLdl(symbolic, workspace);
            places = previous.Symbolic.PanelPlaces();
        }

        // The cones write straight into the layout of the fronts.
        factor = previous;
        Buffers.Grow(ref values, checked((int)factor.Symbolic.PanelValuesLength));
        foreach (ref int place in Map.AsSpan(0, MapLength))
        {
            place = places[place];
        }

        (columnStarts, analysedStarts) = (analysedStarts, columnStarts);
        (pattern, analysedPattern) = (analysedPattern, pattern);
        FactorWork = (factor.Symbolic.Flops / 2) + (50.0 * factor.Symbolic.NonZeros) + (300.0 * Order);
        SolveWork = (8.0 * factor.Symbolic.NonZeros) + (200.0 * Order);
    }

    public override void Clear() => Array.Clear(values, 0, (int)factor!.Symbolic.PanelValuesLength);

    public override ref double Diagonal(int variable) => ref values[places[analysedStarts[variable]]];

    public override void AddRankOne(int group, ReadOnlySpan<double> vector, double weight)
    {
        if (vector.Length <= LongRow)
        {
            base.AddRankOne(group, vector, weight);
            return;
        }

        SetBorder(variableCount + equalityCount + longGroups.BinarySearch(group), vector, -1 / weight);
    }

    public override bool Factor(double freeCurvature, CancellationToken cancellation)
    {
        for (int equality = 0; equality < equalityCount; equality++)
        {
            SetBorder(variableCount + equality, rows.Values(equality), 0);
        }

        // Each pivot is judged against the size that it would have if M were diagonal.
        for (int j = 0; j < Order; j++)
        {
            ref double diagonal = ref Diagonal(j);
            double size = Math.Abs(diagonal);
            for (int entry = analysedStarts[j] + 1; j >= variableCount && entry < analysedStarts[j + 1]; entry++)
            {
                size += values[places[entry]] * values[places[entry]] / sizes[analysedPattern[entry]];
            }

            sizes[j] = size > 0 ? size : j < variableCount ? freeCurvature : 1;
            diagonal += signs[j] * sizes[j] * (size == 0 ? 1 : j < variableCount ? Noise : 0);
            sizes[j] *= j < variableCount ? 1 : EqualityReplacement / Replacement;
        }

        return factor!.FactorPanels(values, signs.AsSpan(0, Order), sizes, Noise, Replacement, cancellation).IsFinite;
    }

    public override void Solve(Span<double> x)
    {
        int count = variableCount + equalityCount;
        x[..count].CopyTo(solution);
        solution.AsSpan(count, longGroups.Count).Clear();
        factor!.Solve(solution.AsSpan(0, Order));
        solution.AsSpan(0, count).CopyTo(x);
    }

    /// <summary>A long row's unknown is its weight times aᵀdy. The weight would magnify the error of summing aᵀdy anew.</summary>
    public override void ImproveRows(Span<double> change)
    {
        for (int index = 0; index < longGroups.Count; index++)
        {
            int unknown = variableCount + equalityCount + index;
            change[Coupling.ProblemRow(longGroups[index])] = -solution[unknown] * Diagonal(unknown);
        }
    }

    protected override bool NeedsMap(GroupKind kind, int size) => kind != GroupKind.RankOne || size <= LongRow;

    private void SetBorder(int column, ReadOnlySpan<double> entries, double diagonal)
    {
        Diagonal(column) = diagonal;
        ReadOnlySpan<int> targets = places.AsSpan(analysedStarts[column] + 1, entries.Length);
        for (int t = 0; t < targets.Length; t++)
        {
            values[targets[t]] = entries[t];
        }
    }

    /// <summary>
    /// Lists each variable's groups, last group first: the blocks then fix the pattern's order, whatever the cuts are.
    /// </summary>
    private void FindOccurrences()
    {
        longGroups.Clear();
        Span<int> ends = Buffers.Zeroed(ref occurrenceStarts, variableCount + 2);
        Buffers.Grow(ref occurrences, Coupling.MemberCount);
        for (int group = 0; group < Coupling.GroupCount; group++)
        {
            if (MapStart(group) < 0)
            {
                longGroups.Add(group);
                continue;
            }

            foreach (int variable in Coupling.Members(group))
            {
                ends[variable + 2]++;
            }
        }

        for (int variable = 2; variable < ends.Length; variable++)
        {
            ends[variable] += ends[variable - 1];
        }

        for (int group = Coupling.GroupCount - 1; group >= 0; group--)
        {
            ReadOnlySpan<int> members = MapStart(group) < 0 ? [] : Coupling.Members(group);
            for (int member = 0; member < members.Length; member++)
            {
                occurrences[ends[members[member] + 1]++] = (group, member);
            }
        }
    }

    /// <summary>Builds the columns, each with its diagonal first, and the groups' maps into them.</summary>
    private void BuildPattern(CancellationToken cancellation)
    {
        columnStarts.Clear();
        pattern.Clear();
        Span<int> placeOf = Buffers.Grow(ref placeOfRow, variableCount);
        placeOf.Fill(-1);
        for (int j = 0; j < variableCount; j++)
        {
            cancellation.ThrowIfCancellationRequested();
            int start = placeOf[j] = pattern.Count;
            columnStarts.Add(start);
            pattern.Add(j);
            foreach ((int group, int member) in occurrences.AsSpan(occurrenceStarts[j]..occurrenceStarts[j + 1]))
            {
                ReadOnlySpan<int> members = Coupling.Members(group);
                Span<int> map = Map.AsSpan(MapStart(group));
                for (int u = 0, place = member; u < members.Length; place += u < member ? members.Length - u - 1 : 1, u++)
                {
                    int row = members[u];
                    if (row >= j)
                    {
                        if (placeOf[row] < start)
                        {
                            placeOf[row] = pattern.Count;
                            pattern.Add(row);
                        }

                        map[place] = placeOf[row];
                    }
                }
            }
        }

        for (int border = 0; border < Order - variableCount; border++)
        {
            columnStarts.Add(pattern.Count);
            pattern.Add(variableCount + border);
            pattern.AddRange(
                border < equalityCount ? rows.Variables(border) : Coupling.Members(longGroups[border - equalityCount]));
        }

        columnStarts.Add(pattern.Count);
    }
}
