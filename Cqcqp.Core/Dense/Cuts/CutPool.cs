using System.Runtime.InteropServices;
using Cqcqp.Conic.LowRank;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Dense;

/// <summary>The cuts of one node, and the rows that they give. A cut stays for as long as it has a multiplier.</summary>
internal sealed class CutPool(NodeMoments moments, EntryRows rows, SolveOptions options)
{
    /// <summary>The most new cuts in a round, and the local searches for them, for each coordinate of the node.</summary>
    private const int NewTriangles = 2, NewCliques = 3, NewPairCuts = 4, Searches = 8;

    /// <summary>Clique cuts are so many that slightly violated ones cost more than they give.</summary>
    private const double LeastCliqueViolation = 0.03;

    /// <summary>A continuous model is closed only once its cuts nearly hold.</summary>
    private const double LeastViolation = 1e-4;

    private readonly CliqueSeparator _cliques = new(moments);
    private readonly PairSeparator _pairs = new(moments, options.Omitted);
    private readonly HashSet<DenseCut> _known = [];
    private List<DenseCut> _cuts = [];
    private double _leastCliqueViolation = LeastCliqueViolation;

    /// <summary>The cuts that have multipliers, with them.</summary>
    public WeightedCut[] Binding()
    {
        var binding = new List<WeightedCut>(_cuts.Count);
        int row = 0;
        float Next() => (float)rows.Multipliers[row++];
        foreach (var cut in _cuts)
        {
            if ((cut.IsCone ? new WeightedCut(cut, Next(), Next(), Next()) : new(cut, Next())) is { Weight: > 0 } weighted)
            {
                binding.Add(weighted);
            }
        }

        return [.. binding];
    }

    /// <summary>Starts from the cuts of a node with wider ranges. Those that have become one add their multipliers.</summary>
    public void Inherit(WeightedCut[] cuts, Ranges parent)
    {
        var merged = new Dictionary<DenseCut, WeightedCut>(cuts.Length);
        foreach (var weighted in cuts)
        {
            if (weighted.Cut.Within(moments.Frame, parent) is { } kept)
            {
                ref var entry = ref CollectionsMarshal.GetValueRefOrAddDefault(merged, kept, out _);
                entry = weighted with { Cut = kept, Weight = entry.Weight + weighted.Weight };
            }
        }

        Write(merged.Values);
    }

    public void DropIdle() => Write(Binding());

    /// <summary>Drops idle cuts and adds violated ones.</summary>
    public void Separate(Random random)
    {
        var binding = Binding();
        _known.Clear();
        _known.UnionWith(binding.Select(cut => cut.Cut));
        int scalars = moments.Frame.Scalars.Length - 1;
        var triangles = new CutCandidates(NewTriangles * scalars, _leastCliqueViolation, _known);
        var cliques = new CutCandidates(NewCliques * scalars, LeastCliqueViolation, _known);
        var pairs = new CutCandidates(NewPairCuts * moments.Frame.Order, LeastViolation, _known);
        _cliques.Refresh();
        _cliques.FindTriangles(triangles);
        _pairs.Find(pairs);
        CliqueCut[] starts = [.. binding.Select(cut => cut.Cut).OfType<CliqueCut>()];
        int searches = options.Omitted.HasFlag(Techniques.LargeCliques) ? 0 : Math.Min(starts.Length, Searches * scalars);
        for (int search = 0; search < searches; search++)
        {
            _cliques.SearchFrom(starts[random.Next(starts.Length)], grows: search % 2 == 0, random, cliques);
        }

        // Where few cuts are violated by much, those that are violated by less decide.
        bool areFew = triangles.Count + cliques.Count < scalars / 4.0;
        _leastCliqueViolation = areFew ? Math.Max(LeastViolation, _leastCliqueViolation / 10) : _leastCliqueViolation;
        Write(binding.Concat(triangles.Cuts.Concat(cliques.Cuts).Concat(pairs.Cuts).Select(cut => new WeightedCut(cut, 0))));
    }

    /// <summary>Tests every row on the audit point, given in the node's coordinates.</summary>
    public void Check(double[] point, Audit audit)
    {
        // A narrow range magnifies the point's rounding. Whether the ranges hold the point is tested apart.
        point = Array.ConvertAll(point, coordinate => Math.Clamp(coordinate, -1, 1));
        int row = 0;
        double Next() => rows.ValueAt(row++, point);
        foreach (var cut in _cuts)
        {
            double slack = Next() - (cut.IsCone ? double.Hypot(Next(), Next()) : 0);
            if (audit.Fails(slack >= -10 * audit.Tolerance))
            {
                audit.Report($"The cut {cut} excludes the point by {-slack}.");
            }
        }
    }

    /// <summary>Writes these cuts, and the equations of narrow arcs, which stay even when idle.</summary>
    private void Write(IEnumerable<WeightedCut> cuts)
    {
        var frame = moments.Frame;
        List<WeightedCut> all = [.. cuts];
        var radii = frame.Free.Where(domain => frame.Shapes[domain] == Shape.Arc)
            .SelectMany(domain => new RadiusCut[] { new(domain, 1), new(domain, -1) });
        all.AddRange([.. radii.Except(all.Select(cut => cut.Cut).OfType<RadiusCut>()).Select(cut => new WeightedCut(cut, 0))]);
        rows.Clear();
        _cuts = [];
        foreach (var (cut, weight, firstTail, secondTail) in all)
        {
            _cuts.Add(cut);
            rows.EndRow(cut.Write(frame, 0, rows) - (cut is CliqueCut ? options.Fault.At(FaultSite.TriangleCut) : 0), weight);
            if (cut.IsCone)
            {
                rows.ConeHeads.Add(rows.Count - 1);
                rows.EndRow(cut.Write(frame, 1, rows), firstTail);
                rows.EndRow(cut.Write(frame, 2, rows), secondTail);
            }
        }
    }
}
