using System.Runtime.InteropServices;
using Cqcqp.Numerics.Dense;
using Cqcqp.Numerics.Sparse;

namespace Cqcqp.Conic.Systems;

/// <summary>
/// The Newton equations by a supernodal LDLᵀ factor. Each equality, and each inequality so long that it would fill M, borders M
/// with a row of its own. The analysis is kept for as long as the pattern stays the same, as it does when cuts inside cliques
/// change.
/// </summary>
internal sealed class SparseSystem(ProblemRows rows, Coupling coupling, DenseWorkspace workspace) : NewtonSystem(coupling)
{
    /// <summary>An inequality with more terms than this borders the matrix.</summary>
    public const int LongRow = 120;

    private readonly List<int> _longGroups = [];
    private List<int> _columnStarts = [];
    private List<int> _pattern = [];
    private List<int> _analysedStarts = [];
    private List<int> _analysedPattern = [];
    private int[] _occurrenceStarts = [];
    private (int Group, int Member)[] _occurrences = [];
    private int[] _placeOfRow = [];
    private double[] _values = [];
    private int[] _places = [];
    private double[] _sizes = [];
    private double[] _solution = [];
    private sbyte[] _signs = [];
    private SparseLdl? _factor;
    private int _variableCount;
    private int _equalityCount;

    public override double[] Values => _values;

    /// <summary>The size of the team that will factor and solve.</summary>
    public int PartCount { get; set; } = 1;

    public override int ValueCount => (int)_factor!.Symbolic.PanelValuesLength;

    private int Order => _variableCount + _equalityCount + _longGroups.Count;

    public override void Analyse(ConicProblem problem, Action<double> reserve, CancellationToken cancellation)
    {
        SparseLdl? previous = _variableCount == problem.VariableCount ? _factor : null;
        _factor = null;
        _variableCount = problem.VariableCount;
        _equalityCount = problem.EqualityCount;
        AllocateMap();
        FindOccurrences();
        BuildPattern(cancellation);
        Buffers.Grow(ref _sizes, Order);
        Buffers.Grow(ref _solution, Order);
        Buffers.Grow(ref _signs, Order).Fill(-1);
        _signs.AsSpan(0, _variableCount).Fill(1);
        ReadOnlySpan<int> starts = CollectionsMarshal.AsSpan(_columnStarts);
        ReadOnlySpan<int> indices = CollectionsMarshal.AsSpan(_pattern);
        bool same = starts.SequenceEqual(CollectionsMarshal.AsSpan(_analysedStarts))
            && indices.SequenceEqual(CollectionsMarshal.AsSpan(_analysedPattern));
        previous = same ? previous : null;
        SymbolicLdl symbolic = previous?.Symbolic ?? BorderedOrder.Analyse(_variableCount, starts, indices, cancellation);
        cancellation.ThrowIfCancellationRequested();
        reserve(sizeof(double) * (symbolic.FactorLength + (PartCount * (symbolic.PanelValuesLength + symbolic.UpdateLength))));
        if (previous?.PartCount != PartCount)
        {
            previous = new SparseLdl(symbolic, workspace, PartCount);
            _places = previous.Symbolic.PanelPlaces();
        }

        // The cones write straight into the layout of the fronts.
        _factor = previous;
        Buffers.Grow(ref _values, checked((int)_factor.Symbolic.PanelValuesLength));
        foreach (ref int place in Map.AsSpan(0, MapLength))
        {
            place = _places[place];
        }

        (_columnStarts, _analysedStarts) = (_analysedStarts, _columnStarts);
        (_pattern, _analysedPattern) = (_analysedPattern, _pattern);
        FactorWork = (_factor.Symbolic.Flops / 2) + (50.0 * _factor.Symbolic.NonZeros) + (300.0 * Order);
        SolveWork = (8.0 * _factor.Symbolic.NonZeros) + (200.0 * Order);
    }

    public override void Clear() => Array.Clear(_values, 0, ValueCount);

    public override ref double Diagonal(int variable) => ref _values[_places[_analysedStarts[variable]]];

    public override void AddRankOne(int group, ReadOnlySpan<double> vector, double weight)
    {
        if (vector.Length <= LongRow)
        {
            base.AddRankOne(group, vector, weight);
            return;
        }

        SetBorder(_variableCount + _equalityCount + _longGroups.BinarySearch(group), vector, -1 / weight);
    }

