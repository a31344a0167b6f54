using System.Numerics;
using Cqcqp.Conic;
using MathNet.Numerics.LinearAlgebra;

namespace Cqcqp.Tests.Conic;

/// <summary>What a random problem is built around.</summary>
internal enum Plant
{
    Optimum,
    InfeasibilityCertificate,
    Ray,
}

/// <summary>
/// A random problem over all the cones with a known answer. Each constraint is a Hermitian matrix: of order 1 for a linear one,
/// and a diagonal one for the entries of a second-order cone.
/// </summary>
internal sealed class PlantedProblem
{
    private readonly Random _random;
    private readonly List<Constraint> _constraints = [];

    public PlantedProblem(int seed, Plant plant)
    {
        _random = new Random(seed);
        Point = Draw(_random.Next(2, _random.Next(3) == 0 ? 40 : 10));
        double density = _random.Next(3) switch { 0 => 1, 1 => 0.3, _ => 1.2 / Point.Length };
        Add(Kind.Equality, _random.Next(Math.Min(4, Point.Length - 1)), () => 1, density);
        Add(Kind.Inequality, _random.Next(8), () => 1, density);
        Add(Kind.Cone, _random.Next(4), () => _random.Next(1, 6), density);
        Add(Kind.Symmetric, _random.Next(7), () => _random.Next(1, _random.Next(8) == 0 ? 26 : 6), density);
        Add(Kind.Hermitian, _random.Next(1, 7), () => _random.Next(1, _random.Next(8) == 0 ? 26 : 6), density);
        Costs = new double[Point.Length];
        for (int j = 0; j < Point.Length; j++)
        {
            // A bound that is slack in both the problem and its dual keeps the solution set bounded.
            Add(Kind.Inequality, 2, () => 1, 0);
            _constraints[^1].Coefficients[j][0, 0] = 1;
            _constraints[^2].Coefficients[j][0, 0] = -1;
        }

        PlantAnswer(plant);
    }

    private enum Kind
    {
        Equality,
        Inequality,
        Cone,
        Symmetric,
        Hermitian,
    }

    /// <summary>A feasible point, unless the problem is infeasible; optimal if an optimum was planted.</summary>
    public double[] Point { get; }

    public double[] Costs { get; }

    public double Value => Costs.Zip(Point, (cost, value) => cost * value).Sum();

    /// <summary>Options with a box around <see cref="Point"/>.</summary>
    public ConicOptions Box => new() { Lower = Array.ConvertAll(Point, y => y - 2), Upper = Array.ConvertAll(Point, y => y + 3) };

    public ConicProblem Build(bool embedHermitian = false)
    {
        var builder = new ConicProblemBuilder();
        Array.ForEach(Costs, cost => builder.AddVariable(cost));
        foreach (Constraint constraint in _constraints)
        {
            Write(builder, constraint, embedHermitian);
        }

        return builder.Build();
    }

    /// <summary>The largest violation of h·constantWeight + Fy, computed without the solver's data structures.</summary>
    public double Violation(IReadOnlyList<double> y, double constantWeight = 1) =>
        _constraints.Max(
            constraint => Violation(constraint.Kind, (constraint.Constant * constantWeight) + Combine(constraint, y)));

    /// <summary>
    /// hᵀz, Fᵀz and the largest violation of the cones by z, for the multipliers that a result shows in public.
    /// </summary>
    public (double Constant, double[] Adjoint, double Violation) Combine(ConicResult result)
    {
        int[] counts = new int[4];
        Matrix<Complex>[] duals = [.. _constraints.Select(constraint =>
        {
            int index = counts[Math.Min(3, (int)constraint.Kind)]++;
            return constraint.Constant.MapIndexed((i, j, _) => constraint.Kind switch
            {
                Kind.Equality => result.EqualityMultiplier(index),
                Kind.Inequality => result.InequalityMultiplier(index),
                Kind.Cone => i == j ? result.ConeMultiplier(index, i) : 0,
                _ => result.BlockMultiplier(index, i, j),
            }, Zeros.Include);
        })];
        double Sum(Func<Constraint, Matrix<Complex>> part) =>
            _constraints.Zip(duals, (constraint, dual) => Inner(dual, part(constraint))).Sum();
        return (
            Sum(constraint => constraint.Constant),
            [.. Point.Select((_, j) => Sum(constraint => constraint.Coefficients[j]))],
            _constraints.Zip(
                duals, (constraint, dual) => constraint.Kind == Kind.Equality ? 0 : Violation(constraint.Kind, dual)).Max());
    }

