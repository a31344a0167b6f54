using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>Turns the keys of cuts into rows for the ranges of one node.</summary>
internal sealed class BoxCuts(BoxFrame frame, RowWriter writer, LinearFactors factors)
{
    /// <summary>Tangents touch a square at multiples of 2 / TangentGrid in [-1, 1], where their coefficients are exact.</summary>
    public const int TangentGrid = 1 << 20;

    /// <summary>The amount by which the paper moves a variable so that it is nonnegative.</summary>
    public static double Shift(SplitModel presolved, int variable) => Math.Max(0, -presolved.Bounds[variable].Lower);

    /// <summary>The cut at this node, or null if it does not apply here.</summary>
    public LiftedRow? Row(long key)
    {
        var (first, second) = RowKey.Indices(key);
        return RowKey.Kind(key) switch
        {
            RowKind.Product => Product(key),
            RowKind.Triangle => Triangle(key),
            RowKind.Pair => Pair(key, first, atUpperBounds: second == 0),
            RowKind.Tangent => Tangent(key, first, (2.0 * second / TangentGrid) - 1),
            _ => null,
        };
    }

    public LiftedRow Row(StoredCut cut)
    {
        writer.AddFunction(cut.Row);
        return writer.Take().Constrain(cut.Key, 1, 0);
    }

    /// <summary>A linear equality times a variable's t, or null if an entry is missing.</summary>
    public LiftedRow? EqualityProduct(LiftedRow equality, int variable)
    {
        bool isComplete = writer.AddProduct(1, equality, new([new(frame.Columns[variable], 1)], 0));
        var row = writer.Take();
        return isComplete ? row with { Key = RowKey.EqualityProduct(equality.Key, variable), IsEquality = true } : null;
    }

    /// <summary>An RLT row. For the bounds of two variables it is a McCormick inequality, whose coefficients are exact.</summary>
    private LiftedRow? Product(long key)
    {
        var (first, second) = RowKey.Factors(key);
        var (i, j) = (first.Owner, second.Owner);
        if (j < frame.Columns.Length && i != j && frame.IsUnit(i) && frame.IsUnit(j))
        {
            var cut = McCormick.Of(BoxFrame.Unit, first.Side, BoxFrame.Unit, second.Side);
            int product = frame.ProductColumn(i, j);
            ConicTerm[] terms = [new(frame.Columns[i], cut.First), new(frame.Columns[j], cut.Second), new(product, cut.Product)];
            return product < 0 ? null : new(terms, cut.Constant) { Key = key };
        }

        if (factors[first] is not { } left || factors[second] is not { } right)
        {
            return null;
        }

        bool isComplete = writer.AddProduct(1, left, right);
        var row = writer.Take();
        return isComplete ? row.Constrain(key, 1, 0) : null;
    }

    /// <summary>1 + ti·tj + ti·tk + tj·tk ≥ 0 on [-1, 1]³, with at most one of the variables negated.</summary>
    private LiftedRow? Triangle(long key)
    {
        var (i, j, k, negated) = RowKey.Corners(key);
        if (!frame.IsUnit(i) || !frame.IsUnit(j) || !frame.IsUnit(k))
        {
            return null;
        }

        ConicTerm[] terms =
        [
            new(frame.ProductColumn(i, j), negated is Corner.First or Corner.Second ? -1 : 1),
            new(frame.ProductColumn(i, k), negated is Corner.First or Corner.Third ? -1 : 1),
            new(frame.ProductColumn(j, k), negated is Corner.Second or Corner.Third ? -1 : 1),
        ];
        return Array.Exists(terms, term => term.Variable < 0)
            ? null
            : new(terms, 1 - frame.Lifting.Fault.At(FaultSite.TriangleCut)) { Key = key };
    }

    /// <summary>(t − place)² ≥ 0.</summary>
    private LiftedRow? Tangent(long key, int variable, double place) =>
        frame.ProductColumn(variable, variable) is >= 0 and int square
            ? new([new(square, 1), new(frame.Columns[variable], -2 * place)], place * place) { Key = key }
            : null;

    /// <summary>The pair cut for a sector of no width (corollary 5), on variables that are shifted to be nonnegative.</summary>
    private LiftedRow? Pair(long key, int product, bool atUpperBounds)
    {
        var (i, j) = frame.Lifting.Pattern[product];
        if (!frame.IsUnit(i) || !frame.IsUnit(j))
        {
            return null;
        }

        var first = frame.Shifted(i, Shift(frame.Lifting.Presolved, i));
        var second = frame.Shifted(j, Shift(frame.Lifting.Presolved, j));
        Interval Magnitude(LiftedRow value) => frame.RangeOf(value).Intersect(Interval.AtLeast(0));
        var bounds = new PairBounds(Magnitude(first), Magnitude(second), Interval.Exactly(0));
        var cut = atUpperBounds ? PairHull.AtUpperBounds(bounds) : PairHull.AtLowerBounds(bounds);
        writer.AddProduct(cut.Real, first, second);
        writer.AddProduct(cut.First, first, first);
        writer.AddProduct(cut.Second, second, second);
        return writer.Take().Constrain(key, 1, -cut.Constant);
    }
}
