using Cqcqp.Core.Presolve;

namespace Cqcqp.Core.Heuristics;

/// <summary>Fixes the integers in turn near a guess, propagates after each, and goes back a little at a dead end.</summary>
internal sealed class PropagatedRounding
{
    private readonly SparseModel _model;
    private readonly Propagator _ranges;

    // Whether some row may be broken by lowering, and by raising, each variable.
    private readonly (bool Down, bool Up)[] _locks;

    public PropagatedRounding(SparseModel model, Propagator ranges)
    {
        _model = model;
        _ranges = ranges;
        _locks = new (bool, bool)[model.Bounds.Length];
        foreach (var (row, variable, slope, _) in model.Entries)
        {
            var (hasLower, hasUpper) = (double.IsFinite(model.Sides[row].Lower), double.IsFinite(model.Sides[row].Upper));
            bool isCurved = !model.IsLinear[row] && (hasLower || hasUpper);
            _locks[variable].Down |= isCurved || (slope > 0 ? hasLower : hasUpper);
            _locks[variable].Up |= isCurved || (slope > 0 ? hasUpper : hasLower);
        }
    }

    /// <summary>Leaves every integer fixed and says true; or says false, with those fixed that it could fix.</summary>
    /// <param name="guess">A value for each variable.</param>
    /// <param name="threshold">The fraction from which a value is rounded up, unless only one way is safe.</param>
    /// <param name="work">The most work of propagation that going back may take.</param>
    /// <param name="random">Breaks ties.</param>
    public bool Run(double[] guess, double threshold, double work, Random random)
    {
        double[] targets = [.. guess];
        int[] order = Array.FindAll(_model.Integers, variable => _ranges.Ranges[variable].Width > 0);
        double[] keys = new double[order.Length];
        foreach (var (place, variable) in order.Index())
        {
            double whole = Math.Floor(guess[variable] + 1e-5);
            double fraction = guess[variable] - whole;
            var (down, up) = _locks[variable];
            targets[variable] = whole + (fraction > 1e-5 && (down == up ? fraction >= threshold : down) ? 1 : 0);

            // What is switched on decides the most. Of the rest the likeliest come last, since the rows may force those on.
            double height = guess[variable] - Math.Max(_ranges.Ranges[variable].Lower, targets[variable] - 1);
            bool isOn = targets[variable] > _ranges.Ranges[variable].Lower;
            keys[place] = (isOn ? -2 - Math.Min(height, 1) : height) + (1e-3 * random.NextDouble());
        }

        Array.Sort(keys, order);
        return Descend(order, targets, guess, work);
    }

    private bool Descend(int[] order, double[] targets, double[] guess, double work)
    {
        var choices = new Stack<(int Place, int Mark, Interval Other)>();
        for (int place = 0; place < order.Length;)
        {
            int variable = order[place];
            var (lower, upper) = _ranges.Ranges[variable];
            if (lower == upper)
            {
                place++;
                continue;
            }

            double target = Math.Clamp(targets[variable], lower, upper);
            bool looksDown = target == lower || (target < upper && guess[variable] < target);
            var (wanted, other) = looksDown
                ? (Interval.AtMost(target), Interval.AtLeast(target + 1))
                : (Interval.AtLeast(target), Interval.AtMost(target - 1));
            int mark = _ranges.Mark;
            double before = _ranges.Work;
            if (Math.Abs(target) > 1e15)
            {
                return false;
            }

            if (_ranges.TryNarrow(variable, wanted))
            {
                choices.Push((place, mark, other));
                continue;
            }

            while (!_ranges.TryNarrow(order[place], other))
            {
                if (work < _ranges.Work - before || !choices.TryPop(out var choice))
                {
                    return false;
                }

                (place, mark, other) = choice;
                _ranges.Undo(mark);
            }

            // Only a real setback counts, and the walk along an open range.
            work -= order[place] != variable || !_ranges.Ranges[variable].IsBounded ? 20 + _ranges.Work - before : 0;
            if (work < 0)
            {
                return false;
            }
        }

        return true;
    }
}
