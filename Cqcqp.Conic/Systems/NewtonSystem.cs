using Cqcqp.Numerics.Sparse;

namespace Cqcqp.Conic.Systems;

/// <summary>
/// The reduced Newton equations [M Aᵀ; A 0], where M is the Schur complement of the cones and A holds the equalities.
/// Analysed once for a problem, then assembled and factored in each iteration. Small pivots are replaced, so a solve is only
/// approximate and the caller refines it.
/// </summary>
internal abstract class NewtonSystem(Coupling coupling)
{
    /// <summary>
    /// The relative size of the rounding errors in M. It is added to the diagonal, and a smaller pivot is noise.
    /// </summary>
    protected const double Noise = 1e-15;

    /// <summary>
    /// The relative size that a pivot gets in place of noise: large enough that the noise beside it cannot grow.
    /// </summary>
    protected const double Replacement = 1e-6;

    /// <summary>
    /// The same for a dependent equality. If it contradicts the others, its multiplier then leaps to a certificate.
    /// </summary>
    protected const double EqualityReplacement = 1e-12;

    private int[] _map = [];
    private int[] _mapStarts = [];

    /// <summary>The stored entries of the matrix.</summary>
    public abstract double[] Values { get; }

    /// <summary>How many of those are in use.</summary>
    public abstract int ValueCount { get; }

    /// <summary>For each mapped group, the place in <see cref="Values"/> of each pair, as a lower triangle by columns.</summary>
    public int[] Map => _map;

    /// <summary>The estimated operations of one factorisation. Those in the blocked dense kernels count a third.</summary>
    public double FactorWork { get; protected set; }

    public double SolveWork { get; protected set; }

    protected int MapLength { get; private set; }

    protected Coupling Coupling => coupling;

    /// <summary>Where a group's map starts, or -1 if it has none.</summary>
    public int MapStart(int group) => _mapStarts[group];

    /// <summary>
    /// Prepares for a problem. It asks to reserve the bytes that only the analysis can tell, before it takes them.
    /// </summary>
    public abstract void Analyse(ConicProblem problem, Action<double> reserve, CancellationToken cancellation);

    public abstract void Clear();

    /// <summary>A diagonal entry of M, during the assembly.</summary>
    public abstract ref double Diagonal(int variable);

    /// <summary>Factors the assembled matrix; false if it is not finite.</summary>
    /// <param name="freeCurvature">The diagonal entry that stands in for zero at a variable that is in no cone.</param>
    /// <param name="cancellation">Throws when cancelled.</param>
    public abstract bool Factor(double freeCurvature, CancellationToken cancellation);

    /// <summary>Overwrites a right-hand side, variables first and then equalities, with the solution.</summary>
    public abstract void Solve(Span<double> x);

    /// <summary>Replaces the entries of F·dy that the latest solve found more accurately than that product gives them.</summary>
    public virtual void ImproveRows(Span<double> change)
    {
    }

    public virtual void AddRankOne(int group, ReadOnlySpan<double> vector, double weight)
    {
        double[] values = Values;
        int place = _mapStarts[group];
        for (int t = 0; t < vector.Length; t++)
        {
            double factor = weight * vector[t];
            for (int u = t; u < vector.Length; u++)
            {
                values[_map[place++]] += factor * vector[u];
            }
        }
    }

    /// <summary>Adds the column of one of a group's members, from the diagonal down.</summary>
    public virtual void AddColumn(int group, int member, ReadOnlySpan<double> column) =>
        AddMapped(_mapStarts[group] + Coupling.PairPlace(member + column.Length, member, member), column);

    /// <summary>Adds a group's whole lower triangle, packed by columns.</summary>
    public void AddPacked(int group, ReadOnlySpan<double> matrix)
    {
        if (_mapStarts[group] >= 0)
        {
            AddMapped(_mapStarts[group], matrix);
            return;
        }

        for (int member = 0, size = coupling.Members(group).Length; member < size; member++)
        {
            AddColumn(group, member, matrix.Slice(Coupling.PairPlace(size, member, member), size - member));
        }
    }

    protected abstract bool NeedsMap(GroupKind kind, int size);

    protected void AllocateMap()
    {
        Buffers.Grow(ref _mapStarts, coupling.GroupCount);
        int length = 0;
        for (int group = 0; group < coupling.GroupCount; group++)
        {
            int size = coupling.Members(group).Length;
            bool mapped = NeedsMap(coupling.Kind(group), size);
            _mapStarts[group] = mapped ? length : -1;
            length = checked(length + (mapped ? (int)(size * (size + 1L) / 2) : 0));
        }

        Buffers.Grow(ref _map, MapLength = length);
    }

    private void AddMapped(int start, ReadOnlySpan<double> entries) => Scatter.Add(entries, _map.AsSpan(start), Values);
}
