using System.Runtime.InteropServices;
using Cqcqp.Conic.Simplex;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>Ranks a node's variables by how much of its gap the errors in their products account for.</summary>
internal static class BoxScores
{
    private const int MostCandidates = 8;

    /// <summary>
    /// A variable with less than this share of the best score is not offered. Where the first split of the best gains nothing,
    /// as under a symmetry, the pseudocosts would shave such a variable without end.
    /// </summary>
    private const double LeastScoreShare = 1e-3;

    /// <summary>An integer nearer than this to a whole number is split only when no product has an error.</summary>
    private const double Integrality = 1e-6;

    /// <summary>How far from the middle of a range towards the relaxation's value it is split.</summary>
    private const double Pull = 0.25;

    /// <summary>The multiplier that a violated row counts as having besides its own, as a share of the gap.</summary>
    private const double ViolationWeight = 0.1;

    /// <summary>
    /// The score of each variable: its products' errors, each weighted by its coefficients times their multipliers.
    /// </summary>
    public static double[] Of(BoxRelaxation relaxation, BoxSolution solution, double cutoff)
    {
        var result = solution.Result;
        double[] cones = [.. Enumerable.Range(0, relaxation.Cones.Count).Select(cone => result.ConeMultiplier(cone, 0))];
        double gap = Gap(cutoff, solution.Bound, result.Objective);
        return Of(relaxation, solution.Columns, solution.Problem.Rows, result.Multipliers, cones, gap);
    }

    /// <summary>The same at a vertex. A square that is too small is left to the tangents.</summary>
    public static double[] Of(BoxRelaxation relaxation, SimplexSolver simplex, ReadOnlySpan<double> multipliers, double cutoff)
    {
        double[] columns = [.. simplex.Point];
        foreach (var square in relaxation.Convex.Outer!.Squares)
        {
            if (square.Id < relaxation.Ranges.Count)
            {
                ref double top = ref columns[square.Top.Terms[0].Variable];
                top = Math.Max(top, Math.Pow(square.Form.Evaluate(columns), 2));
            }
        }

        var rows = relaxation.Frame.Lifting.Pattern.Count == 0 ? [] : CollectionsMarshal.AsSpan(relaxation.FixedRows);
        return Of(relaxation, columns, rows, multipliers, [], Gap(cutoff, simplex.Bound, simplex.Objective));
    }

    public static bool HasFraction(SplitModel presolved, double[] point)
    {
        for (int variable = 0; variable < point.Length; variable++)
        {
            if (presolved.Model.Variables[variable].IsInteger
                && Math.Abs(point[variable] - Math.Round(point[variable])) > Integrality)
            {
                return true;
            }
        }

        return false;
    }

    private static double Gap(double cutoff, double bound, double objective) =>
        double.IsFinite(cutoff - bound) ? cutoff - bound : 1e-2 * Math.Abs(objective);

    private static double[] Of(
        BoxRelaxation relaxation, double[] columns, ReadOnlySpan<LiftedRow> rows, ReadOnlySpan<double> multipliers,
        double[] coneMultipliers, double gap)
    {
        var frame = relaxation.Frame;
        double[] exact = [.. columns];
        frame.MakeRankOne(exact);
        var weights = new double[frame.ColumnCount];
        double floor = ViolationWeight * Math.Max(gap, 1e-9);
        AddWeights(relaxation.Cost, 1, weights);
        for (int index = 0; index < rows.Length; index++)
        {
            if (RowKey.Kind(rows[index].Key) == RowKind.Model)
            {
                // A degenerate relaxation can give a violated row no multiplier, so violation counts a little by itself.
                double value = rows[index].Evaluate(exact);
                bool isViolated = (rows[index].IsEquality ? Math.Abs(value) : -value) > 1e-9;
                AddWeights(rows[index], Math.Abs(multipliers[index]) + (isViolated ? floor : 0), weights);
            }
        }

        for (int cone = 0; cone < relaxation.Cones.Count; cone++)
        {
            double multiplier = coneMultipliers.ElementAtOrDefault(cone);
            Array.ForEach(relaxation.Cones[cone], entry => AddWeights(entry, multiplier + (1e-3 * floor), weights));
        }

        var scores = new double[frame.Columns.Length];
        var pattern = frame.Lifting.Pattern;
        for (int product = 0; product < pattern.Count; product++)
        {
            int column = frame.ProductColumn(product);
            if (column >= 0)
            {
                double error = weights[column] * Math.Abs(columns[column] - exact[column]);
                scores[pattern[product].First] += error;
                scores[pattern[product].Second] += error;
            }
        }

        return scores;
    }

