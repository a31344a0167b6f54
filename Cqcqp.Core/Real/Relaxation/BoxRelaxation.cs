using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Real;

/// <summary>What a weaker relaxation leaves out of the model: perhaps the cost, and some rows by number.</summary>
internal sealed record Omission(bool Cost, SortedSet<int> Rows);

/// <summary>The convex relaxation of one node: its fixed rows and cones, and the cuts that it has at present.</summary>
internal sealed class BoxRelaxation
{
    /// <param name="lifting">The model.</param>
    /// <param name="ranges">The node.</param>
    /// <param name="focus">Where to centre the variables that are not lifted.</param>
    /// <param name="omitted">What to leave out.</param>
    /// <param name="isLinear">For the simplex method: convex terms become outer squares, and the ranges get no rows.</param>
    public BoxRelaxation(RealLifting lifting, Ranges ranges, Focus? focus = null, Omission? omitted = null, bool isLinear = false)
    {
        omitted ??= new(Cost: false, []);
        Ranges = ranges;
        Focus = focus;
        var model = lifting.Presolved;
        Frame = new(lifting, ranges, focus);
        if (!model.WritesProof && model.FlatDirections.Slice(Frame, ranges, omitted) is { } slice)
        {
            Frame = new(lifting, slice, focus);
            IsSlice = true;
        }

        var writer = new RowWriter(Frame);
        Blocks = [.. lifting.Cliques.Select(clique => Array.FindAll(clique, Frame.IsFree)).Where(block => block.Length > 0)];
        Convex = new(Frame, writer, isLinear ? new(Frame, writer) : null);
        Cost = omitted.Cost ? new([], 0) : Convex.Write(model.Cost);
        CostHasDefect = Convex.HasDefect(model.Cost);
        var rows = new ModelRows(Frame);
        for (int row = 0; row < model.Rows.Length; row++)
        {
            if (!omitted.Rows.Contains(row) && !Convex.HasDefect(model.Rows[row]))
            {
                rows.Add(row, model.Rows[row], Convex.Write(model.Rows[row]));
            }
        }

        Array.ForEach(model.Norms, Convex.AddCone);
        Convex.Outer?.AddLiftedSquares();
        Contradiction = rows.Contradiction ?? Convex.Contradiction;
        Factors = new(Frame, rows.Rows);
        FixedRows = isLinear
            ? rows.Rows
            : [.. RangeRows.Of(Frame, writer, Factors, ranges, hasBlocks: Blocks.Length > 0), .. rows.Rows];
        CutRows = new(Frame, writer, Factors);
        Separator = new(Frame, CutRows, Factors);
    }

    public Ranges Ranges { get; }

    public Focus? Focus { get; }

    public BoxFrame Frame { get; }

    public ConvexTerms Convex { get; }

    public LinearFactors Factors { get; }

    public BoxCuts CutRows { get; }

    public BoxSeparator Separator { get; }

    public LiftedRow Cost { get; }

    /// <summary>Whether the cost is convex only up to rounding along a missing side.</summary>
    public bool CostHasDefect { get; }

    /// <summary>Whether the node's points are present only after a move that changes neither the cost nor any row.</summary>
    public bool IsSlice { get; }

    /// <summary>Present if a row or cone without free variables is violated: the step that shows it in a proof.</summary>
    public Combination? Contradiction { get; }

    public bool IsInfeasible => Contradiction is not null;

    /// <summary>The free variables of each semidefinite block.</summary>
    public int[][] Blocks { get; }

    /// <summary>The rows of the ranges, and then those of the model.</summary>
    public List<LiftedRow> FixedRows { get; }

    public List<LiftedRow[]> Cones => Convex.Cones;

    public List<LiftedRow> Cuts { get; } = [];

    /// <summary>Adds the cuts with these keys that apply here; keys of other rows are ignored.</summary>
    public void Inherit(IEnumerable<long> keys)
    {
        var known = new HashSet<long>(Cuts.Select(cut => cut.Key));
        foreach (long key in keys)
        {
            if (RowKey.IsCut(key) && known.Add(key) && CutRows.Row(key) is { } row)
            {
                Cuts.Add(row);
            }
        }
    }

    /// <summary>The value of every column at a point of the model.</summary>
    public double[] ToColumns(double[] point)
    {
        double[] columns = Frame.ToColumns(point);
        foreach (var (column, forms) in Convex.Epigraphs)
        {
            columns[column] = forms.Sum(form => Math.Pow(form.Evaluate(columns), 2));
        }

        Convex.Outer?.Complete(columns);
        return columns;
    }
}
