using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>Finds the cuts that a point of one node's relaxation violates most.</summary>
internal sealed class BoxSeparator(BoxFrame frame, BoxCuts cuts, LinearFactors factors)
{
    /// <summary>Products of two rows are dense, and with more factors than this there are too many pairs to try.</summary>
    private const int MostFactorsToPair = 400;

    private readonly List<long> _keys = [];
    private readonly List<double> _slacks = [];
    private double _threshold;

    /// <summary>Adds violated cuts that are not there yet, until their terms number the budget, and returns how many.</summary>
    public int Separate(
        ReadOnlySpan<double> point, double threshold, int termBudget, List<LiftedRow> present, CancellationToken token)
    {
        long[] keys = Violated(point, threshold, withTangents: frame.Lifting.Cliques.Length == 0, token);
        var known = new HashSet<long>(present.Count + Math.Min(keys.Length, termBudget));
        foreach (var row in present)
        {
            known.Add(row.Key);
        }

        int before = present.Count;
        for (int place = 0; place < keys.Length && termBudget > 0; place++)
        {
            if (known.Add(keys[place]) && cuts.Row(keys[place]) is { } row)
            {
                present.Add(row);
                termBudget -= Math.Min(row.Terms.Length, 30);
            }
        }

        return present.Count - before;
    }

    /// <summary>The keys of the violated cuts, the most violated first. A stop leaves some out.</summary>
    public long[] Violated(ReadOnlySpan<double> point, double threshold, bool withTangents, CancellationToken token)
    {
        _keys.Clear();
        _slacks.Clear();
        _threshold = threshold;
        var kind = frame.Lifting.Kind;
        if (kind is RelaxationKind.Auto or RelaxationKind.Rlt)
        {
            FindMcCormickCuts(point, withTangents);
        }

        if (kind == RelaxationKind.Cvi)
        {
            FindPairCuts(point);
        }

        if (kind == RelaxationKind.Auto)
        {
            FindRowProducts(point, token);
            foreach (int[] clique in frame.Lifting.Cliques.TakeWhile(_ => !token.IsCancellationRequested))
            {
                FindTriangles(point, clique);
            }
        }

        long[] keys = [.. _keys];
        Array.Sort(_slacks.ToArray(), keys);
        return keys;
    }

    /// <summary>The keys of all McCormick inequalities, for relaxations in which more rows cost less than more solves.</summary>
    public List<long> AllMcCormickCuts(bool hasBlocks)
    {
        var keys = new List<long>();
        var pattern = frame.Lifting.Pattern;
        for (int product = 0; product < pattern.Count; product++)
        {
            // A square's secant is among the range rows, and a block implies its tangents.
            var (i, j) = pattern[product];
            if (i != j)
            {
                keys.Add(RowKey.Product(new(i, Side.Lower), new(j, Side.Upper)));
                keys.Add(RowKey.Product(new(i, Side.Upper), new(j, Side.Lower)));
            }
            else if (!hasBlocks)
            {
                keys.Add(RowKey.Of(RowKind.Tangent, i, BoxCuts.TangentGrid / 2));
            }

            if (i != j || !hasBlocks)
            {
                keys.Add(RowKey.Product(new(i, Side.Lower), new(j, Side.Lower)));
                keys.Add(RowKey.Product(new(i, Side.Upper), new(j, Side.Upper)));
            }
        }

        return keys;
    }

    private void Offer(long key, double slack)
    {
        if (slack < -_threshold)
        {
            _keys.Add(key);
            _slacks.Add(slack);
        }
    }

    private void FindMcCormickCuts(ReadOnlySpan<double> point, bool withTangents)
    {
        var pattern = frame.Lifting.Pattern;
        for (int product = 0; product < pattern.Count; product++)
        {
            var (i, j) = pattern[product];
            if (!frame.IsUnit(i) || !frame.IsUnit(j))
            {
                continue;
            }

            double first = point[frame.Columns[i]];
            double second = point[frame.Columns[j]];
            double entry = point[frame.ProductColumn(product)];
            if (i != j && Math.Max(Math.Abs(first + second) - entry, Math.Abs(first - second) + entry) < 1 + _threshold)
            {
                continue;
            }

            if (i != j)
            {
                foreach (var firstSide in Sides.Both)
                {
                    foreach (var secondSide in Sides.Both)
                    {
                        double slack = McCormick.Of(BoxFrame.Unit, firstSide, BoxFrame.Unit, secondSide)
                            .Slack(first, second, entry);
                        Offer(RowKey.Product(new(i, firstSide), new(j, secondSide)), slack);
                    }
                }
            }
            else if (withTangents)
            {
                int place = (int)Math.Round((Math.Clamp(first, -1, 1) + 1) / 2 * BoxCuts.TangentGrid);
                Offer(RowKey.Of(RowKind.Tangent, i, place), entry - (first * first));
            }
        }
    }

