using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cqcqp.Numerics.Lu;

namespace Cqcqp.Conic.Simplex;

/// <summary>What the simplex method knows of one constraint.</summary>
internal struct ConstraintState
{
    /// <summary>The sides that the pivots go by. They may be made up, or wider than the program's.</summary>
    public double Lower;
    public double Upper;
    public double Value;

    /// <summary>The squared length of the dual edge along which it would become tight.</summary>
    public double Weight;

    /// <summary>Its place in the basis, or -1 if it is loose.</summary>
    public int Position;

    /// <summary>Whether it is on the list of those that may be violated.</summary>
    public bool IsListed;

    public readonly double Violation => double.MaxNative(Lower - Value, Value - Upper);
}

/// <summary>A constraint of the basis.</summary>
internal struct TightConstraint
{
    public int Constraint;

    /// <summary>
    /// 1 at its lower side and -1 at its upper, which is the sign that its multiplier should have; 0 if they agree.
    /// </summary>
    public int Sign;
    public double Multiplier;
}

/// <summary>
/// A vertex of a linear program, given by as many tight constraints as there are variables. A loose row is no part of this basis,
/// so rows come and go without a new factorisation.
/// </summary>
internal sealed class SimplexVertex(LinearProgram program)
{
    public const double FeasibilityTolerance = 1e-9;

    /// <summary>Stands for a missing side: as far out as the absolute tolerances still mean something.</summary>
    public const double MadeUpSide = 1e6;

    private readonly SparseLu _factors = new();
    private readonly SparseVector _solution = new();
    private readonly List<int> _candidates = [];
    private ConstraintState[] _states = [];
    private TightConstraint[] _tight = [];
    private TightConstraint[] _before = [];
    private int[] _basis = [];
    private double[] _point = [];
    private int _count;
    private int _factorisations;
    private bool _hasMovedSides;

    public LinearProgram Program => program;

    public Span<ConstraintState> States => _states.AsSpan(0, _count);

    public Span<TightConstraint> Tight => _tight.AsSpan(0, program.VariableCount);

    /// <summary>Holds every violated constraint, and perhaps others.</summary>
    public List<int> Violated { get; } = [];

    /// <summary>By position, how a constraint's form is made of those of the basis; see <see cref="LoadRates(int)"/>.</summary>
    public SparseVector Rates { get; } = new();

    /// <summary>By position, the changes of the tight constraints that the next <see cref="LoadSlopes"/> takes.</summary>
    public SparseVector Changes { get; } = new();

    /// <summary>By constraint, the changes of the forms that go with them.</summary>
    public SparseVector Slopes { get; } = new();

    /// <summary>The entries touched so far.</summary>
    public double Work { get => _factors.Work; set => _factors.Work = value; }

    public bool IsStale => _factors.IsStale;

    public bool IsFresh => _factors.UpdateCount == 0;

    /// <summary>The program's cost at the vertex, without its constant.</summary>
    public double Cost { get; set; }

    /// <summary>Starts from any set of constraints, which need be neither independent nor enough.</summary>
    public void Start(ReadOnlySpan<TightConstraint> wanted)
    {
        _count = 0;
        Buffers.Grow(ref _tight, program.VariableCount);
        Buffers.Grow(ref _basis, program.VariableCount);
        Buffers.Zeroed(ref _point, program.VariableCount);
        Changes.Reset(program.VariableCount);
        AddStates();
        Factor(wanted);
    }

    /// <summary>Factors the basis afresh, and recomputes the vertex. The multipliers stay as they are.</summary>
    public void Refactor() => Factor(Tight);

    /// <summary>Takes in the rows that the program has gained.</summary>
    public void AddRows()
    {
        int first = _count;
        if (first < program.ConstraintCount)
        {
            AddStates();
            CopyPoint(_point);
            Evaluate(first);
        }
    }

    /// <summary>Drops loose rows as <see cref="LinearProgram.Keep"/> does, from the program too.</summary>
    public void Keep(int first, ReadOnlySpan<int> constraints)
    {
        program.Keep(first, constraints);
        _count = first;
        foreach (int constraint in constraints)
        {
            _states[_count] = _states[constraint];
            if (_states[_count].Position >= 0)
            {
                _tight[_states[_count].Position].Constraint = _count;
            }

            _count++;
        }

        ListViolated();
    }