    /// <summary>The best splits: of fractional integers if there are any, and otherwise of lifted variables.</summary>
    public static List<BranchCandidate> Candidates(
        RealLifting lifting, Ranges ranges, double[] point, double[] scores, bool canProbe)
    {
        var presolved = lifting.Presolved;
        var fractional = new List<BranchCandidate>();
        var lifted = new List<BranchCandidate>();
        var spare = new List<BranchCandidate>();
        double largest = scores.Append(1e-9).Max();
        for (int variable = 0; variable < point.Length; variable++)
        {
            var range = ranges[variable];
            bool isInteger = presolved.Model.Variables[variable].IsInteger;
            double value = Math.Clamp(point[variable], range.Lower, range.Upper);
            double fraction = isInteger ? Math.Abs(value - Math.Round(value)) : 0;
            bool isSplittable =
                range.IsBounded && (isInteger ? range.Width > 0 : presolved.IsLifted[variable] && CanSplit(range));
            if (!isSplittable && !(fraction > 0))
            {
                continue;
            }

            if (fraction > Integrality)
            {
                double weight = presolved.IsLifted[variable] ? 1e-3 : 1;
                double score = scores[variable] + (weight * largest * fraction);
                fractional.Add(Split(lifting, variable, range, value) with
                {
                    Score = score,
                    Fraction = canProbe ? value - Math.Floor(value) : 0,
                });
            }
            else if (isSplittable && scores[variable] > 1e-6 * largest)
            {
                double place = range.Middle + (Pull * (value - range.Middle));
                lifted.Add(Split(lifting, variable, range, place) with { Score = scores[variable] });
            }
            else
            {
                // Times a large coefficient, even the least fraction of an integer can be what keeps the node open.
                var bounds = presolved.Bounds[variable];
                double whole = bounds.IsBounded ? bounds.Width : 1 + range.LargestMagnitude;
                double share = (isSplittable ? range.Width / whole : 0) + (fraction / Integrality);
                spare.Add(Split(lifting, variable, range, isInteger ? value : range.Middle) with { Score = share });
            }
        }

        double best = lifted.Count > 0 ? lifted.Max(candidate => candidate.Score) : 0;
        lifted.RemoveAll(candidate => candidate.Score < LeastScoreShare * best);
        var candidates = fractional.Count > 0 ? fractional : lifted.Count > 0 ? lifted : spare;
        candidates.Sort(
            (first, second) => first.Score != second.Score ? second.Score.CompareTo(first.Score) : first.Range - second.Range);
        return canProbe && fractional.Count > 0 ? candidates : candidates.GetRange(0, Math.Min(candidates.Count, MostCandidates));
    }

    /// <summary>Whether both halves of a range would be wider than rounding.</summary>
    public static bool CanSplit(Interval range) => range.Width > Math.Max(1e-10 * range.LargestMagnitude, 1e-30);

    /// <summary>
    /// Splits a range at a place: between the whole numbers around it for an integer, and into the two ends if the variable
    /// takes nothing else.
    /// </summary>
    public static BranchCandidate Split(RealLifting lifting, int variable, Interval range, double place)
    {
        var (down, up) = lifting.Presolved.AtEnds[variable] ? (Interval.Exactly(range.Lower), Interval.Exactly(range.Upper))
            : lifting.Presolved.Model.Variables[variable].IsInteger ? range.SplitWhole(place)
            : (new Interval(range.Lower, place), new Interval(place, range.Upper));
        return new(variable, down, up);
    }

    private static void AddWeights(LiftedRow row, double multiplier, double[] weights)
    {
        foreach (var (column, coefficient) in row.Terms)
        {
            weights[column] += multiplier * Math.Abs(coefficient);
        }
    }
}