    private void FindPairCuts(ReadOnlySpan<double> point)
    {
        var pattern = frame.Lifting.Pattern;
        for (int product = 0; product < pattern.Count; product++)
        {
            for (int which = 0; which < 2 && pattern[product].First != pattern[product].Second; which++)
            {
                if (cuts.Row(RowKey.Of(RowKind.Pair, product, which)) is { } row)
                {
                    Offer(row.Key, row.Evaluate(point));
                }
            }
        }
    }

    private void FindTriangles(ReadOnlySpan<double> point, int[] clique)
    {
        int[] members = Array.FindAll(clique, variable => variable < RowKey.TriangleVariables && frame.IsUnit(variable));
        int order = members.Length;
        var entries = new double[order * order];
        for (int i = 0; i < order; i++)
        {
            for (int j = i + 1; j < order; j++)
            {
                entries[(i * order) + j] = point[frame.ProductColumn(members[i], members[j])];
            }
        }

        for (int i = 0; i < order; i++)
        {
            for (int j = i + 1; j < order; j++)
            {
                // At most one of a triple's four inequalities is violated, and only the best triple of each pair is offered,
                // since triples that share a pair cut off much the same.
                double side = entries[(i * order) + j];
                double least = -_threshold;
                long best = 0;
                for (int k = j + 1; k < order; k++)
                {
                    double sum = entries[(i * order) + k] + entries[(j * order) + k];
                    double difference = entries[(i * order) + k] - entries[(j * order) + k];
                    double alike = 1 + side - Math.Abs(sum);
                    double unlike = 1 - side - Math.Abs(difference);
                    if (alike < least || unlike < least)
                    {
                        least = Math.Min(alike, unlike);
                        var negated = alike < unlike
                            ? (sum < 0 ? Corner.None : Corner.Third)
                            : (difference > 0 ? Corner.First : Corner.Second);
                        best = RowKey.Triangle(members[i], members[j], members[k], negated);
                    }
                }

                Offer(best, best == 0 ? 0 : least);
            }
        }
    }

    private void FindRowProducts(ReadOnlySpan<double> point, CancellationToken token)
    {
        // The factor times each variable, as the relaxation sees it; NaN where an entry is missing.
        var moments = new double[frame.FreeVariables.Count];
        Array.Fill(moments, double.NaN);
        var rows = factors.Inequalities;
        for (int index = 0; index < rows.Count && !token.IsCancellationRequested; index++)
        {
            var (name, factor) = rows[index];
            double value = factor.Evaluate(point);
            double norm = Norm(factor);
            int[] partners = frame.Lifting.Pattern.Neighbours[frame.FreeVariables[factor.Terms[0].Variable]];
            foreach (int variable in partners)
            {
                if (frame.IsUnit(variable))
                {
                    double moment = moments[frame.Columns[variable]] = Moment(factor, variable, point);
                    Offer(RowKey.Product(new(variable, Side.Lower), name), (value + moment) / norm);
                    Offer(RowKey.Product(new(variable, Side.Upper), name), (value - moment) / norm);
                }
            }

            for (int other = 0; other < index && rows.Count <= MostFactorsToPair; other++)
            {
                var (otherName, second) = rows[other];
                double product = second.Evaluate(moments) + (second.Constant * (value - 1));
                Offer(RowKey.Product(otherName, name), product / (norm * Norm(second)));
            }

            foreach (int variable in partners)
            {
                if (frame.IsFree(variable))
                {
                    moments[frame.Columns[variable]] = double.NaN;
                }
            }
        }
    }

    private double Moment(LiftedRow factor, int variable, ReadOnlySpan<double> point)
    {
        double sum = factor.Constant * point[frame.Columns[variable]];
        foreach (var (column, coefficient) in factor.Terms)
        {
            int product = frame.ProductColumn(frame.FreeVariables[column], variable);
            sum += product < 0 ? double.NaN : coefficient * point[product];
        }

        return sum;
    }

    private static double Norm(LiftedRow factor)
    {
        double sum = 0;
        foreach (var term in factor.Terms)
        {
            sum += term.Coefficient * term.Coefficient;
        }

        return Math.Sqrt(sum);
    }
}
