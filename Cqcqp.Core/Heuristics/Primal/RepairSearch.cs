using Cqcqp.Core.Presolve;

namespace Cqcqp.Core.Heuristics;

/// <summary>
/// Walks towards feasibility by moves that mend one row each. Rows that stay violated gain weight until mending them pays for
/// what it breaks, and a variable does not turn back at once.
/// </summary>
internal sealed class RepairSearch(SparseModel model, MovingPoint point)
{
    private const int RowsPerStep = 3;
    private const int MovesPerRow = 30;

    private readonly double[] _weights = new double[model.Sides.Length];

    // The step before which each variable may not fall, and may not rise.
    private readonly long[] _tabu = new long[2 * model.Bounds.Length];
    private long _step;

    /// <summary>True once the point is feasible. Otherwise it ends where the fewest rows were violated.</summary>
    public bool Run(double work, Random random, CancellationToken token)
    {
        double limit = point.Work + work;
        Array.Fill(_weights, 1);
        Array.Clear(_tabu);
        double[] best = [.. point.Values];
        int fewest = point.Violated.Count;
        for (_step = 1; point.Violated.Count > 0 && point.Work < limit && !token.IsCancellationRequested; _step++)
        {
            limit -= 20 + Step(random);
            if (point.Violated.Count < fewest)
            {
                fewest = point.Violated.Count;
                point.Values.CopyTo(best, 0);
            }
        }

        point.Reset(best);
        return point.Violated.Count == 0;
    }

    /// <summary>Returns how many weights it has raised.</summary>
    private int Step(Random random)
    {
        var best = (Variable: -1, Value: 0.0, Gain: double.NegativeInfinity);
        var violated = point.Violated;
        for (int sample = Math.Min(RowsPerStep, violated.Count); sample > 0; sample--)
        {
            int row = violated[random.Next(violated.Count)];
            int count = model.EntriesOf(row).Length;
            int start = random.Next(count);
            for (int seen = 0, judged = 0; seen < count && judged < MovesPerRow; seen++)
            {
                int entry = model.FirstEntry(row) + ((start + seen) % count);
                int variable = model.Entries[entry].Variable;
                double value = point.Mending(entry);
                if (value != point.Values[variable] && _tabu[Way(variable, value)] <= _step)
                {
                    judged++;
                    double gain = point.Judge(variable, value, _weights).Gain;
                    best = gain > best.Gain ? (variable, value, gain) : best;
                }
            }
        }

        int raised = best.Gain > 0 ? 0 : violated.Count;
        for (int place = 0; place < raised; place++)
        {
            _weights[violated[place]]++;
        }

        if (best.Variable >= 0)
        {
            _tabu[Way(best.Variable, best.Value) ^ 1] = _step + 3 + random.Next(10);
            point.Move(best.Variable, best.Value);
        }

        return raised;
    }

    private int Way(int variable, double value) => (2 * variable) + (value > point.Values[variable] ? 1 : 0);
}