    /// <summary>
    /// Takes a variable's sides from the program again. <see cref="FollowSides"/> must come before the next pivot.
    /// </summary>
    public void ReadSides(int constraint)
    {
        ref var state = ref _states[constraint];
        (state.Lower, state.Upper) = SidesOf(constraint);
        if (state.Position < 0)
        {
            Note(constraint, ref state);
            return;
        }

        ref var tight = ref _tight[state.Position];
        tight.Sign = state.Lower == state.Upper ? 0 : tight.Sign != 0 ? tight.Sign : tight.Multiplier < 0 ? -1 : 1;
        double change = (tight.Sign < 0 ? state.Upper : state.Lower) - state.Value;
        if (Math.Abs(change) > SparseVector.Noise)
        {
            _hasMovedSides = true;
        }
    }

    /// <summary>Moves the vertex after the sides of tight constraints have changed.</summary>
    public void FollowSides()
    {
        if (!_hasMovedSides)
        {
            return;
        }

        _hasMovedSides = false;
        var tight = Tight;
        for (int position = 0; position < tight.Length; position++)
        {
            ref var state = ref _states[tight[position].Constraint];
            double change = (tight[position].Sign < 0 ? state.Upper : state.Lower) - state.Value;
            if (tight[position].Constraint < tight.Length && Math.Abs(change) > SparseVector.Noise)
            {
                Changes.Add(position, change);
            }
        }

        LoadSlopes();
        Move(1);
    }

    public void CopyPoint(Span<double> point)
    {
        for (int variable = 0; variable < program.VariableCount; variable++)
        {
            point[variable] = _states[variable].Value;
        }
    }

    public void LoadRates(int constraint) => LoadRates(program.Matrix.Columns(constraint), program.Matrix.Values(constraint));

    public void LoadRates(ReadOnlySpan<int> variables, ReadOnlySpan<double> values) => _factors.Express(variables, values, Rates);

    /// <summary>The change of the variables that goes with <see cref="Changes"/>, which it clears.</summary>
    public void SolveChanges(SparseVector direction) => _factors.Solve(Changes, direction);

    public void LoadSlopes()
    {
        SolveChanges(_solution);
        Work += program.Matrix.Multiply(_solution, Slopes) + (4 * Slopes.Indices.Length);
    }

    /// <summary>Moves along the loaded slopes.</summary>
    public void Move(double step)
    {
        double[] slopes = Slopes.Values;
        var states = _states;
        foreach (int constraint in Slopes.Indices)
        {
            ref var state = ref states[constraint];
            state.Value += step * slopes[constraint];
            Note(constraint, ref state);
        }

        var costs = program.Costs;
        double rise = 0;
        foreach (int variable in _solution.Indices)
        {
            rise += costs[variable] * slopes[variable];
        }

        Cost += step * rise;
    }

    /// <summary>Sends a tight constraint to its other side, by a change that is still to be made.</summary>
    public void Flip(int position)
    {
        ref var tight = ref _tight[position];
        ref var state = ref _states[tight.Constraint];
        tight.Sign = -tight.Sign;
        Changes.Add(position, (tight.Sign < 0 ? state.Upper : state.Lower) - state.Value);
    }

    /// <summary>Puts the constraint with the loaded rates in the place of another, whose multiplier goes to zero.</summary>
    public void Exchange(int entering, int sign, int position)
    {
        var tight = _tight;
        double[] rates = Rates.Values;
        double multiplier = tight[position].Multiplier / rates[position];
        foreach (int place in Rates.Indices)
        {
            tight[place].Multiplier -= multiplier * rates[place];
        }

        ref var state = ref _states[entering];
        _states[tight[position].Constraint].Position = -1;
        state.Position = position;
        tight[position] = new() { Constraint = entering, Sign = state.Lower == state.Upper ? 0 : sign, Multiplier = multiplier };
        _factors.Replace(position, Rates);
        Work += 100 + (6 * Rates.Indices.Length);
    }

    public void Save(Snapshot snapshot)
    {
        States.CopyTo(Buffers.Grow(ref snapshot.States, _count));
        Tight.CopyTo(Buffers.Grow(ref snapshot.Tight, Tight.Length));
        (snapshot.Count, snapshot.Cost) = (_count, Cost);
        (snapshot.Factorisations, snapshot.Updates) = (_factorisations, _factors.UpdateCount);
    }