    private static double Violation(Kind kind, Matrix<Complex> value) => kind switch
    {
        Kind.Equality => value[0, 0].Magnitude,
        Kind.Cone => Math.Sqrt(value.Diagonal().Skip(1).Sum(entry => entry.Real * entry.Real)) - value[0, 0].Real,
        _ => -value.Evd(Symmetricity.Hermitian).EigenValues.Min(eigenvalue => eigenvalue.Real),
    };

    private static Matrix<Complex> Combine(Constraint constraint, IReadOnlyList<double> y) =>
        constraint.Coefficients.Select((matrix, j) => matrix * y[j]).Aggregate((sum, term) => sum + term);

    private static double Inner(Matrix<Complex> x, Matrix<Complex> y) => x.PointwiseMultiply(y.Conjugate()).RowSums().Sum().Real;

    private static void Write(ConicProblemBuilder builder, Constraint constraint, bool embed)
    {
        ConicTerm[] Terms(int i, int j, Func<Complex, double> part) =>
            [.. constraint.Coefficients.Select((matrix, variable) => new ConicTerm(variable, part(matrix[i, j])))];

        int order = constraint.Constant.RowCount;
        int index = constraint.Kind switch
        {
            Kind.Equality => builder.AddEquality(Terms(0, 0, z => z.Real), constraint.Constant[0, 0].Real),
            Kind.Inequality => builder.AddInequality(Terms(0, 0, z => z.Real), constraint.Constant[0, 0].Real),
            Kind.Cone => builder.AddSecondOrderCone(order),
            Kind.Symmetric => builder.AddSymmetricBlock(order),
            _ => embed ? builder.AddSymmetricBlock(2 * order) : builder.AddHermitianBlock(order),
        };
        for (int i = 0; i < order && constraint.Kind == Kind.Cone; i++)
        {
            builder.AddToCone(index, i, Terms(i, i, z => z.Real), constraint.Constant[i, i].Real);
        }

        foreach ((int i, int j, Complex constant) in constraint.Kind >= Kind.Symmetric
            ? constraint.Constant.EnumerateIndexed()
            : [])
        {
            if (i <= j)
            {
                builder.AddToBlock(index, i, j, Terms(i, j, z => z.Real), constant.Real);
            }

            if (constraint.Kind == Kind.Hermitian && embed)
            {
                builder.AddToBlock(index, order + i, j, Terms(i, j, z => z.Imaginary), constant.Imaginary);
                builder.AddToBlock(
                    index, order + i, order + j, i <= j ? Terms(i, j, z => z.Real) : [], i <= j ? constant.Real : 0);
            }
            else if (constraint.Kind == Kind.Hermitian && i < j)
            {
                builder.AddToBlockImaginary(index, i, j, Terms(i, j, z => z.Imaginary), constant.Imaginary);
            }
        }
    }

