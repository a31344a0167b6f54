using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>What a row has of one variable by itself: Slope·x + Square·x².</summary>
internal readonly record struct SparseEntry(int Row, int Variable, double Slope, double Square);

/// <summary>Coefficient × the variables of two entries of one row.</summary>
internal readonly record struct SparseProduct(int First, int Second, double Coefficient);

/// <summary>A model in real variables, by rows and by columns. The cost is one more row, after the constraints.</summary>
internal sealed class SparseModel
{
    private readonly SparseProduct[] _products;
    private readonly int[] _entryStarts;
    private readonly int[] _productStarts;

    public SparseModel(Model model)
    {
        Model = model;
        RangeConstraint[] rows = [.. model.Constraints.Cast<RangeConstraint>(), new("cost", model.Cost, Interval.All)];
        Bounds = [.. model.Variables.Select(variable => variable.RealRange)];
        IsInteger = [.. model.Variables.Select(variable => variable.IsInteger)];
        Integers = [.. Enumerable.Range(0, Bounds.Length).Where(variable => IsInteger[variable])];
        Sides = Array.ConvertAll(rows, row => row.Range);
        Constants = Array.ConvertAll(rows, row => row.Function.Constant);
        IsLinear = Array.ConvertAll(rows, row => row.Function.IsLinear);
        _entryStarts = new int[rows.Length + 1];
        _productStarts = new int[rows.Length + 1];
        var entries = new List<SparseEntry>();
        var products = new List<SparseProduct>();
        int[] places = new int[Bounds.Length];
        Array.Fill(places, -1);
        for (int row = 0; row < rows.Length; row++)
        {
            foreach (var (variable, coefficient) in rows[row].Function.Linear)
            {
                places[variable] = entries.Count;
                entries.Add(new(row, variable, coefficient.Real, 0));
            }

            foreach (var (first, second, coefficient) in rows[row].Function.Hermitian)
            {
                var (one, other) = (Place(row, first), Place(row, second));
                if (first == second)
                {
                    entries[one] = entries[one] with { Square = coefficient.Real };
                }
                else
                {
                    products.Add(new(one, other, coefficient.Real));
                }
            }

            (_entryStarts[row + 1], _productStarts[row + 1]) = (entries.Count, products.Count);
        }

        Entries = [.. entries];
        _products = [.. products];
        Columns = ListColumns();
        Partners = ListPartners();

        int Place(int row, int variable)
        {
            if (places[variable] < _entryStarts[row])
            {
                places[variable] = entries.Count;
                entries.Add(new(row, variable, 0, 0));
            }

            return places[variable];
        }
    }

    public Model Model { get; }

    public Interval[] Bounds { get; }

    public bool[] IsInteger { get; }

    public int[] Integers { get; }

    /// <summary>The range of each row's value, which includes its constant.</summary>
    public Interval[] Sides { get; }

    public double[] Constants { get; }

    public bool[] IsLinear { get; }

    /// <summary>Row after row, one for each variable that a row has in any term.</summary>
    public SparseEntry[] Entries { get; }

    /// <summary>The entries of each variable.</summary>
    public int[][] Columns { get; }

    /// <summary>For each variable, the entries of the variables that it is multiplied by, and the coefficients.</summary>
    public (int Entry, double Coefficient)[][] Partners { get; }

    /// <summary>The cost's row, which is also the number of constraints.</summary>
    public int CostRow => Sides.Length - 1;

    /// <summary>The number of variables and terms.</summary>
    public int Size => Bounds.Length + Entries.Length + _products.Length;

    public static bool Suits(Model model) => !model.Variables.Any(variable => variable.IsComplex)
        && Array.TrueForAll(model.Constraints, constraint => constraint is RangeConstraint);

    public int FirstEntry(int row) => _entryStarts[row];

    public ReadOnlySpan<SparseEntry> EntriesOf(int row) => Entries.AsSpan(_entryStarts[row].._entryStarts[row + 1]);

    public ReadOnlySpan<SparseProduct> ProductsOf(int row) => _products.AsSpan(_productStarts[row].._productStarts[row + 1]);

    public int TermCount(int row) => EntriesOf(row).Length + ProductsOf(row).Length;

    private int[][] ListColumns()
    {
        int[] counts = new int[Bounds.Length];
        foreach (var entry in Entries)
        {
            counts[entry.Variable]++;
        }

        int[][] columns = Array.ConvertAll(counts, count => new int[count]);
        for (int entry = Entries.Length - 1; entry >= 0; entry--)
        {
            int variable = Entries[entry].Variable;
            columns[variable][--counts[variable]] = entry;
        }

        return columns;
    }

    private (int, double)[][] ListPartners()
    {
        int[] counts = new int[Bounds.Length];
        foreach (var (first, second, _) in _products)
        {
            counts[Entries[first].Variable]++;
            counts[Entries[second].Variable]++;
        }

        var partners = Array.ConvertAll(counts, count => new (int, double)[count]);
        foreach (var (first, second, coefficient) in _products)
        {
            var (x, y) = (Entries[first].Variable, Entries[second].Variable);
            partners[x][--counts[x]] = (second, coefficient);
            partners[y][--counts[y]] = (first, coefficient);
        }

        return partners;
    }
}
