using System.Runtime.InteropServices;

namespace Cqcqp.Conic.Dualisation;

/// <summary>
/// The dual of a problem whose variables are block entries. Its unknowns are the multipliers of the other rows and of the
/// constant entries, which are far fewer than the entries of a large block.
/// </summary>
internal sealed class DualisedProblem
{
    private readonly ConicProblem _primal;
    private readonly EntryMap _map;

    /// <summary>The dual's variable for each constant entry.</summary>
    private readonly int[] _constantVariables;

    public DualisedProblem(ConicProblem primal, EntryMap map, ReadOnlySpan<double> costs, ConicProblemBuilder builder)
    {
        _primal = primal;
        _map = map;
        _constantVariables = new int[map.VariableOf.Length];
        builder.Clear();
        builder.AddVariables(map.FirstBlockRow);
        for (int row = primal.EqualityCount; row < primal.EqualityCount + primal.InequalityCount; row++)
        {
            builder.AddInequality([new(row, 1)]);
        }

        foreach (var (offset, dimension) in primal.SecondOrderCones)
        {
            int cone = builder.AddSecondOrderCone(dimension);
            for (int entry = 0; entry < dimension; entry++)
            {
                builder.AddToCone(cone, entry, [new(offset + entry, 1)]);
            }
        }

        var terms = new List<ConicTerm>();
        foreach (var shape in primal.Blocks)
        {
            AddBlock(shape, costs, builder, terms);
        }

        for (int variable = 0; variable < primal.VariableCount; variable++)
        {
            if (map.RowOf[variable] < 0)
            {
                builder.AddEquality(Column(variable, -1, terms), costs[variable]);
            }
        }

        for (int place = primal.ColumnStarts[primal.VariableCount];
            place < primal.ColumnStarts[primal.VariableCount + 1];
            place++)
        {
            int row = primal.Rows[place];
            builder.AddToObjective(
                [new(row < map.FirstBlockRow ? row : _constantVariables[row - map.FirstBlockRow], primal.Values[place])]);
        }

        Problem = builder.Build();
    }

    /// <summary>Minimises minus the dual objective, without the objective's constant.</summary>
    public ConicProblem Problem { get; }

    /// <summary>The original's multipliers at a point of the dual; for a direction, give empty costs.</summary>
    public double[] Multipliers(ReadOnlySpan<double> dualPoint, ReadOnlySpan<double> costs)
    {
        var multipliers = new double[_primal.RowCount];
        dualPoint[.._map.FirstBlockRow].CopyTo(multipliers);
        for (int entry = 0; entry < _constantVariables.Length; entry++)
        {
            multipliers[_map.FirstBlockRow + entry] = _map.VariableOf[entry] < 0 ? dualPoint[_constantVariables[entry]] : 0;
        }

        _map.CompleteMultipliers(_primal, costs, multipliers);
        return multipliers;
    }

    /// <summary>The original's point, from the multipliers of the dual.</summary>
    public double[] Point(ConicResult dual)
    {
        var point = new double[_primal.VariableCount];
        for (int variable = 0, equality = 0; variable < point.Length; variable++)
        {
            point[variable] = _map.RowOf[variable] < 0 ? dual.Multipliers[equality++] : 0;
        }

        for (int block = 0; block < _primal.BlockCount; block++)
        {
            var shape = _primal.Blocks[block];
            for (int place = 0; place < shape.Count; place++)
            {
                int variable = _map.VariableOf[shape.Offset + place - _map.FirstBlockRow];
                if (variable >= 0)
                {
                    var (row, column, _) = shape.Locate(shape.Offset + place);
                    double entry = dual.Multipliers[Problem.Blocks[block].Offset + place] / (row == column ? 1 : 2);
                    point[variable] = entry / _map.Coefficients[variable];
                }
            }
        }

        return point;
    }

    private void AddBlock(BlockShape shape, ReadOnlySpan<double> costs, ConicProblemBuilder builder, List<ConicTerm> terms)
    {
        int block = shape.IsHermitian ? builder.AddHermitianBlock(shape.Order) : builder.AddSymmetricBlock(shape.Order);
        for (int problemRow = shape.Offset; problemRow < shape.Offset + shape.Count; problemRow++)
        {
            var (row, column, isImaginary) = shape.Locate(problemRow);
            int variable = _map.VariableOf[problemRow - _map.FirstBlockRow];
            double factor = (row == column ? 1 : 0.5) / (variable < 0 ? 1 : _map.Coefficients[variable]);
            if (variable < 0)
            {
                terms.Clear();
                terms.Add(new(_constantVariables[problemRow - _map.FirstBlockRow] = builder.AddVariable(), factor));
            }

            var entry = variable < 0 ? CollectionsMarshal.AsSpan(terms) : Column(variable, -factor, terms);
            double constant = variable < 0 ? 0 : factor * costs[variable];
            if (isImaginary)
            {
                builder.AddToBlockImaginary(block, row, column, entry, constant);
            }
            else
            {
                builder.AddToBlock(block, row, column, entry, constant);
            }
        }
    }

    /// <summary>A multiple of a variable's coefficients outside the blocks, as terms in the multipliers.</summary>
    private Span<ConicTerm> Column(int variable, double factor, List<ConicTerm> terms)
    {
        terms.Clear();
        for (int place = _primal.ColumnStarts[variable]; place < _primal.ColumnStarts[variable + 1]; place++)
        {
            if (_primal.Rows[place] < _map.FirstBlockRow)
            {
                terms.Add(new(_primal.Rows[place], factor * _primal.Values[place]));
            }
        }

        return CollectionsMarshal.AsSpan(terms);
    }
}
