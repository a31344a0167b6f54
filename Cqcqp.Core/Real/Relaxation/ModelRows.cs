using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Real;

/// <summary>The model's rows at one node.</summary>
internal sealed class ModelRows(BoxFrame frame)
{
    /// <summary>A row without free variables that is missed by less than this is kept as met, since data are rounded.</summary>
    public const double NearMiss = 1e-9;

    public List<LiftedRow> Rows { get; } = [];

    /// <summary>Present if a row without free variables is violated.</summary>
    public Combination? Contradiction { get; private set; }

    /// <summary>Adds the sides that the box does not imply, given the row's function in the node's columns.</summary>
    public void Add(int index, SplitRow row, LiftedRow function)
    {
        var (lower, upper) = row.Range;
        var values = frame.RangeOf(function);
        if (function.Terms.Length == 0)
        {
            double miss = Math.Max(lower - values.Upper, values.Lower - upper);
            if (frame.HiddenColumns.Count == 0 && miss > RowPropagator.Dust
                && miss > NearMiss * Math.Max(row.Range.FiniteSize(), function.Error / row.Function.Rounding))
            {
                var (quantity, factor) = row.Function.Stated;
                Contradiction = new Combination().Add(quantity, lower > values.Upper ? factor : -factor);
            }

            return;
        }

        // The plain relaxation's entries can leave the box, so there no row is implied by it.
        bool keepAll = frame.Lifting.Kind is RelaxationKind.Sdp or RelaxationKind.Cvi && row.Lifted.Length > 0;
        long Key(Side side) => RowKey.Of(RowKind.Model, new LinearFactor(frame.Columns.Length + index, side));

        // In a very narrow node, rounding can be so large beside the ranges that an equality has to be a slab.
        if (lower == upper && function.Constrain(Key(Side.Lower), 1, lower, isEquality: true) is { Error: < 1e-10 } equality)
        {
            Rows.Add(equality);
            return;
        }

        if (double.IsFinite(lower) && (keepAll || values.Lower < lower))
        {
            Rows.Add(function.Constrain(Key(Side.Lower), 1, lower));
        }

        if (double.IsFinite(upper) && (keepAll || values.Upper > upper))
        {
            Rows.Add(function.Constrain(Key(Side.Upper), -1, upper));
        }
    }
}
