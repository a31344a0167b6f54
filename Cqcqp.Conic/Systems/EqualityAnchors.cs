namespace Cqcqp.Conic.Systems;

/// <summary>
/// Gives curvature to variables that are in no cone, such as fixed ones. Adding ρ·aaᵀ to M for an equality aᵀdy = b, and ρ·a·b
/// to the right-hand side, leaves the solution as it is. A small diagonal entry would not do: the equalities that share such a
/// variable would then look dependent.
/// </summary>
internal sealed class EqualityAnchors(ProblemRows rows, Coupling coupling)
{
    private readonly List<int> _equalities = [];
    private readonly List<int> _variables = [];
    private ConicProblem _problem = new();
    private bool[] _inCone = [];
    private bool[] _taken = [];
    private double[] _weights = [];
    private int _firstGroup;

    /// <summary>Gives each variable that the cones' groups leave out its shortest equality that is not yet taken.</summary>
    public void Load(ConicProblem loaded)
    {
        _problem = loaded;
        _equalities.Clear();
        _variables.Clear();
        _firstGroup = coupling.GroupCount;
        Buffers.Zeroed(ref _inCone, _problem.VariableCount);
        Buffers.Zeroed(ref _taken, _problem.EqualityCount);
        for (int variable = 0; variable < _problem.VariableCount; variable++)
        {
            ReadOnlySpan<int> column = Column(variable);
            _inCone[variable] = !column.IsEmpty && column[^1] >= _problem.EqualityCount;
            int shortest = -1;
            foreach (int equality in _inCone[variable] ? [] : column)
            {
                bool shorter = shortest < 0 || rows.Variables(equality).Length < rows.Variables(shortest).Length;
                shortest = shorter && !_taken[equality] ? equality : shortest;
            }

            if (shortest >= 0 && rows.Variables(shortest).Length <= SparseSystem.LongRow)
            {
                _taken[shortest] = true;
                _equalities.Add(shortest);
                _variables.Add(variable);
                coupling.Add(rows.Variables(shortest), GroupKind.RankOne);
            }
        }

        Buffers.Grow(ref _weights, _equalities.Count);
    }

    /// <summary>Adds the terms, each with the curvature that the cones give its other variables, or else the fallback.</summary>
    public void AddSchur(NewtonSystem system, double fallback)
    {
        for (int anchor = 0; anchor < _equalities.Count; anchor++)
        {
            ReadOnlySpan<int> column = Column(_variables[anchor]);
            ReadOnlySpan<double> values = _problem.Values.AsSpan(_problem.ColumnStarts[_variables[anchor]], column.Length);
            double own = CurvatureAlong(system, _equalities[anchor]);
            double curvature = 0;
            for (int t = 0; own == 0 && t < column.Length; t++)
            {
                curvature = Math.Max(curvature, values[t] * values[t] * CurvatureAlong(system, column[t]));
            }

            double coefficient = values[column.IndexOf(_equalities[anchor])];
            _weights[anchor] = own > 0 ? own : (curvature > 0 ? curvature : fallback) / (coefficient * coefficient);
        }

        for (int anchor = 0; anchor < _equalities.Count; anchor++)
        {
            system.AddRankOne(_firstGroup + anchor, rows.Values(_equalities[anchor]), _weights[anchor]);
        }
    }

    public void AddToRightHandSide(Span<double> x)
    {
        for (int anchor = 0; anchor < _equalities.Count; anchor++)
        {
            ReadOnlySpan<int> members = rows.Variables(_equalities[anchor]);
            ReadOnlySpan<double> values = rows.Values(_equalities[anchor]);
            double factor = _weights[anchor] * x[_problem.VariableCount + _equalities[anchor]];
            for (int t = 0; t < members.Length; t++)
            {
                x[members[t]] += factor * values[t];
            }
        }
    }

    private ReadOnlySpan<int> Column(int variable) =>
        _problem.Rows.AsSpan(_problem.ColumnStarts[variable].._problem.ColumnStarts[variable + 1]);

    /// <summary>1 / Σ a²/M_jj over an equality's variables that are in cones; zero if there are none.</summary>
    private double CurvatureAlong(NewtonSystem system, int equality)
    {
        ReadOnlySpan<int> members = rows.Variables(equality);
        ReadOnlySpan<double> values = rows.Values(equality);
        double inverseCurvature = 0;
        for (int t = 0; t < members.Length; t++)
        {
            double diagonal = _inCone[members[t]] ? system.Diagonal(members[t]) : 0;
            inverseCurvature += diagonal > 0 ? values[t] * values[t] / diagonal : 0;
        }

        return inverseCurvature > 0 ? 1 / inverseCurvature : 0;
    }
}
