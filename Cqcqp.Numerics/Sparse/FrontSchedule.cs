namespace Cqcqp.Numerics.Sparse;

/// <summary>
/// Deals the subtrees of a factorisation out to some parts that can run at once, and lays out their memory so that they do not
/// meet. The fronts above those subtrees come last. With one part, that is all fronts in the layout of the analysis.
/// </summary>
internal sealed class FrontSchedule
{
    // Subtrees are split until the fullest part has at most this much more than an even share.
    private const double Imbalance = 1.04;
    private const int MostSplits = 200;

    public FrontSchedule(SymbolicLdl symbolic, int partCount)
    {
        Fronts = symbolic.Fronts;
        ForwardRows = symbolic.Rows;
        FactorLength = symbolic.FactorLength + (FrontKernels.Group * symbolic.LargestFront);
        UpdateLength = symbolic.UpdateLength;
        Top = [.. Enumerable.Range(0, Fronts.Length)];
        if (partCount == 1)
        {
            return;
        }

        Fronts = [.. Fronts];
        int[] partOf = new int[Fronts.Length];
        Array.Fill(partOf, -1);
        var roots = Deal(partCount);
        roots.ForEach(root => partOf[root.Front] = root.Part);
        for (int f = Fronts.Length - 1; f >= 0; f--)
        {
            foreach (int child in partOf[f] >= 0 ? Children(f) : [])
            {
                partOf[child] = partOf[f];
            }
        }

        var byPart = Top.ToLookup(f => partOf[f]);
        Top = [.. byPart[-1]];
        Parts = [.. Enumerable.Range(0, partCount).Select(part => byPart[part].ToArray())];

        // A front writes a little past its end, and each part has its own stacks of updates. A subtree's last update must wait.
        (FactorLength, UpdateLength) = (0, partCount * symbolic.UpdateLength);
        var isRoot = roots.Select(root => root.Front).ToHashSet();
        for (int f = 0; f < Fronts.Length; f++)
        {
            ref Front front = ref Fronts[f];
            front.FactorOffset = FactorLength;
            bool isLast = partOf[f] < 0 || isRoot.Contains(f);
            FactorLength += ((long)front.Pivots * front.Size)
                + (isLast ? (FrontKernels.Group * symbolic.LargestFront) + FrontKernels.Slack : 0);
            front.UpdateOffset =
                isRoot.Contains(f) ? UpdateLength : front.UpdateOffset + (Math.Max(0, partOf[f]) * symbolic.UpdateLength);
            UpdateLength += isRoot.Contains(f)
                ? (long)FrontKernels.PaddedColumns(front.Below) * FrontKernels.PaddedRows(front.Below)
                : 0;
        }

        TopUnknowns = [.. Top.SelectMany(f => symbolic.Permutation.AsSpan(Fronts[f].First, Fronts[f].Pivots).ToArray())];
        ForwardRows = RedirectRows(symbolic, partOf);
    }

    public Front[] Fronts { get; }

    /// <summary>The fronts of each part, children first; no parts if there is only one.</summary>
    public int[][] Parts { get; } = [];

    public int[] Top { get; }

    public int[] TopUnknowns { get; } = [];

    /// <summary>
    /// <see cref="SymbolicLdl.Rows"/>, except that each part has a copy of the top's unknowns to add to, after the real ones.
    /// </summary>
    public int[] ForwardRows { get; }

    public long FactorLength { get; }

    public long UpdateLength { get; }

    private IEnumerable<int> Children(int front)
    {
        for (int child = Fronts[front].FirstChild; child >= 0; child = Fronts[child].NextSibling)
        {
            yield return child;
        }
    }

    private List<(int Front, int Part)> Deal(int partCount)
    {
        double[] work = new double[Fronts.Length];
        for (int f = 0; f < Fronts.Length; f++)
        {
            // The time of factoring and of a few solves; small fronts are bound by memory, not by arithmetic.
            double size = Fronts[f].Size;
            double own = 300 + (size * ((size * (1 + (Fronts[f].Pivots / 16.0))) + (4.0 * Fronts[f].Pivots)));
            work[f] = own + Children(f).Sum(child => work[child]);
        }

        var subtrees = Enumerable.Range(0, Fronts.Length).Where(f => Fronts[f].Below == 0).ToList();
        double total = subtrees.Sum(f => work[f]);
        (double Time, List<(int, int)> Roots) best = (double.PositiveInfinity, []);
        for (int split = 0; split < MostSplits && subtrees.Count > 0; split++)
        {
            subtrees.Sort((x, y) => (work[y], x).CompareTo((work[x], y)));
            double[] loads = new double[partCount];
            var roots = subtrees.ConvertAll(f =>
            {
                int part = Array.IndexOf(loads, loads.Min());
                loads[part] += work[f];
                return (f, part);
            });
            double time = total - loads.Sum() + loads.Max();
            best = time < best.Time ? (time, roots) : best;
            if (loads.Max() <= Imbalance * loads.Average())
            {
                break;
            }

            subtrees.AddRange(Children(subtrees[0]));
            subtrees.RemoveAt(0);
        }

        return best.Roots;
    }

    private int[] RedirectRows(SymbolicLdl symbolic, int[] partOf)
    {
        int[] placeInTop = new int[symbolic.Order];
        Array.Fill(placeInTop, -1);
        for (int place = 0; place < TopUnknowns.Length; place++)
        {
            placeInTop[TopUnknowns[place]] = place;
        }

        int[] rows = [.. symbolic.Rows];
        for (int f = 0; f < Fronts.Length; f++)
        {
            foreach (ref int row in rows.AsSpan(Fronts[f].RowStart, partOf[f] < 0 ? 0 : Fronts[f].Below))
            {
                row = placeInTop[row] < 0 ? row : symbolic.Order + (partOf[f] * TopUnknowns.Length) + placeInTop[row];
            }
        }

        return rows;
    }
}
