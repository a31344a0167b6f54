using System.Runtime.InteropServices;
using Cqcqp.Conic.Bounds;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Simplex;

/// <summary>When a simplex solve may end.</summary>
/// <param name="Cutoff">It stops once its bound is at least this.</param>
/// <param name="Accuracy">An error in the cost that does not matter.</param>
/// <param name="PivotLimit">The most pivots.</param>
internal readonly record struct SimplexGoal(double Cutoff, double Accuracy, int PivotLimit = int.MaxValue);

/// <summary>
/// The sparse simplex method. It goes on from its last vertex after rows are added or ranges change, by the dual method, and
/// after the costs change, by the primal one. Its multipliers go through the safe bound, so its own rounding errors can only
/// weaken a result. Nothing carries over a <see cref="Start"/>. Keep one for each thread.
/// </summary>
internal sealed class SimplexSolver
{
    /// <summary>The floating-point operations of a dense kernel that take as long as one entry here.</summary>
    private const double WorkPerEntry = 25;

    /// <summary>The multipliers are perturbed by about this many tolerances, so that few of them reach zero together.</summary>
    private const double Perturbation = 300;

    /// <summary>A variable that lacks one side gets a reduced cost of this many tolerances, which a proof can rely on.</summary>
    private const double OpenMargin = 20;

    private const int MostPhases = 12;

    private readonly SimplexVertex _vertex;
    private readonly DualPivots _dual;
    private readonly PrimalPivots _primal;
    private readonly SafeBound _safeBound = new();
    private readonly List<int> _costVariables = [];
    private readonly List<double> _costValues = [];
    private double[] _multipliers = [];
    private double[] _reducedCosts = [];
    private double[] _point = [];
    private double _scale;
    private double _tolerance;
    private int _pivotsLeft;

    public SimplexSolver()
    {
        _vertex = new(Program);
        _dual = new(_vertex);
        _primal = new(_vertex);
    }

    /// <summary>Rows may be added and costs changed between solves. Ranges change through <see cref="SetRange"/>.</summary>
    public LinearProgram Program { get; } = new();

    /// <summary>Proven by the last solve: +∞ if there is no point, and −∞ if nothing is.</summary>
    public double Bound { get; private set; }

    /// <summary>The cost at <see cref="Point"/>.</summary>
    public double Objective => _vertex.Cost + Program.CostConstant;

    public ReadOnlySpan<double> Point => _point.AsSpan(0, Program.VariableCount);

    /// <summary>Those behind the bound, by constraint. The ranges have none, but see <see cref="ReducedCosts"/>.</summary>
    public ReadOnlySpan<double> Multipliers => _multipliers.AsSpan(0, Program.ConstraintCount);

    /// <summary>As <see cref="ConicResult.ReducedCosts"/>.</summary>
    public ReadOnlySpan<double> ReducedCosts => _reducedCosts.AsSpan(0, Program.VariableCount);

    public ReadOnlySpan<TightConstraint> Basis => _vertex.Tight;

    /// <summary>The operations since the start, weighted to compare with those of the dense kernels.</summary>
    public double Work => WorkPerEntry * _vertex.Work;

    /// <summary>The pivots since the start.</summary>
    public int Pivots { get; private set; }

    /// <summary>Starts on the program as it stands, from as many of some constraints as make a basis.</summary>
    public void Start(ReadOnlySpan<TightConstraint> basis)
    {
        _vertex.Work = 4.0 * Program.Matrix.EntryCount;
        Pivots = 0;
        _vertex.Start(basis);
    }

    public bool IsTight(int constraint) => _vertex.States[constraint].Position >= 0;

    /// <summary>How far a constraint is above its lower side.</summary>
    public double Slack(int constraint) => _vertex.States[constraint].Value - Program.Lower[constraint];

    public void SetRange(int variable, double lower, double upper)
    {
        (Program.Lower[variable], Program.Upper[variable]) = (lower, upper);
        _vertex.AddRows();
        _vertex.ReadSides(variable);
    }

    /// <summary>Drops the rows from the first on, but for an ascending list that has all the tight ones.</summary>
    public void KeepRows(int first, ReadOnlySpan<int> constraints) => _vertex.Keep(first, constraints);

    /// <summary>Remembers the vertex and the ranges.</summary>
    public void Save(Bookmark bookmark)
    {
        _vertex.AddRows();
        _vertex.FollowSides();
        _vertex.Save(bookmark.Vertex);
        Program.Lower[..Program.VariableCount].CopyTo(Buffers.Grow(ref bookmark.Lower, Program.VariableCount));
        Program.Upper[..Program.VariableCount].CopyTo(Buffers.Grow(ref bookmark.Upper, Program.VariableCount));
    }

