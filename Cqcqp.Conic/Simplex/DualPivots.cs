using System.Runtime.InteropServices;
using Cqcqp.Numerics.Lu;

namespace Cqcqp.Conic.Simplex;

/// <summary>The steps of the dual simplex method: steepest-edge pricing, and a ratio test that flips bounds.</summary>
internal sealed class DualPivots(SimplexVertex vertex)
{
    private const double SmallestPivot = 1e-9;

    private readonly SparseVector _overlaps = new();
    private readonly List<int> _flips = [];
    private Breakpoint[] _breakpoints = [];

    /// <summary>The loose constraint that is most violated for the length of its edge, or -1.</summary>
    public int MostViolated()
    {
        var states = vertex.States;
        var listed = CollectionsMarshal.AsSpan(vertex.Violated);
        int kept = 0;
        int best = -1;
        double steepest = 0;
        foreach (int constraint in listed)
        {
            ref var state = ref states[constraint];
            double violation = state.Violation;
            if (state.Position >= 0 || !(violation > SimplexVertex.FeasibilityTolerance))
            {
                state.IsListed = false;
                continue;
            }

            listed[kept++] = constraint;
            if (violation * violation > steepest * state.Weight)
            {
                (best, steepest) = (constraint, violation * violation / state.Weight);
            }
        }

        CollectionsMarshal.SetCount(vertex.Violated, kept);
        vertex.Work += 2 * listed.Length;
        return best;
    }

    /// <summary>
    /// Makes a violated constraint tight, or factors afresh if the pivot is in doubt. False if no multiplier limits the step:
    /// the vertex's rates then hold a ray.
    /// </summary>
    /// <param name="entering">The constraint.</param>
    /// <param name="sign">1 if it is below its lower side, and else -1.</param>
    /// <param name="tolerance">How far a multiplier may pass zero.</param>
    public bool Pivot(int entering, int sign, double tolerance)
    {
        vertex.LoadRates(entering);
        int position = RatioTest(sign, vertex.States[entering].Violation, tolerance);
        if (position < 0)
        {
            return false;
        }

        if (_flips.Count > 0)
        {
            _flips.ForEach(vertex.Flip);
            vertex.LoadSlopes();
            vertex.Move(1);
        }

        vertex.Changes.Add(position, 1);
        vertex.LoadSlopes();
        double pivot = vertex.Rates.Values[position];
        if (Math.Abs(vertex.Slopes.Values[entering] - pivot) > 1e-6 * Math.Abs(pivot) && !vertex.IsFresh)
        {
            _flips.ForEach(flipped => vertex.Tight[flipped].Sign *= -1);
            vertex.Refactor();
            return true;
        }

        UpdateWeights(entering, position);
        ref var state = ref vertex.States[entering];
        vertex.Move(((sign > 0 ? state.Lower : state.Upper) - state.Value) / pivot);

        // A multiplier of the wrong sign would make the step go backwards. Setting it to zero shifts the costs a little.
        ref var leaving = ref vertex.Tight[position];
        leaving.Multiplier = leaving.Multiplier * leaving.Sign < 0 ? 0 : leaving.Multiplier;
        vertex.Exchange(entering, sign, position);
        return true;
    }

