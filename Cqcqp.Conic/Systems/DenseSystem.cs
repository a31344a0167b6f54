using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Systems;

/// <summary>The Newton equations by a dense Cholesky factor of M, and one of A M⁻¹ Aᵀ if there are equalities.</summary>
internal sealed class DenseSystem(ProblemRows rows, Coupling coupling, DenseWorkspace workspace) : NewtonSystem(coupling)
{
    private double[] matrix = [];
    private double[] solvedEqualities = [];
    private double[] complement = [];
    private double[] column = [];
    private int order;
    private int equalityCount;

    public override double[] Values => matrix;

    public override void Analyse(ConicProblem problem, CancellationToken cancellation)
    {
        order = problem.VariableCount;
        equalityCount = problem.EqualityCount;
        Buffers.Grow(ref matrix, checked(order * order));
        Buffers.Grow(ref solvedEqualities, checked(order * equalityCount));
        Buffers.Grow(ref complement, checked(equalityCount * equalityCount));
        Buffers.Grow(ref column, order);
        double size = order + equalityCount;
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
        for (int j = 0; j < order; j++)
        {
            Array.Clear(matrix, j * (order + 1), order - j);
        }
    }

    public override ref double Diagonal(int variable) => ref matrix[variable * (order + 1)];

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
                Vectors.Axpy<double>(weight * vector[t], vector[t..], matrix.AsSpan(members[t] * (order + 1), vector.Length - t));
            }
            else
            {
                Vectors.Axpby<double>(weight * vector[t], vector[t..], 0, column);
                AddColumn(group, t, column.AsSpan(0, vector.Length - t));
            }
        }
    }

    public override void AddColumn(int group, int member, ReadOnlySpan<double> column)
    {
        ReadOnlySpan<int> members = Coupling.Members(group).Slice(member, column.Length);
        double[] values = matrix;
        int variable = members[0];
        for (int u = 0; u < members.Length; u++)
        {
            values[Place(variable, members[u])] += column[u];
        }
    }

    public override bool Factor(double freeCurvature, CancellationToken cancellation)
    {
        for (int j = 0; j < order; j++)
        {
            ref double diagonal = ref matrix[j * (order + 1)];
            diagonal = diagonal == 0 ? freeCurvature : diagonal * (1 + Noise);
        }

        if (Cholesky.FactorRegularized<double>(order, matrix, order, Noise, Replacement, workspace) < 0)
        {
            return false;
        }

        if (equalityCount == 0)
        {
            return true;
        }

        cancellation.ThrowIfCancellationRequested();
        Array.Clear(solvedEqualities, 0, order * equalityCount);
        for (int equality = 0; equality < equalityCount; equality++)
        {
            ReadOnlySpan<int> variables = rows.Variables(equality);
            for (int t = 0; t < variables.Length; t++)
            {
                solvedEqualities[(equality * order) + variables[t]] = rows.Values(equality)[t];
            }
        }

        int count = equalityCount;
        Triangular.Solve<double>(Side.Left, Op.None, order, count, matrix, order, solvedEqualities, order, workspace);
        Products.RankUpdate<double>(Op.Adjoint, count, order, 1, solvedEqualities, order, 0, complement, count, workspace);
        return Cholesky.FactorRegularized<double>(count, complement, count, Noise, EqualityReplacement, workspace) >= 0;
    }

    public override void Solve(Span<double> x)
    {
        Span<double> point = x[..order];
        Triangular.SolveVector<double>(Op.None, order, matrix, order, point);
        if (equalityCount > 0)
        {
            Span<double> multipliers = x.Slice(order, equalityCount);
            Products.MultiplyVector<double>(
                Op.Transpose, order, equalityCount, 1, solvedEqualities, order, point, -1, multipliers);
            Cholesky.SolveVector<double>(equalityCount, complement, equalityCount, multipliers);
            Products.MultiplyVector<double>(Op.None, order, equalityCount, -1, solvedEqualities, order, multipliers, 1, point);
        }

        Triangular.SolveVector<double>(Op.Adjoint, order, matrix, order, point);
    }

    protected override bool NeedsMap(GroupKind kind, int size) => kind == GroupKind.Mapped || size <= 8;

    private int Place(int first, int second) => first < second ? second + (first * order) : first + (second * order);
}