    /// <summary>Goes back to a saved vertex, and drops the rows that were added since.</summary>
    public void Restore(Snapshot snapshot)
    {
        (_count, Cost, _hasMovedSides) = (snapshot.Count, snapshot.Cost, false);
        program.Matrix.Truncate(_count);
        snapshot.States.AsSpan(0, _count).CopyTo(_states);
        snapshot.Tight.AsSpan(0, Tight.Length).CopyTo(_tight);
        Work += 2 * _count;
        if (snapshot.Factorisations == _factorisations)
        {
            _factors.KeepUpdates(snapshot.Updates);
            ListViolated();
        }
        else
        {
            Refactor();
            Save(snapshot);
        }
    }

    private void Factor(ReadOnlySpan<TightConstraint> wanted)
    {
        var before = Buffers.Grow(ref _before, wanted.Length);
        wanted.CopyTo(before);
        _candidates.Clear();
        for (int place = 0; place < before.Length; place++)
        {
            _candidates.Add(before[place].Constraint);
            _states[before[place].Constraint].Position = place;
        }

        _factors.Factor(program.Matrix, CollectionsMarshal.AsSpan(_candidates), _basis);
        _factorisations++;
        _hasMovedSides = false;
        var tight = Tight;
        for (int position = 0; position < tight.Length; position++)
        {
            int constraint = _basis[position];
            ref var state = ref _states[constraint];
            tight[position] = state.Position >= 0 ? before[state.Position] : new() { Constraint = constraint };
            int sign = tight[position].Sign != 0 ? tight[position].Sign
                : state.Upper - state.Value < state.Value - state.Lower ? -1 : 1;
            sign = IsMissing(constraint, sign) && !IsMissing(constraint, -sign) && tight[position].Multiplier == 0 ? -sign : sign;
            tight[position].Sign = state.Lower == state.Upper ? 0 : sign;
            Changes.Add(position, sign < 0 ? state.Upper : state.Lower);
        }

        foreach (var old in before)
        {
            _states[old.Constraint].Position = -1;
        }

        for (int position = 0; position < tight.Length; position++)
        {
            _states[tight[position].Constraint].Position = position;
        }

        SolveChanges(_solution);
        _solution.Values.AsSpan(0, tight.Length).CopyTo(_point);
        Violated.Clear();
        Evaluate(0);
        ComputeCost();
    }

    public void ComputeCost()
    {
        var costs = program.Costs;
        double cost = 0;
        for (int variable = 0; variable < costs.Length; variable++)
        {
            cost += costs[variable] * _states[variable].Value;
        }

        Cost = cost;
    }

    /// <summary>Whether the program has no side where a tight constraint with this sign would be.</summary>
    public bool IsMissing(int constraint, int sign) => double.IsInfinity((sign < 0 ? program.Upper : program.Lower)[constraint]);

    private (double Lower, double Upper) SidesOf(int constraint)
    {
        var (lower, upper) = (program.Lower[constraint], program.Upper[constraint]);
        return constraint >= program.VariableCount ? (lower, upper) : (
            double.IsFinite(lower) ? lower : Math.Min(upper, 0) - MadeUpSide,
            double.IsFinite(upper) ? upper : Math.Max(lower, 0) + MadeUpSide);
    }

    private void AddStates()
    {
        if (_states.Length < program.ConstraintCount)
        {
            Array.Resize(ref _states, 2 * program.ConstraintCount);
        }

        for (; _count < program.ConstraintCount; _count++)
        {
            var (lower, upper) = SidesOf(_count);
            _states[_count] = new() { Lower = lower, Upper = upper, Weight = 1, Position = -1 };
        }
    }

    private void Evaluate(int first)
    {
        for (int constraint = first; constraint < _count; constraint++)
        {
            ref var state = ref _states[constraint];
            state.Value = program.Matrix.Dot(constraint, _point);
            state.IsListed = false;
            Note(constraint, ref state);
        }
    }

    private void ListViolated()
    {
        Violated.Clear();
        var states = States;
        for (int constraint = 0; constraint < states.Length; constraint++)
        {
            if (states[constraint].IsListed)
            {
                Violated.Add(constraint);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Note(int constraint, ref ConstraintState state)
    {
        if (state.Violation > FeasibilityTolerance && !state.IsListed)
        {
            state.IsListed = true;
            Violated.Add(constraint);
        }
    }

    /// <summary>A vertex to come back to.</summary>
    internal sealed class Snapshot
    {
        public ConstraintState[] States = [];
        public TightConstraint[] Tight = [];
        public int Count;
        public double Cost;
        public int Factorisations;
        public int Updates;
    }
}
