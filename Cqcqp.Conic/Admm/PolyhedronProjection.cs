using System.Runtime.InteropServices;

namespace Cqcqp.Conic.Admm;

/// <summary>
/// Projects onto a problem's linear rows by Hildreth's method: one multiplier at a time. It needs no factorisation, so cuts can
/// come and go, and since it goes on from the last multipliers, a single sweep follows a point that moves slowly.
/// </summary>
internal sealed class PolyhedronProjection
{
    private readonly ProblemRows _byRows = new();
    private readonly List<ConicTerm> _terms = [];
    private Row[] _rows = [];
    private int _equalityCount;

    /// <summary>The number of coefficients read since the last load.</summary>
    public double CoefficientsRead { get; private set; }

    /// <summary>Takes a problem's rows in the given coordinates, but for the first few, and returns its costs in them.</summary>
    public double[] Load(ConicProblem problem, BlockCoordinates coordinates, int skipped)
    {
        var costs = new double[coordinates.SlotCount];
        _terms.Clear();
        coordinates.AddTerms([.. Enumerable.Range(0, problem.VariableCount)], problem.Costs, _terms);
        AddRow(CollectionsMarshal.AsSpan(_terms), 1, costs);
        _terms.Clear();
        _byRows.Load(problem);
        _equalityCount = problem.EqualityCount - skipped;
        _rows = new Row[_equalityCount + problem.InequalityCount];
        CoefficientsRead = 0;
        var constants = new double[problem.RowCount];
        problem.Evaluate(new double[problem.VariableCount], 1, constants);
        for (int row = skipped; row < skipped + _rows.Length; row++)
        {
            int start = _terms.Count;
            double constant = constants[row] + coordinates.AddTerms(_byRows.Variables(row), _byRows.Values(row), _terms);
            double square = 0;
            foreach (var term in CollectionsMarshal.AsSpan(_terms)[start..])
            {
                square += term.Coefficient * term.Coefficient;
            }

            _rows[row - skipped] = new(start, _terms.Count - start, constant, square > 0 ? 1 / square : 0);
        }

        return costs;
    }

    /// <summary>Adds factor × the multipliers times the rows to a vector.</summary>
    public void AddRows(double factor, ReadOnlySpan<double> multipliers, Span<double> vector)
    {
        ReadOnlySpan<ConicTerm> all = CollectionsMarshal.AsSpan(_terms);
        long read = 0;
        for (int row = 0; row < _rows.Length; row++)
        {
            read += AddRow(all.Slice(_rows[row].Start, _rows[row].Length), factor * multipliers[row], vector);
        }

        CoefficientsRead += read;
    }

    /// <summary>Moves a point towards its projection, which is the point plus the multipliers times the rows.</summary>
    /// <param name="point">Replaced by the result.</param>
    /// <param name="multipliers">A guess, which is improved.</param>
    public void Project(Span<double> point, Span<double> multipliers)
    {
        AddRows(1, multipliers, point);
        ReadOnlySpan<ConicTerm> all = CollectionsMarshal.AsSpan(_terms);
        long read = all.Length;
        for (int row = 0; row < _rows.Length; row++)
        {
            var terms = all.Slice(_rows[row].Start, _rows[row].Length);
            double old = multipliers[row];
            double next = old - ((_rows[row].Constant + Dot(terms, point)) * _rows[row].InverseSquare);
            multipliers[row] = next < 0 && row >= _equalityCount ? 0 : next;
            read += AddRow(terms, multipliers[row] - old, point);
        }

        CoefficientsRead += read;
    }

    private static double Dot(ReadOnlySpan<ConicTerm> terms, ReadOnlySpan<double> point)
    {
        // Two sums, since a single one would wait for each addition in a long row.
        double even = 0;
        double odd = 0;
        int term = 0;
        for (; term + 1 < terms.Length; term += 2)
        {
            even += terms[term].Coefficient * point[terms[term].Variable];
            odd += terms[term + 1].Coefficient * point[terms[term + 1].Variable];
        }

        return even + odd + (term < terms.Length ? terms[term].Coefficient * point[terms[term].Variable] : 0);
    }

    private static int AddRow(ReadOnlySpan<ConicTerm> terms, double factor, Span<double> point)
    {
        if (factor == 0)
        {
            return 0;
        }

        foreach (var term in terms)
        {
            point[term.Variable] += factor * term.Coefficient;
        }

        return terms.Length;
    }

    private readonly record struct Row(int Start, int Length, double Constant, double InverseSquare);
}
