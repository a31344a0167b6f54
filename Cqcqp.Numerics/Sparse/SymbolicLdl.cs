namespace Cqcqp.Numerics.Sparse;

/// <summary>
/// The plan of a multifrontal factorisation, which depends on the pattern alone. Nothing changes it after the analysis, so
/// any number of <see cref="SparseLdl"/> may share it across threads.
/// </summary>
internal sealed class SymbolicLdl
{
    private const int None = -1;

    private SymbolicLdl(OrderedPattern pattern, ReadOnlySpan<int> permutation, ReadOnlySpan<bool> withNext)
    {
        int n = pattern.Order;
        var tree = new SupernodeTree(pattern);
        int[] top = Amalgamation.Group(tree, withNext);
        int[] tops = Postorder(tree, top);
        int[] frontOf = new int[tree.Count];
        Fronts = new Front[tops.Length];
        for (int f = 0; f < tops.Length; f++)
        {
            frontOf[tops[f]] = f;
            Fronts[f] = new Front { Below = tree.SeparatorSize(tops[f]), FirstChild = None, NextSibling = None };
        }

        for (int s = 0; s < tree.Count; s++)
        {
            frontOf[s] = frontOf[top[s]];
            Fronts[frontOf[s]].Pivots += tree.PivotCount(s);
        }

        for (int f = tops.Length - 1; f >= 0; f--)
        {
            if (Fronts[f].Below > 0)
            {
                ref Front parent = ref Fronts[frontOf[tree.Parent(tops[f])]];
                Fronts[f].NextSibling = parent.FirstChild;
                parent.FirstChild = f;
            }
        }

        int rowCount = LayOutFactor();
        LayOutUpdates();
        Permutation = new int[n];
        Rows = new int[rowCount];
        ParentRows = new int[rowCount];
        int[] columns = new int[n];
        int[] filled = new int[tops.Length];
        for (int j = 0; j < n; j++)
        {
            int f = frontOf[tree.Owner(j)];
            int place = Fronts[f].First + filled[f]++;
            columns[place] = j;
            Permutation[place] = permutation[j];
        }

        Sources = GC.AllocateUninitializedArray<int>(pattern.Rows.Length);
        Targets = GC.AllocateUninitializedArray<int>(pattern.Rows.Length);
        MapRows(pattern, tree, tops, columns, permutation);
    }

    public int Order => Permutation.Length;

    /// <summary>Floating-point operations of one factorisation.</summary>
    public double Flops { get; private set; }

    /// <summary>Entries of L on and below the diagonal, stored zeros included.</summary>
    public long NonZeros { get; private set; }

    /// <summary>The unknowns in elimination order.</summary>
    public int[] Permutation { get; }

    /// <summary>The fronts, children first.</summary>
    public Front[] Fronts { get; }

    /// <summary>The unknowns below each front's pivots.</summary>
    public int[] Rows { get; }

    /// <summary>The same rows as positions in the parent's front.</summary>
    public int[] ParentRows { get; }

    /// <summary>The places of the matrix's entries in the caller's values, front by front.</summary>
    public int[] Sources { get; }

    /// <summary>The places of the same entries in their front's padded pivot columns.</summary>
    public int[] Targets { get; }

    public long FactorLength { get; private set; }

    public long UpdateLength { get; private set; }

    public long PanelLength { get; private set; }

    /// <summary>The length of the values in panel layout: each front's padded pivot columns, one front after another.</summary>
    public long PanelValuesLength { get; private set; }

    public int LargestFront { get; private set; }

    /// <summary>Analyses a symmetric pattern in compressed columns.</summary>
    /// <param name="n">The order.</param>
    /// <param name="columnStarts">Where each column starts in <paramref name="rows"/>, and the end of the last.</param>
    /// <param name="rows">
    /// One triangle's entries, in any order. Repeated entries are summed; missing diagonal ones are zero.
    /// </param>
    /// <param name="permutation">The unknowns in elimination order; minimum degree if empty.</param>
    /// <param name="withNext">
    /// Empty, or per position in the permutation: this unknown and the next, which an entry must link, share a front.
    /// </param>
    public static SymbolicLdl Analyse(
        int n,
        ReadOnlySpan<int> columnStarts,
        ReadOnlySpan<int> rows,
        ReadOnlySpan<int> permutation = default,
        ReadOnlySpan<bool> withNext = default)
    {
        if (permutation.IsEmpty)
        {
            permutation = MinimumDegree.Order(n, columnStarts, rows);
        }

        return new SymbolicLdl(new OrderedPattern(n, columnStarts, rows, permutation), permutation, withNext);
    }

    /// <summary>The place of each entry of the pattern in panel layout. Repeated entries share one.</summary>
    public int[] PanelPlaces()
    {
        int[] places = new int[Sources.Length];
        foreach (ref readonly Front front in Fronts.AsSpan())
        {
            for (int entry = front.EntryStart; entry < front.EntryEnd; entry++)
            {
                places[Sources[entry]] = checked((int)(front.PanelOffset + Targets[entry]));
            }
        }

        return places;
    }

