using Cqcqp.Core.Presolve;

namespace Cqcqp.Core.Heuristics;

/// <summary>
/// Simulated annealing over feasible points. A move changes one integer by one, and then mends what that breaks by a short chain
/// of further changes. The chains find the swaps of assignments and partitions without being told of them.
/// </summary>
internal sealed class ChainSearch(SparseModel model, MovingPoint point)
{
    private const int LongestChain = 40;
    private const int MovesPerRow = 40;

    // The temperature is steered so that these shares of the moves that raise the cost are kept, at first and at last.
    private const double FirstAcceptance = 0.2;
    private const double LastAcceptance = 0.003;
    private const double Steering = 0.02;

    private readonly List<(int Variable, double Value)> _chain = [];
    private readonly bool[] _isInChain = new bool[model.Bounds.Length];

    // The real variables that the cost pushes against their rows, such as one that stands for a maximum; by row.
    private readonly int[][] _pushed = ListPushed(model, point);

    /// <summary>From a feasible point to the cheapest one that it meets.</summary>
    public void Run(double work, Random random, CancellationToken token)
    {
        int[] free = Array.FindAll(model.Integers, variable => point.Bounds[variable].Width > 0);
        double[] best = [.. point.Values];
        double least = point.Cost;
        double start = point.Work;
        var (temperature, acceptance, risen) = (0.0, FirstAcceptance, 0);
        for (int moves = 1; free.Length > 0 && point.Work - start < work && !token.IsCancellationRequested; moves++)
        {
            double before = point.Cost;
            bool isKept = TryChain(free[random.Next(free.Length)], random);
            if (isKept && point.Cost > before + (1e-10 * Math.Abs(before)))
            {
                // The first few rises set the scale.
                temperature += ++risen > 10 ? 0 : ((0.2 * (point.Cost - before)) - temperature) / risen;
                isKept = point.Cost - before < -temperature * Math.Log(1 - random.NextDouble());
                temperature *= 1 + (Steering * (acceptance - (isKept ? 1 : 0)));
                acceptance = risen % 16 > 0 ? acceptance
                    : FirstAcceptance * Math.Pow(LastAcceptance / FirstAcceptance, (point.Work - start) / work);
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

    private static int[][] ListPushed(SparseModel model, MovingPoint point)
    {
        var byRow = model.EntriesOf(model.CostRow).ToArray()
            .Where(entry => !model.IsInteger[entry.Variable] && point.CanSlide(entry.Variable))
            .SelectMany(entry => model.Columns[entry.Variable].SkipLast(1))
            .ToLookup(entry => model.Entries[entry].Row, entry => model.Entries[entry].Variable);
        return byRow.Count == 0 ? [] : [.. Enumerable.Range(0, model.Sides.Length).Select(row => byRow[row].ToArray())];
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

        for (int link = point.Violated.Count > 0 || _pushed.Length == 0 ? 0 : _chain.Count; link-- > 0;)
        {
            foreach (int entry in model.Columns[_chain[link].Variable])
            {
                Slide(model.Entries[entry].Row);
            }
        }

        return point.Violated.Count == 0;
    }

    /// <summary>Takes up the room that a chain has made in a row.</summary>
    private void Slide(int row)
    {
        foreach (int variable in _pushed[row])
        {
            if (point.Slid(variable) is var value && value != point.Values[variable] && !_isInChain[variable])
            {
                Extend(variable, value);
            }
        }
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
