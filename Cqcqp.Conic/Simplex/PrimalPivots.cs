namespace Cqcqp.Conic.Simplex;

/// <summary>The steps of the primal simplex method, with Devex pricing. It serves new costs, and ends a dual solve.</summary>
internal sealed class PrimalPivots(SimplexVertex vertex)
{
    private const double SmallestPivot = 1e-9;

    private double[] _weights = [];
    private int[] _near = [];

    /// <summary>Forgets the lengths of the edges, as is needed after a factorisation.</summary>
    public void Reset() => Buffers.Grow(ref _weights, vertex.Tight.Length).Fill(1);

    /// <summary>The position of the tight constraint whose edge lowers the cost fastest, or -1.</summary>
    public int Steepest(double tolerance)
    {
        var tight = vertex.Tight;
        double[] weights = _weights;
        int best = -1;
        double steepest = 0;
        for (int position = 0; position < tight.Length; position++)
        {
            double slope = tight[position].Sign * tight[position].Multiplier;
            if (-slope * Math.Abs(slope) > steepest * weights[position] && slope < -tolerance)
            {
                (best, steepest) = (position, slope * slope / _weights[position]);
            }
        }

        vertex.Work += tight.Length;
        return best;
    }

    /// <summary>Loosens a tight constraint until another blocks. False if rounding leaves no pivot to trust.</summary>
    public bool Pivot(int position)
    {
        var leaving = vertex.Tight[position];
        vertex.Changes.Add(position, leaving.Sign);
        vertex.LoadSlopes();
        double width = vertex.States[leaving.Constraint].Upper - vertex.States[leaving.Constraint].Lower;
        int entering = FirstBlocking(width, out double step);
        if (entering < 0)
        {
            if (double.IsFinite(width))
            {
                vertex.Move(width);
                vertex.Tight[position].Sign = -leaving.Sign;
            }

            return double.IsFinite(width);
        }

        double slope = vertex.Slopes.Values[entering];
        vertex.LoadRates(entering);
        double[] rates = vertex.Rates.Values;
        if (Math.Abs((leaving.Sign * rates[position]) - slope) > (vertex.IsFresh ? 0.1 : 1e-6) * Math.Abs(slope))
        {
            return false;
        }

        double weight = _weights[position] / (slope * slope);
        foreach (int place in vertex.Rates.Indices)
        {
            _weights[place] = double.MaxNative(_weights[place], rates[place] * rates[place] * weight);
        }

        _weights[position] = Math.Max(1, weight);
        vertex.Move(step);
        vertex.States[leaving.Constraint].Weight = 1;
        vertex.Exchange(entering, slope < 0 ? 1 : -1, position);
        return true;
    }

    /// <summary>Harris' two passes: the steepest of the constraints that block at about the same step; or -1.</summary>
    private int FirstBlocking(double width, out double step)
    {
        var states = vertex.States;
        double[] slopes = vertex.Slopes.Values;
        var near = Buffers.Grow(ref _near, states.Length);
        int count = 0;
        double limit = width;
        foreach (int constraint in vertex.Slopes.Indices)
        {
            // The product with the slope picks the side that it heads for, without a branch that could not be predicted.
            ref var state = ref states[constraint];
            double slope = slopes[constraint];
            double reach = double.MaxNative(slope * (state.Lower - state.Value), slope * (state.Upper - state.Value));
            if (reach <= limit * slope * slope && state.Position < 0 && Math.Abs(slope) > SmallestPivot)
            {
                near[count++] = constraint;
                limit = Math.Min(limit, (Room(in state, slope) + (SimplexVertex.FeasibilityTolerance / 2)) / Math.Abs(slope));
            }
        }

        int blocking = -1;
        double steepest = 0;
        step = 0;
        foreach (int constraint in limit < width ? near[..count] : [])
        {
            double rate = Math.Abs(slopes[constraint]);
            if (rate > steepest && Room(in states[constraint], slopes[constraint]) is var room && room <= limit * rate)
            {
                (blocking, steepest, step) = (constraint, rate, room / rate);
            }
        }

        vertex.Work += 4 * vertex.Slopes.Indices.Length;
        return blocking;
    }

    private static double Room(in ConstraintState state, double slope) =>
        double.MaxNative(0, slope < 0 ? state.Value - state.Lower : state.Upper - state.Value);
}