    private double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => (2 * _random.NextDouble()) - 1)];

    private Matrix<Complex> Draw(Kind kind, int rows, int columns, double density) =>
        Matrix<Complex>.Build.Dense(rows, columns, (_, _) =>
        _random.NextDouble() < density ? new Complex(Draw(1)[0], kind == Kind.Hermitian ? Draw(1)[0] : 0) : 0);

    private void Add(Kind kind, int count, Func<int> drawOrder, double density)
    {
        for (int made = 0; made < count; made++)
        {
            int order = drawOrder();
            Matrix<Complex> Coefficient()
            {
                bool rankOne = density == 1 && _random.Next(3) == 0;
                Matrix<Complex> half =
                    Draw(kind, order, rankOne ? 1 : order, order == 1 ? density : density / (density == 1 ? 1 : 2));
                Matrix<Complex> full = rankOne ? half * half.ConjugateTranspose() * Draw(1)[0] : half + half.ConjugateTranspose();
                return kind == Kind.Cone ? Matrix<Complex>.Build.DenseOfDiagonalVector(full.Diagonal()) : full;
            }

            _constraints.Add(
                new Constraint(kind, [.. Point.Select(_ => Coefficient())], Matrix<Complex>.Build.Dense(order, order)));
        }
    }

    /// <summary>A slack and a multiplier in the cone, with a zero product and a definite sum.</summary>
    private (Matrix<Complex> Slack, Matrix<Complex> Dual) DrawPair(Kind kind, int order, int slackRank)
    {
        MatrixBuilder<Complex> build = Matrix<Complex>.Build;
        if (kind == Kind.Equality)
        {
            return (build.Dense(1, 1), build.Dense(1, 1, Draw(1)[0]));
        }

        if (kind == Kind.Cone && order > 1)
        {
            double[] tail = Draw(order);
            double norm = Math.Sqrt(tail.Skip(1).Sum(entry => entry * entry));
            Matrix<Complex> first = build.DenseDiagonal(order, order, i => i == 0 ? norm : tail[i]);
            Matrix<Complex> second = build.DenseDiagonal(order, order, i => i == 0 ? norm : -tail[i]);
            return slackRank == 0 ? (first * 0, (2 * first) + second)
                : slackRank == order ? (first + second, first * 0)
                : (first, second);
        }

        Matrix<Complex> basis = Draw(kind, order, order, 1).QR().Q;
        Matrix<Complex> Part(bool slack) =>
            basis * build.DenseDiagonal(
                order, order, i => i < slackRank == slack ? 0.5 + _random.NextDouble() : 0) * basis.ConjugateTranspose();
        return (Part(true), Part(false));
    }

    private void PlantAnswer(Plant plant)
    {
        double[] ray = [1, .. Draw(Point.Length - 1)];
        double[] adjoint = new double[Point.Length];
        double constantProduct = 0;
        for (int index = 0; index < _constraints.Count; index++)
        {
            Constraint constraint = _constraints[index];
            int order = constraint.Constant.RowCount;
            bool isBound = index >= _constraints.Count - (2 * Point.Length);
            int rank = isBound || plant == Plant.Ray ? order : plant == Plant.Optimum ? _random.Next(order + 1) : 0;
            (Matrix<Complex> slack, Matrix<Complex> dual) = DrawPair(constraint.Kind, order, rank);
            if (plant == Plant.Ray)
            {
                constraint.Coefficients[0] += slack - Combine(constraint, ray);
            }

            constraint.Constant.SetSubMatrix(0, 0, slack - Combine(constraint, Point));
            constantProduct += Inner(dual, constraint.Constant);
            for (int j = 0; j < Point.Length; j++)
            {
                adjoint[j] += Inner(dual, constraint.Coefficients[j]);
            }
        }

        double[] costs = plant switch
        {
            Plant.Optimum => adjoint,
            Plant.Ray => Array.ConvertAll(ray, entry => -entry),
            _ => Draw(ray.Length),
        };
        costs.CopyTo(Costs, 0);
        if (plant == Plant.InfeasibilityCertificate)
        {
            // One more inequality, with multiplier 1, makes Fᵀz = 0 and hᵀz = −1.
            Matrix<Complex>[] coefficients = Array.ConvertAll(adjoint, entry => Matrix<Complex>.Build.Dense(1, 1, -entry));
            _constraints.Add(
                new Constraint(Kind.Inequality, coefficients, Matrix<Complex>.Build.Dense(1, 1, -1 - constantProduct)));
        }
    }

    private sealed record Constraint(Kind Kind, Matrix<Complex>[] Coefficients, Matrix<Complex> Constant);
}