    /// <summary>
    /// Passes the multipliers that reach zero, in Harris' groups, for as long as flipping their constraints leaves a violation.
    /// The largest pivot of the last group leaves.
    /// </summary>
    private int RatioTest(int sign, double violation, double tolerance)
    {
        var points = Breakpoints(sign);
        _flips.Clear();
        int leaving = -1;
        int flipsBefore = 0;
        double leavingRate = 0;
        for (int groups = 0; !points.IsEmpty; groups++)
        {
            if (groups == 8)
            {
                points.Sort();
            }

            // Once they are sorted, a group ends at the first that lies beyond its step.
            double step = double.PositiveInfinity;
            int end = 0;
            for (; end < points.Length && (groups < 8 || points[end].Step <= step); end++)
            {
                step = double.MinNative(step, points[end].Step + (tolerance * points[end].Reciprocal));
            }

            int size = 0;
            int best = 0;
            for (int place = 0; place < end; place++)
            {
                if (!(points[place].Step > step))
                {
                    (points[size], points[place]) = (points[place], points[size]);
                    violation -= points[size].Relief;
                    best = points[size].Reciprocal < points[best].Reciprocal ? size : best;
                    size++;
                }
            }

            vertex.Work += 2 * end;
            double rate = 1 / points[best].Reciprocal;
            if (rate >= Math.Min(1e-5, 0.1 * leavingRate))
            {
                (leaving, leavingRate, flipsBefore) = (points[best].Position, rate, _flips.Count);
            }

            if (!(violation > SimplexVertex.FeasibilityTolerance))
            {
                CollectionsMarshal.SetCount(_flips, flipsBefore);
                return leaving;
            }

            foreach (var point in points[..size])
            {
                _flips.Add(point.Position);
            }

            points = points[size..];
        }

        return -1;
    }

    private Span<Breakpoint> Breakpoints(int sign)
    {
        var points = Buffers.Grow(ref _breakpoints, vertex.Tight.Length);
        var tight = vertex.Tight;
        var states = vertex.States;
        double[] rates = vertex.Rates.Values;
        int count = 0;
        foreach (int position in vertex.Rates.Indices)
        {
            ref var held = ref tight[position];
            double rate = sign * held.Sign * rates[position];
            if (rate > SmallestPivot)
            {
                ref var state = ref states[held.Constraint];
                double width = state.Upper - state.Lower;
                double reciprocal = 1 / rate;
                double relief = width < SimplexVertex.MadeUpSide / 2 ? rate * width : double.PositiveInfinity;
                points[count++] =
                    new(double.MaxNative(0, held.Sign * held.Multiplier) * reciprocal, reciprocal, relief, position);
            }
        }

        return points[..count];
    }

    /// <summary>Forrest and Goldfarb's update. An edge is measured in the multipliers of the rows alone.</summary>
    private void UpdateWeights(int entering, int position)
    {
        var states = vertex.States;
        var tight = vertex.Tight;
        double[] rates = vertex.Rates.Values;
        double own = entering < tight.Length ? 0 : 1;
        double weight = own;
        foreach (int place in vertex.Rates.Indices)
        {
            if (tight[place].Constraint >= tight.Length)
            {
                weight += rates[place] * rates[place];
                vertex.Changes.Add(place, rates[place]);
            }
        }

        vertex.SolveChanges(_overlaps);
        var matrix = vertex.Program.Matrix;
        double[] slopes = vertex.Slopes.Values;
        double[] overlaps = _overlaps.Values;
        double reciprocal = 1 / rates[position];
        foreach (int constraint in vertex.Slopes.Indices)
        {
            ref var state = ref states[constraint];
            if (state.Position < 0)
            {
                bool isRow = constraint >= tight.Length;
                double ratio = slopes[constraint] * reciprocal;
                double overlap = isRow ? matrix.Dot(constraint, overlaps) : overlaps[constraint];
                state.Weight = double.MaxNative(
                    state.Weight + (ratio * ((ratio * weight) - (2 * overlap))), (isRow ? 1 : 1e-4) + (own * ratio * ratio));
            }
        }

        states[tight[position].Constraint].Weight = Math.Max(1e-4, weight * reciprocal * reciprocal);
        vertex.Work += 8 * vertex.Slopes.Indices.Length;
    }

    /// <summary>The step at which a multiplier reaches zero, and how much of the violation its flip would remove.</summary>
    private readonly record struct Breakpoint(double Step, double Reciprocal, double Relief, int Position)
        : IComparable<Breakpoint>
    {
        public int CompareTo(Breakpoint other) => Step.CompareTo(other.Step);
    }
}
