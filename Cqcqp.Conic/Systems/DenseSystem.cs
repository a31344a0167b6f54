using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Systems;

/// <summary>The Newton equations by a dense Cholesky factor of M, and one of A M⁻¹ Aᵀ if there are equalities.</summary>
internal sealed class DenseSystem(ProblemRows rows, Coupling coupling, DenseWorkspace workspace) : NewtonSystem(coupling)
{
    private double[] _matrix = [];
    private double[] _solvedEqualities = [];
    private double[] _complement = [];
    private double[] _column = [];
    private int _order;
    private int _equalityCount;

    public override double[] Values => _matrix;

    public override int ValueCount => _order * _order;

    public override void Analyse(ConicProblem problem, Action<double> reserve, CancellationToken cancellation)
    {
        _order = problem.VariableCount;
        _equalityCount = problem.EqualityCount;
        Buffers.Grow(ref _matrix, checked(_order * _order));
        Buffers.Grow(ref _solvedEqualities, checked(_order * _equalityCount));
        Buffers.Grow(ref _complement, checked(_equalityCount * _equalityCount));
        Buffers.Grow(ref _column, _order);
        double size = _order + _equalityCount;
        FactorWork = size * size * (size + 150) / 9;
        SolveWork = 5 * size * size;
        AllocateMap();
        for (int group = 0; group < Coupling.GroupCount; group++)
        {
            ReadOnlySpan<int> members = Coupling.Members(group);
            for (int t = 0, place = MapStart(group); place >= 0 && t < members.Length; t++)
            {
                for (int u = t; u < members.Length; u++)
                {
                    Map[place++] = Place(members[t], members[u]);
                }
            }
        }
    }

    public override void Clear()
    {
        for (int j = 0; j < _order; j++)
        {
            Array.Clear(_matrix, j * (_order + 1), _order - j);
        }
    }

    public override ref double Diagonal(int variable) => ref _matrix[variable * (_order + 1)];

    public override void AddRankOne(int group, ReadOnlySpan<double> vector, double weight)
    {
        if (MapStart(group) >= 0)
        {
            base.AddRankOne(group, vector, weight);
            return;
        }

        ReadOnlySpan<int> members = Coupling.Members(group);
        bool contiguous = members[^1] - members[0] == members.Length - 1;
        for (int t = 0; t < vector.Length; t++)
        {
            if (contiguous)
            {
                Vectors.Axpy<double>(
                    weight * vector[t], vector[t..], _matrix.AsSpan(members[t] * (_order + 1), vector.Length - t));
            }
            else
            {
                Vectors.Axpby<double>(weight * vector[t], vector[t..], 0, _column);
                AddColumn(group, t, _column.AsSpan(0, vector.Length - t));
            }
        }
    }

    public override void AddColumn(int group, int member, ReadOnlySpan<double> column)
    {
        ReadOnlySpan<int> members = Coupling.Members(group).Slice(member, column.Length);
        double[] values = _matrix;
        int variable = members[0];
        for (int u = 0; u < members.Length; u++)
        {
            values[Place(variable, members[u])] += column[u];
        }
    }

    public override bool Factor(double freeCurvature, CancellationToken cancellation)
    {
        for (int j = 0; j < _order; j++)
        {
            ref double diagonal = ref _matrix[j * (_order + 1)];
            diagonal = diagonal == 0 ? freeCurvature : diagonal * (1 + Noise);
        }

        if (Cholesky.FactorRegularized<double>(_order, _matrix, _order, Noise, Replacement, workspace) < 0)
        {
            return false;
        }

        if (_equalityCount == 0)
        {
            return true;
        }

        cancellation.ThrowIfCancellationRequested();
        Array.Clear(_solvedEqualities, 0, _order * _equalityCount);
        for (int equality = 0; equality < _equalityCount; equality++)
        {
            ReadOnlySpan<int> variables = rows.Variables(equality);
            for (int t = 0; t < variables.Length; t++)
            {
                _solvedEqualities[(equality * _order) + variables[t]] = rows.Values(equality)[t];
            }
        }

        int count = _equalityCount;
        Triangular.Solve<double>(Side.Left, Op.None, _order, count, _matrix, _order, _solvedEqualities, _order, workspace);
        Products.RankUpdate<double>(Op.Adjoint, count, _order, 1, _solvedEqualities, _order, 0, _complement, count, workspace);
        return Cholesky.FactorRegularized<double>(count, _complement, count, Noise, EqualityReplacement, workspace) >= 0;
    }

    public override void Solve(Span<double> x)
    {
        Span<double> point = x[.._order];
        Triangular.SolveVector<double>(Op.None, _order, _matrix, _order, point);
        if (_equalityCount > 0)
        {
            Span<double> multipliers = x.Slice(_order, _equalityCount);
            Products.MultiplyVector<double>(
                Op.Transpose, _order, _equalityCount, 1, _solvedEqualities, _order, point, -1, multipliers);
            Cholesky.SolveVector<double>(_equalityCount, _complement, _equalityCount, multipliers);
            Products.MultiplyVector<double>(
                Op.None, _order, _equalityCount, -1, _solvedEqualities, _order, multipliers, 1, point);
        }

        Triangular.SolveVector<double>(Op.Adjoint, _order, _matrix, _order, point);
    }

    protected override bool NeedsMap(GroupKind kind, int size) => kind == GroupKind.Mapped || size <= 8;

    private int Place(int first, int second) => first < second ? second + (first * _order) : first + (second * _order);
}
