using System.Runtime.InteropServices;

namespace Cqcqp.Conic;

/// <summary>
/// Collects the variables and constraints of a <see cref="ConicProblem"/>. Each kind of constraint is numbered from zero in the
/// order of adding, and terms that meet in one place are summed. Not thread-safe.
/// </summary>
public sealed class ConicProblemBuilder
{
    /// <summary>The most scalar entries that all the constraints of a problem may have together.</summary>
    internal const int RowLimit = 1 << 28;

    private const int ConstantColumn = -1;

    private readonly List<double> _costs = [];
    private readonly List<SecondOrderShape> _cones = [];
    private readonly List<BlockShape> _blocks = [];
    private readonly List<Entry>[] _sections = [[], [], [], []];
    private readonly int[] _rowCounts = new int[4];
    private readonly EntrySorter _sorter = new();
    private double _costConstant;

    private enum Section
    {
        Equality,
        Inequality,
        SecondOrder,
        Block,
    }

    /// <summary>The number of variables so far.</summary>
    public int VariableCount => _costs.Count;

    /// <summary>Adds a free real variable with the given cost, and returns its index.</summary>
    public int AddVariable(double cost = 0)
    {
        _costs.Add(Finite(cost));
        return _costs.Count - 1;
    }

    /// <summary>Adds variables without cost, and returns the index of the first.</summary>
    public int AddVariables(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        int first = _costs.Count;
        CollectionsMarshal.SetCount(_costs, checked(first + count));
        CollectionsMarshal.AsSpan(_costs)[first..].Clear();
        return first;
    }

    /// <summary>Adds terms + constant to the objective, which is minimised.</summary>
    public void AddToObjective(ReadOnlySpan<ConicTerm> terms, double constant = 0)
    {
        Check(terms, constant);
        _costConstant += constant;
        foreach (ConicTerm term in terms)
        {
            _costs[term.Variable] += term.Coefficient;
        }
    }

    /// <summary>Requires terms + constant = 0, and returns the equality's index.</summary>
    public int AddEquality(ReadOnlySpan<ConicTerm> terms, double constant = 0) => AddRow(Section.Equality, terms, constant);

    /// <summary>Requires terms + constant ≥ 0, and returns the inequality's index.</summary>
    public int AddInequality(ReadOnlySpan<ConicTerm> terms, double constant = 0) => AddRow(Section.Inequality, terms, constant);

