using System.Runtime.InteropServices;

namespace Cqcqp.Conic.LowRank;

/// <summary>
/// Minimise ⟨Costs, X⟩ over symmetric X ⪰ 0, where the indices fall into groups of one or two whose diagonal entries sum to one.
/// With X = V·Vᵀ, the rows of each group are then a point on a sphere. Sparse inequalities are given apart, as they come and go.
/// </summary>
/// <param name="Order">The order of X.</param>
/// <param name="Costs">Both triangles.</param>
/// <param name="Partners">For each index the other one in its group, or itself.</param>
/// <param name="IsBall">Whether an index, which is alone in its group, may have a diagonal entry below one.</param>
internal sealed record SphereProblem(int Order, double[] Costs, int[] Partners, bool[] IsBall)
{
    /// <summary>The most that the trace of X can be.</summary>
    public int GroupCount { get; } = Partners.Where((partner, index) => partner >= index).Count();
}

/// <summary>Value × X[Row, Column], with Row ≥ Column.</summary>
internal readonly record struct EntryTerm(short Row, short Column, double Value);

/// <summary>
/// Rows Constant + Σ terms on the entries of X, and their multipliers. Each is nonnegative, or one of three in a second-order
/// cone.
/// </summary>
internal sealed class EntryRows
{
    private readonly List<EntryTerm> _terms = [];
    private readonly List<int> _starts = [0];

    public int Count => Constants.Count;

    public List<double> Constants { get; } = [];

    public List<double> Multipliers { get; } = [];

    /// <summary>The rows that are at least the norm of the next two.</summary>
    public List<int> ConeHeads { get; } = [];

    public ReadOnlySpan<EntryTerm> this[int row] => CollectionsMarshal.AsSpan(_terms)[_starts[row].._starts[row + 1]];

    /// <summary>A row's value at X = t·tᵀ.</summary>
    public double ValueAt(int row, ReadOnlySpan<double> point)
    {
        double sum = Constants[row];
        foreach (var (first, second, value) in this[row])
        {
            sum += value * point[first] * point[second];
        }

        return sum;
    }

    public void Clear()
    {
        _terms.Clear();
        _starts.RemoveRange(1, Count);
        Constants.Clear();
        Multipliers.Clear();
        ConeHeads.Clear();
    }

    /// <summary>Adds a term to the row that <see cref="EndRow"/> will end.</summary>
    public void AddTerm(int first, int second, double value) =>
        _terms.Add(new((short)Math.Max(first, second), (short)Math.Min(first, second), value));

    public void EndRow(double constant, double multiplier)
    {
        _starts.Add(_terms.Count);
        Constants.Add(constant);
        Multipliers.Add(multiplier);
    }
}
