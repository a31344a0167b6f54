using Cqcqp.Core.Presolve;

namespace Cqcqp.Core.Heuristics;

/// <summary>
/// Simulated annealing over feasible points. A move changes one integer by one, and then mends what that breaks by a short chain
/// of further changes. The chains find the swaps of assignments and partitions without being told of them.
/// </summary>
internal sealed class ChainSearch(SparseModel model, MovingPoint point)
{
    private const int LongestChain = 12;
    private const int MovesPerRow = 40;

    // Temperatures, as shares of the mean rise in cost of the moves that are tried.
    private const double Hottest = 0.3;
    private const double Coldest = 0.01;

    private readonly List<(int Variable, double Value)> _chain = [];
    private readonly bool[] _isInChain = new bool[model.Bounds.Length];

    /// <summary>From a feasible point to the cheapest one that it meets.</summary>
    public void Run(double work, Random random, CancellationToken token)
    {
        int[] free = Array.FindAll(model.Integers, variable => point.Bounds[variable].Width > 0);
        double[] best = [.. point.Values];
        double least = point.Cost;
        double start = point.Work;
        var (rises, risen) = (0.0, 0);
        for (int moves = 1; free.Length > 0 && point.Work - start < work && !token.IsCancellationRequested; moves++)
        {
            double before = point.Cost;
            bool isKept = TryChain(free[random.Next(free.Length)], random);
            if (isKept && point.Cost > before)
            {
                rises += point.Cost - before;
                double temperature = rises / ++risen * Hottest * Math.Pow(Coldest / Hottest, (point.Work - start) / work);
                isKept = point.Cost - before < -temperature * Math.Log(1 - random.NextDouble());
            }

            EndChain(isKept);
            if (point.Cost < least - (1e-9 * Math.Abs(least)) && point.Violated.Count == 0)
            {
                least = point.Cost;
                point.Values.CopyTo(best, 0);
            }

            // Chains seldom close where real variables are tied by equalities.
            if (moves == 500 + (4 * free.Length) && 200 * risen < moves)
            {
                break;
            }
        }

        point.Reset(best);
    }

    private bool TryChain(int first, Random random)
    {
        var (value, range) = (point.Values[first], point.Bounds[first]);
        Extend(first, value <= range.Lower || (value < range.Upper && random.Next(2) == 0) ? value + 1 : value - 1);
        while (point.Violated.Count > 0 && _chain.Count < LongestChain)
        {
            int row = point.Violated[random.Next(point.Violated.Count)];
            int count = model.EntriesOf(row).Length;
            int start = random.Next(count);
            var best = (Variable: -1, Value: 0.0, Gain: double.NegativeInfinity, Cost: 0.0);
            for (int seen = 0, judged = 0; seen < count && judged < MovesPerRow; seen++)
            {
                int entry = model.FirstEntry(row) + ((start + seen) % count);
                int variable = model.Entries[entry].Variable;
                value = point.Mending(entry);
                if (value != point.Values[variable] && !_isInChain[variable])
                {
                    judged++;
                    var (gain, cost) = point.Judge(variable, value, null);
                    best = gain > best.Gain || (gain == best.Gain && cost < best.Cost) ? (variable, value, gain, cost) : best;
                }
            }

            if (best.Variable < 0)
            {
                return false;
            }

            Extend(best.Variable, best.Value);
        }

        return point.Violated.Count == 0;
    }

    private void Extend(int variable, double value)
    {
        _chain.Add((variable, point.Values[variable]));
        _isInChain[variable] = true;
        point.Move(variable, value);
    }

    private void EndChain(bool isKept)
    {
        foreach (var (variable, value) in _chain)
        {
            _isInChain[variable] = false;
            if (!isKept)
            {
                point.Move(variable, value);
            }
        }

        _chain.Clear();
    }
}