    /// <summary>Requires e₀ ≥ ‖(e₁, e₂, …)‖ of a vector of entries that start as zero, and returns the cone's index.</summary>
    /// <param name="dimension">The number of entries, e₀ included; at least 1.</param>
    public int AddSecondOrderCone(int dimension)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(dimension, 1);
        _cones.Add(new SecondOrderShape(Reserve(Section.SecondOrder, dimension), dimension));
        return _cones.Count - 1;
    }

    /// <summary>Adds terms + constant to one entry of a second-order cone.</summary>
    public void AddToCone(int cone, int entry, ReadOnlySpan<ConicTerm> terms, double constant = 0)
    {
        CheckIndex(cone, _cones.Count, nameof(cone));
        CheckIndex(entry, _cones[cone].Dimension, nameof(entry));
        Check(terms, constant);
        Append(Section.SecondOrder, _cones[cone].Offset + entry, terms, constant, 1);
    }

    /// <summary>
    /// Requires a real symmetric matrix, zero at first, to be positive semidefinite, and returns the block's index.
    /// </summary>
    public int AddSymmetricBlock(int order) => AddBlock(order, false);

    /// <summary>Requires a Hermitian matrix, zero at first, to be positive semidefinite, and returns the block's index.</summary>
    public int AddHermitianBlock(int order) => AddBlock(order, true);

    /// <summary>Adds terms + constant to the real part of a block's entry and of its mirror image. Give each pair once.</summary>
    public void AddToBlock(int block, int row, int column, ReadOnlySpan<ConicTerm> terms, double constant = 0)
    {
        BlockShape shape = CheckEntry(block, row, column);
        Check(terms, constant);
        Append(Section.Block, shape.RealRow(Math.Max(row, column), Math.Min(row, column)), terms, constant, 1);
    }

    /// <summary>
    /// Adds terms + constant to the imaginary part of an entry off a Hermitian block's diagonal, and subtracts it from that of
    /// the mirror image. Give each pair once.
    /// </summary>
    public void AddToBlockImaginary(int block, int row, int column, ReadOnlySpan<ConicTerm> terms, double constant = 0)
    {
        BlockShape shape = CheckEntry(block, row, column);
        if (!shape.IsHermitian || row == column)
        {
            throw new ArgumentException($"Entry ({row}, {column}) of block {block} is real, so it has no imaginary part.");
        }

        Check(terms, constant);
        int place = shape.ImaginaryRow(Math.Max(row, column), Math.Min(row, column));
        Append(Section.Block, place, terms, constant, row > column ? 1 : -1);
    }

    /// <summary>Returns the problem so far. The builder can go on, and later changes do not reach that problem.</summary>
    public ConicProblem Build()
    {
        (int[] starts, int[] rows, double[] values) = _sorter.ToColumns(_sections, _rowCounts, _costs.Count);
        int coneOffset = _rowCounts[0] + _rowCounts[1];
        int blockOffset = coneOffset + _rowCounts[2];
        return new ConicProblem
        {
            Costs = [.. _costs],
            CostConstant = _costConstant,
            EqualityCount = _rowCounts[0],
            InequalityCount = _rowCounts[1],
            SecondOrderCones = [.. _cones.ConvertAll(cone => cone with { Offset = cone.Offset + coneOffset })],
            Blocks = [.. _blocks.ConvertAll(block => block with { Offset = block.Offset + blockOffset })],
            RowCount = blockOffset + _rowCounts[3],
            ColumnStarts = starts,
            Rows = rows,
            Values = values,
        };
    }

    /// <summary>Forgets all variables and constraints, and keeps the memory for the next problem.</summary>
    public void Clear()
    {
        _costs.Clear();
        _cones.Clear();
        _blocks.Clear();
        Array.Clear(_rowCounts);
        _costConstant = 0;
        foreach (List<Entry> section in _sections)
        {
            section.Clear();
        }
    }

    /// <summary>Adds inequalities whose expressions start as zero, and returns the index of the first.</summary>
    internal int AddInequalities(int count) => Reserve(Section.Inequality, count);

    /// <summary>Adds a problem's equalities, inequalities and second-order cones, with expressions that start as zero.</summary>
    internal void AddScalarConesOf(ConicProblem problem)
    {
        Reserve(Section.Equality, problem.EqualityCount);
        Reserve(Section.Inequality, problem.InequalityCount);
        foreach (SecondOrderShape cone in problem.SecondOrderCones)
        {
            AddSecondOrderCone(cone.Dimension);
        }
    }

    /// <summary>Adds to a row, counted through the equalities, inequalities and second-order cones as they stand.</summary>
    internal void AddToScalarRow(int row, ReadOnlySpan<ConicTerm> terms, double constant)
    {
        Section section = Section.Equality;
        for (; row >= _rowCounts[(int)section]; section++)
        {
            row -= _rowCounts[(int)section];
        }

        Append(section, row, terms, constant, 1);
    }

    /// <summary>Adds to a row, counted from the start of its block.</summary>
    internal void AddToBlockRow(int block, int row, ReadOnlySpan<ConicTerm> terms, double constant) =>
        Append(Section.Block, _blocks[block].Offset + row, terms, constant, 1);

    private static double Finite(double value) =>
        double.IsFinite(value) ? value : throw new ArgumentException($"A coefficient is {value}, but must be finite.");

    private static void CheckIndex(int index, int count, string name)
    {
        if ((uint)index >= (uint)count)
        {
            throw new ArgumentOutOfRangeException(name, $"There is no {name} {index}: there are {count}, counted from zero.");
        }
    }

    private BlockShape CheckEntry(int block, int row, int column)
    {
        CheckIndex(block, _blocks.Count, nameof(block));
        BlockShape shape = _blocks[block];
        CheckIndex(row, shape.Order, nameof(row));
        CheckIndex(column, shape.Order, nameof(column));
        return shape;
    }

    private void Check(ReadOnlySpan<ConicTerm> terms, double constant)
    {
        Finite(constant);
        foreach (ConicTerm term in terms)
        {
            CheckIndex(term.Variable, _costs.Count, "variable");
            Finite(term.Coefficient);
        }
    }

    private int AddBlock(int order, bool hermitian)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(order, 1);
        long count = hermitian ? (long)order * order : order * (order + 1L) / 2;
        _blocks.Add(new BlockShape(Reserve(Section.Block, count), order, hermitian));
        return _blocks.Count - 1;
    }

    private int AddRow(Section section, ReadOnlySpan<ConicTerm> terms, double constant)
    {
        Check(terms, constant);
        int row = Reserve(section, 1);
        Append(section, row, terms, constant, 1);
        return row;
    }

    private int Reserve(Section section, long count)
    {
        if (count + _rowCounts[0] + _rowCounts[1] + _rowCounts[2] + _rowCounts[3] > RowLimit)
        {
            throw new ArgumentException($"The constraints would have more than {RowLimit} entries, which is the limit.");
        }

        int first = _rowCounts[(int)section];
        _rowCounts[(int)section] += (int)count;
        return first;
    }

    private void Append(Section section, int row, ReadOnlySpan<ConicTerm> terms, double constant, double sign)
    {
        List<Entry> entries = _sections[(int)section];
        foreach (ConicTerm term in terms)
        {
            if (term.Coefficient != 0)
            {
                entries.Add(new Entry(row, term.Variable, sign * term.Coefficient));
            }
        }

        if (constant != 0)
        {
            entries.Add(new Entry(row, ConstantColumn, sign * constant));
        }
    }
}