    // Lists the groups' topmost supernodes so that every subtree is contiguous and ends with its root.
    private static int[] Postorder(SupernodeTree tree, int[] top)
    {
        int[] size = new int[tree.Count];
        int count = 0;
        for (int s = 0; s < tree.Count; s++)
        {
            if (top[s] == s)
            {
                count++;
                size[s]++;
                if (tree.Parent(s) >= 0)
                {
                    size[top[tree.Parent(s)]] += size[s];
                }
            }
        }

        int[] order = new int[count];
        int[] end = new int[tree.Count];
        for (int s = tree.Count - 1; s >= 0; s--)
        {
            if (top[s] == s)
            {
                ref int free = ref tree.Parent(s) < 0 ? ref count : ref end[top[tree.Parent(s)]];
                end[s] = free - 1;
                order[end[s]] = s;
                free -= size[s];
            }
        }

        return order;
    }

    private int LayOutFactor()
    {
        int first = 0;
        int rowCount = 0;
        foreach (ref Front front in Fronts.AsSpan())
        {
            front.First = first;
            front.RowStart = rowCount;
            front.FactorOffset = FactorLength;
            first += front.Pivots;
            rowCount += front.Below;
            long pivots = front.Pivots;
            FactorLength += pivots * front.Size;
            NonZeros += (pivots * (pivots + 1) / 2) + (pivots * front.Below);
            Flops += pivots * ((pivots * pivots / 3.0) + ((double)front.Below * front.Size));
            long panel = (long)FrontKernels.PaddedColumns(front.Pivots) * FrontKernels.PaddedRows(front.Size);
            PanelLength = Math.Max(PanelLength, panel);
            front.PanelOffset = PanelValuesLength;
            PanelValuesLength += pivots * FrontKernels.PaddedRows(front.Size);
            LargestFront = Math.Max(LargestFront, front.Size);
        }

        return rowCount;
    }

    // Fronts at even and odd depths keep their updates on two stacks, so that a parent's update never has to be moved over
    // those of its children.
    private void LayOutUpdates()
    {
        int[] parity = new int[Fronts.Length];
        for (int f = Fronts.Length - 1; f >= 0; f--)
        {
            for (int c = Fronts[f].FirstChild; c != None; c = Fronts[c].NextSibling)
            {
                parity[c] = 1 - parity[f];
            }
        }

        Span<long> height = [0, 0];
        Span<long> peak = [0, 0];
        for (int f = 0; f < Fronts.Length; f++)
        {
            ref Front front = ref Fronts[f];
            int stack = parity[f];
            front.UpdateOffset = height[stack];
            height[stack] += (long)FrontKernels.PaddedColumns(front.Below) * FrontKernels.PaddedRows(front.Below);
            peak[stack] = Math.Max(peak[stack], height[stack]);
            if (front.FirstChild != None)
            {
                height[1 - stack] = Fronts[front.FirstChild].UpdateOffset;
            }
        }

        for (int f = 0; f < Fronts.Length; f++)
        {
            Fronts[f].UpdateOffset += parity[f] * peak[0];
        }

        UpdateLength = peak[0] + peak[1];
    }

    private void MapRows(OrderedPattern pattern, SupernodeTree tree, int[] tops, int[] pivots, ReadOnlySpan<int> permutation)
    {
        int[] local = new int[Order];
        int entry = 0;
        for (int f = 0; f < Fronts.Length; f++)
        {
            ref Front front = ref Fronts[f];
            ReadOnlySpan<int> columns = pivots.AsSpan(front.First, front.Pivots);
            ReadOnlySpan<int> below = tree.Separator(tops[f]);
            for (int i = 0; i < columns.Length; i++)
            {
                local[columns[i]] = i;
            }

            for (int i = 0; i < below.Length; i++)
            {
                local[below[i]] = front.Pivots + i;
                Rows[front.RowStart + i] = permutation[below[i]];
            }

            front.EntryStart = entry;
            for (int i = 0; i < columns.Length; i++)
            {
                ReadOnlySpan<int> rows = pattern.Column(columns[i]);
                pattern.Sources.AsSpan(pattern.Starts[columns[i]], rows.Length).CopyTo(Sources.AsSpan(entry));
                Span<int> targets = Targets.AsSpan(entry, rows.Length);
                int offset = i * FrontKernels.PaddedRows(front.Size);
                for (int e = 0; e < rows.Length; e++)
                {
                    targets[e] = offset + local[rows[e]];
                }

                entry += rows.Length;
            }

            front.EntryEnd = entry;
            for (int c = front.FirstChild; c != None; c = Fronts[c].NextSibling)
            {
                int next = Fronts[c].RowStart;
                foreach (int row in tree.Separator(tops[c]))
                {
                    ParentRows[next++] = local[row];
                    Fronts[c].ParentPivots += local[row] < front.Pivots ? 1 : 0;
                }
            }
        }
    }
}