    /// <summary>Goes back to them, and drops the rows that were added since.</summary>
    public void Restore(Bookmark bookmark)
    {
        bookmark.Lower.AsSpan(0, Program.VariableCount).CopyTo(Program.Lower);
        bookmark.Upper.AsSpan(0, Program.VariableCount).CopyTo(Program.Upper);
        _vertex.Restore(bookmark.Vertex);
    }

    /// <summary>The weights with which the tight constraints sum to a variable, by their places in the basis.</summary>
    public ReadOnlySpan<double> TableauRow(int variable)
    {
        _vertex.LoadRates(variable);
        return _vertex.Rates.Values.AsSpan(0, Program.VariableCount);
    }

    /// <summary>Ends as optimal, infeasible, stalled, at its limit, or stopped by the cutoff. There is always a bound.</summary>
    public ConicStatus Solve(SimplexGoal goal, CancellationToken token)
    {
        _vertex.AddRows();
        _vertex.FollowSides();
        LoadCosts(goal.Accuracy);
        _pivotsLeft = Math.Min(goal.PivotLimit, 1000 + (20 * Program.VariableCount) + (2 * Program.ConstraintCount));
        ConicStatus? status = null;
        for (int phase = 0; status is null; phase++)
        {
            Price();
            _primal.Reset();
            bool isFeasible = _dual.MostViolated() < 0;
            status = isFeasible && _primal.Steepest(_tolerance) < 0 ? ConicStatus.Optimal
                : phase == MostPhases ? ConicStatus.Stalled
                : isFeasible ? Descend(token)
                : Ascend(goal.Cutoff, token);
        }

        if (status is not (ConicStatus.Infeasible or InternalStatus.Stopped))
        {
            Prove(isPriced: status == ConicStatus.Optimal);
        }

        _vertex.CopyPoint(Buffers.Grow(ref _point, Program.VariableCount));
        return status.Value;
    }

    /// <summary>The dual method. Null once the vertex is feasible.</summary>
    private ConicStatus? Ascend(double cutoff, CancellationToken token)
    {
        MakeDualFeasible();
        for (int pivots = 0, nextProof = 0; _dual.MostViolated() is >= 0 and int entering; pivots++)
        {
            if (Objective >= cutoff && pivots >= nextProof)
            {
                Prove(isPriced: false);
                if (Bound >= cutoff)
                {
                    return InternalStatus.Stopped;
                }

                nextProof = 3 + (2 * pivots);
            }

            if (!MayPivot(token))
            {
                return ConicStatus.IterationLimit;
            }

            ref var state = ref _vertex.States[entering];
            int sign = state.Value < state.Lower ? 1 : -1;
            if (!_dual.Pivot(entering, sign, _tolerance / 2) && FollowRay(entering, sign, cutoff) is { } status)
            {
                return status;
            }

            if (_vertex.IsStale)
            {
                _vertex.Refactor();
            }
        }

        return null;
    }

    /// <summary>The primal method. Null once no edge descends, or the vertex has had to be recomputed.</summary>
    private ConicStatus? Descend(CancellationToken token)
    {
        int degenerate = 0;
        while (_primal.Steepest(_tolerance) is >= 0 and int position)
        {
            if (!MayPivot(token))
            {
                return ConicStatus.IterationLimit;
            }

            double before = _vertex.Cost;
            bool isTrusted = _primal.Pivot(position);
            if (!isTrusted && _vertex.IsFresh)
            {
                _vertex.Tight[position].Multiplier = 0;
            }
            else if (!isTrusted || _vertex.IsStale)
            {
                _vertex.Refactor();
                _primal.Reset();
                Price();
            }

            // At a very degenerate vertex, flipping to a dual feasible one and climbing from there is the surer way.
            degenerate = _vertex.Cost < before - (1e-13 * _scale) ? 0 : degenerate + 1;
            if (degenerate > 100 + Program.VariableCount)
            {
                _vertex.Start([]);
                Price();
                return Ascend(double.PositiveInfinity, token);
            }
        }

        return null;
    }

    private bool MayPivot(CancellationToken token)
    {
        Pivots++;
        return _pivotsLeft-- > 0 && !token.IsCancellationRequested;
    }

    private void LoadCosts(double accuracy)
    {
        var costs = Program.Costs;
        _scale = Vectors.NormInf(costs) is > 1e-200 and double largest ? largest : 1;
        _tolerance = Math.Clamp(0.1 * accuracy / _scale, 1e-12, 1e-9);
        _costVariables.Clear();
        _costValues.Clear();
        var lower = Program.Lower;
        var upper = Program.Upper;
        for (int variable = 0; variable < costs.Length; variable++)
        {
            int open = (double.IsFinite(upper[variable]) ? 0 : 1) - (double.IsFinite(lower[variable]) ? 0 : 1);
            if (costs[variable] != 0 || open != 0)
            {
                _costVariables.Add(variable);
                _costValues.Add((costs[variable] / _scale) - (open * OpenMargin * _tolerance));
            }
        }

        _vertex.ComputeCost();
        _vertex.Work += 10 * costs.Length;
    }

