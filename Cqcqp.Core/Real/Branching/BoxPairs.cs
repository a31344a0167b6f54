using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>
/// The pairs that the paper's rules branch on, for variables shifted to be nonnegative. Pair p is product p of the pattern, where
/// a square stands for the pair of its variable with the leading one; after the products come the binaries that are not lifted.
/// </summary>
internal sealed class BoxPairs
{
    private readonly RealLifting _lifting;

    public BoxPairs(BoxFrame frame, double[] columns, double[] point)
    {
        _lifting = frame.Lifting;
        var pattern = _lifting.Pattern;
        Violations = new double[pattern.Count + point.Length];
        double Mean(int variable) => frame.Centre[variable] + (frame.Scale[variable] * columns[frame.Columns[variable]])
            + BoxCuts.Shift(_lifting.Presolved, variable);
        double Entry(int first, int second)
        {
            int column = frame.ProductColumn(first, second);
            double covariance = column < 0
                ? 0
                : columns[column] - (columns[frame.Columns[first]] * columns[frame.Columns[second]]);
            return (Mean(first) * Mean(second)) + (frame.Scale[first] * frame.Scale[second] * covariance);
        }

        for (int product = 0; product < pattern.Count; product++)
        {
            var (i, j) = pattern[product];
            if (frame.ProductColumn(product) >= 0)
            {
                // Without blocks the eigenvalue can be negative, which is as much a violation.
                Violations[product] = Math.Abs(i == j
                    ? PairHull.Violation(1, Entry(i, i), Mean(i))
                    : PairHull.Violation(Entry(i, i), Entry(j, j), Entry(i, j)));
            }
        }

        for (int variable = 0; variable < point.Length; variable++)
        {
            if (_lifting.Presolved.Model.Variables[variable].IsBinary && frame.ProductColumn(variable, variable) < 0)
            {
                Violations[pattern.Count + variable] = PairHull.Violation(1, point[variable], point[variable]);
            }
        }
    }

    public double[] Violations { get; }

    /// <summary>The bisection of every variable in a violated pair, offered by its most violated pair.</summary>
    public List<BranchCandidate> Candidates(Ranges ranges, double[] scores)
    {
        var pairs = new int[ranges.Count];
        Array.Fill(pairs, -1);
        int worst = -1;
        for (int pair = 0; pair < Violations.Length; pair++)
        {
            var (first, second) = Variables(pair);
            foreach (int variable in (ReadOnlySpan<int>)[first, second])
            {
                if (Violations[pair] > (pairs[variable] < 0 ? 0 : Violations[pairs[variable]])
                    && BoxScores.CanSplit(ranges[variable]))
                {
                    pairs[variable] = pair;
                    worst = worst < 0 || Violations[pair] > Violations[worst] ? pair : worst;
                }
            }
        }

        var candidates = new List<BranchCandidate>();
        for (int variable = 0; variable < pairs.Length; variable++)
        {
            int pair = pairs[variable];
            if (pair < 0 || Violations[pair] < 1e-4 * Violations[worst])
            {
                continue;
            }

            var split = BoxScores.Split(_lifting, variable, ranges[variable], Middle(variable, ranges[variable]));
            var (first, second) = Variables(pair);
            int partner = first + second - variable;
            var other = first == second ? Interval.Exactly(1) : Magnitude(partner, ranges[partner]);
            double Worst(Interval half) =>
                pair == worst ? PairHull.WorstViolation(new(Magnitude(variable, half), other, default)) : 0;
            candidates.Add(split with
            {
                Score = Math.Max(scores[variable], 1e-300),
                Pair = pair,
                Violation = Violations[pair],
                WorstDown = Worst(split.Down),
                WorstUp = Worst(split.Up),
            });
        }

        return candidates;
    }

    private (int First, int Second) Variables(int pair) =>
        pair < _lifting.Pattern.Count ? _lifting.Pattern[pair] : (pair - _lifting.Pattern.Count, pair - _lifting.Pattern.Count);

    private Interval Magnitude(int variable, Interval range)
    {
        double shift = BoxCuts.Shift(_lifting.Presolved, variable);
        return new(range.Lower + shift, range.Upper + shift);
    }

    /// <summary>
    /// The paper's cuts bound the square, whose range it bisects; the other relaxations bound the variable itself.
    /// </summary>
    private double Middle(int variable, Interval range)
    {
        var (lower, upper) = Magnitude(variable, range);
        double share = (Math.Sqrt(((lower * lower) + (upper * upper)) / 2) - lower) / (upper - lower);
        return _lifting.Kind == RelaxationKind.Cvi && share is > 0.25 and < 0.75
            ? range.Lower + (share * range.Width)
            : range.Middle;
    }
}