    public override bool Factor(double freeCurvature, CancellationToken cancellation)
    {
        for (int equality = 0; equality < _equalityCount; equality++)
        {
            SetBorder(_variableCount + equality, rows.Values(equality), 0);
        }

        // Each pivot is judged against the size that it would have if M were diagonal.
        for (int j = 0; j < Order; j++)
        {
            ref double diagonal = ref Diagonal(j);
            double size = Math.Abs(diagonal);
            for (int entry = _analysedStarts[j] + 1; j >= _variableCount && entry < _analysedStarts[j + 1]; entry++)
            {
                size += _values[_places[entry]] * _values[_places[entry]] / _sizes[_analysedPattern[entry]];
            }

            _sizes[j] = size > 0 ? size : j < _variableCount ? freeCurvature : 1;
            diagonal += _signs[j] * _sizes[j] * (size == 0 ? 1 : j < _variableCount ? Noise : 0);
            _sizes[j] *= j < _variableCount ? 1 : EqualityReplacement / Replacement;
        }

        return _factor!.FactorPanels(_values, _signs.AsSpan(0, Order), _sizes, Noise, Replacement, cancellation).IsFinite;
    }

    public override void Solve(Span<double> x)
    {
        int count = _variableCount + _equalityCount;
        x[..count].CopyTo(_solution);
        _solution.AsSpan(count, _longGroups.Count).Clear();
        _factor!.Solve(_solution.AsSpan(0, Order));
        _solution.AsSpan(0, count).CopyTo(x);
    }

    /// <summary>A long row's unknown is its weight times aᵀdy. The weight would magnify the error of summing aᵀdy anew.</summary>
    public override void ImproveRows(Span<double> change)
    {
        for (int index = 0; index < _longGroups.Count; index++)
        {
            int unknown = _variableCount + _equalityCount + index;
            change[Coupling.ProblemRow(_longGroups[index])] = -_solution[unknown] * Diagonal(unknown);
        }
    }

    protected override bool NeedsMap(GroupKind kind, int size) => kind != GroupKind.RankOne || size <= LongRow;

    private void SetBorder(int column, ReadOnlySpan<double> entries, double diagonal)
    {
        Diagonal(column) = diagonal;
        ReadOnlySpan<int> targets = _places.AsSpan(_analysedStarts[column] + 1, entries.Length);
        for (int t = 0; t < targets.Length; t++)
        {
            _values[targets[t]] = entries[t];
        }
    }

    /// <summary>
    /// Lists each variable's groups, last group first: the blocks then fix the pattern's order, whatever the cuts are.
    /// </summary>
    private void FindOccurrences()
    {
        _longGroups.Clear();
        Span<int> ends = Buffers.Zeroed(ref _occurrenceStarts, _variableCount + 2);
        Buffers.Grow(ref _occurrences, Coupling.MemberCount);
        for (int group = 0; group < Coupling.GroupCount; group++)
        {
            if (MapStart(group) < 0)
            {
                _longGroups.Add(group);
                continue;
            }

            foreach (int variable in Coupling.Members(group))
            {
                ends[variable + 2]++;
            }
        }

        for (int variable = 2; variable < ends.Length; variable++)
        {
            ends[variable] += ends[variable - 1];
        }

        for (int group = Coupling.GroupCount - 1; group >= 0; group--)
        {
            ReadOnlySpan<int> members = MapStart(group) < 0 ? [] : Coupling.Members(group);
            for (int member = 0; member < members.Length; member++)
            {
                _occurrences[ends[members[member] + 1]++] = (group, member);
            }
        }
    }

    /// <summary>Builds the columns, each with its diagonal first, and the groups' maps into them.</summary>
    private void BuildPattern(CancellationToken cancellation)
    {
        _columnStarts.Clear();
        _pattern.Clear();
        Span<int> placeOf = Buffers.Grow(ref _placeOfRow, _variableCount);
        placeOf.Fill(-1);
        for (int j = 0; j < _variableCount; j++)
        {
            cancellation.ThrowIfCancellationRequested();
            int start = placeOf[j] = _pattern.Count;
            _columnStarts.Add(start);
            _pattern.Add(j);
            foreach ((int group, int member) in _occurrences.AsSpan(_occurrenceStarts[j].._occurrenceStarts[j + 1]))
            {
                ReadOnlySpan<int> members = Coupling.Members(group);
                Span<int> map = Map.AsSpan(MapStart(group));
                for (int u = 0, place = member; u < members.Length; place += u < member ? members.Length - u - 1 : 1, u++)
                {
                    int row = members[u];
                    if (row >= j)
                    {
                        if (placeOf[row] < start)
                        {
                            placeOf[row] = _pattern.Count;
                            _pattern.Add(row);
                        }

                        map[place] = placeOf[row];
                    }
                }
            }
        }

        for (int border = 0; border < Order - _variableCount; border++)
        {
            _columnStarts.Add(_pattern.Count);
            _pattern.Add(_variableCount + border);
            _pattern.AddRange(
                border < _equalityCount ? rows.Variables(border) : Coupling.Members(_longGroups[border - _equalityCount]));
        }

        _columnStarts.Add(_pattern.Count);
    }
}