    private double[] CostRates()
    {
        _vertex.LoadRates(CollectionsMarshal.AsSpan(_costVariables), CollectionsMarshal.AsSpan(_costValues));
        return _vertex.Rates.Values;
    }

    /// <summary>Recomputes the multipliers from the costs, which undoes all perturbations and shifts.</summary>
    private void Price()
    {
        double[] rates = CostRates();
        var tight = _vertex.Tight;
        for (int position = 0; position < tight.Length; position++)
        {
            tight[position].Multiplier = rates[position];
        }
    }

    /// <summary>
    /// Flips the ranges whose multipliers have the wrong sign, shifts the costs for the rows, and perturbs them.
    /// </summary>
    private void MakeDualFeasible()
    {
        var tight = _vertex.Tight;
        double perturbation = Perturbation * _tolerance;
        bool hasFlips = false;
        for (int position = 0; position < tight.Length; position++)
        {
            ref var held = ref tight[position];
            if (held.Sign * held.Multiplier < -perturbation && !_vertex.IsMissing(held.Constraint, -held.Sign))
            {
                _vertex.Flip(position);
                hasFlips = true;
            }

            double share = 1 + (((uint)held.Constraint * 2654435761u) / (double)uint.MaxValue);
            held.Multiplier = held.Sign == 0
                ? held.Multiplier
                : held.Sign * (double.MaxNative(0, held.Sign * held.Multiplier) + (share * perturbation));
        }

        if (hasFlips)
        {
            _vertex.LoadSlopes();
            _vertex.Move(1);
        }
    }

    /// <summary>The safe bound from the basis's multipliers for the true costs.</summary>
    private void Prove(bool isPriced)
    {
        double[]? rates = isPriced ? null : CostRates();
        var tight = _vertex.Tight;
        var multipliers = Buffers.Zeroed(ref _multipliers, Program.ConstraintCount);
        for (int position = 0; position < tight.Length; position++)
        {
            multipliers[tight[position].Constraint] = _scale * (rates?[position] ?? tight[position].Multiplier);
        }

        Bound = Evaluate(withCost: true);
    }

    private double Evaluate(bool withCost)
    {
        _vertex.Work += Program.Matrix.EntryCount + (10 * Program.VariableCount);
        return _safeBound.Bound(Program, withCost, _multipliers, Buffers.Grow(ref _reducedCosts, Program.VariableCount));
    }

    /// <summary>Tries to prove something from the loaded ray. Null if the solve has to go on.</summary>
    private ConicStatus? FollowRay(int entering, int sign, double cutoff)
    {
        var multipliers = Buffers.Zeroed(ref _multipliers, Program.ConstraintCount);
        multipliers[entering] = sign;
        foreach (int position in _vertex.Rates.Indices)
        {
            multipliers[_vertex.Tight[position].Constraint] = -sign * _vertex.Rates.Values[position];
        }

        // Data are rounded, so a near miss does not count.
        double margin = Evaluate(withCost: false);
        if (margin > SimplexVertex.FeasibilityTolerance / 2)
        {
            Bound = double.PositiveInfinity;
            return ConicStatus.Infeasible;
        }

        ref var state = ref _vertex.States[entering];
        if (double.IsNegativeInfinity(margin) && state.Violation > 1e-7)
        {
            return FollowOpenRay(cutoff);
        }

        if (_vertex.IsFresh)
        {
            (state.Lower, state.Upper) = (Math.Min(state.Lower, state.Value), Math.Max(state.Upper, state.Value));
        }
        else
        {
            _vertex.Refactor();
        }

        return null;
    }

    /// <summary>
    /// Along a missing side, a ray's rounding spoils its proof. The multipliers of the cost have a margin there, so their sum
    /// with a long stretch of the ray may still prove a high bound.
    /// </summary>
    private ConicStatus FollowOpenRay(double cutoff)
    {
        double[] ray = [.. Multipliers];
        Prove(isPriced: false);
        double[] start = [.. Multipliers];
        for (double length = 1e4 * _scale; length > 1e-3 * _scale; length /= 100)
        {
            for (int constraint = 0; constraint < ray.Length; constraint++)
            {
                _multipliers[constraint] = start[constraint] + (length * ray[constraint]);
            }

            if ((Bound = Evaluate(withCost: true)) > double.NegativeInfinity)
            {
                break;
            }
        }

        return Bound >= cutoff ? InternalStatus.Stopped : ConicStatus.Stalled;
    }

    /// <summary>A vertex and ranges to come back to.</summary>
    internal sealed class Bookmark
    {
        public readonly SimplexVertex.Snapshot Vertex = new();
        public double[] Lower = [];
        public double[] Upper = [];
    }
}
