using System.Runtime.InteropServices;
using Cqcqp.Conic.Systems;

namespace Cqcqp.Conic.Cones;

/// <summary>
/// All second-order cones. In their Jordan algebra sym(a x b) is (a·x)b + (b·x)a − (a·Jb)Jx, with J = diag(1, −1, …, −1),
/// and the inverse of s is Js / (s·Js).
/// </summary>
internal sealed class SecondOrderCones(ProblemRows rows) : Cone
{
    private readonly List<int> members = [];
    private readonly List<int> localVariables = [];
    private readonly List<double> lorentzGrams = [];
    private SecondOrderShape[] shapes = [];
    private int[] memberCounts = [];
    private int[] placeOf = [];
    private double[] slack = [];
    private double[] dual = [];
    private double[] inverse = [];
    private double[] targets = [];
    private double[] curvatures = [];
    private double[] scratch = [];
    private int firstRow;
    private int firstGroup;

    public void Load(ConicProblem problem, Coupling coupling)
    {
        shapes = problem.SecondOrderCones;
        Degree = shapes.Length;
        firstRow = problem.EqualityCount + problem.InequalityCount;
        firstGroup = coupling.GroupCount;
        int rowCount = Degree == 0 ? 0 : shapes[^1].Offset + shapes[^1].Dimension - firstRow;
        Buffers.Grow(ref inverse, rowCount);
        Buffers.Grow(ref targets, rowCount);
        Buffers.Grow(ref curvatures, Degree);
        Buffers.Grow(ref memberCounts, Degree);
        Buffers.Grow(ref placeOf, problem.VariableCount).Fill(-1);
        localVariables.Clear();
        lorentzGrams.Clear();
        FactorWork = SolveWork = 0;
        for (int cone = 0; cone < Degree; cone++)
        {
            members.Clear();
            foreach (int variable in rows.Variables(shapes[cone].Offset, shapes[cone].Dimension))
            {
                if (placeOf[variable] < 0)
                {
                    placeOf[variable] = members.Count;
                    members.Add(variable);
                }

                localVariables.Add(placeOf[variable]);
            }

            foreach (int variable in members)
            {
                placeOf[variable] = -1;
            }

            int count = memberCounts[cone] = members.Count;
            coupling.Add(CollectionsMarshal.AsSpan(members), GroupKind.Columns);
            Buffers.Grow(ref scratch, checked((2 * count) + BlockShape.Triangle(count)));
            AddLorentzGram(shapes[cone], count);
            FactorWork += (100.0 * shapes[cone].Dimension) + (10.0 * count * count);
            SolveWork += 100.0 * shapes[cone].Dimension;
        }
    }

    public override bool Prepare(double[] slack, double[] dual)
    {
        this.slack = slack;
        this.dual = dual;
        for (int cone = 0; cone < Degree; cone++)
        {
            (int offset, int dimension) = shapes[cone];
            ReadOnlySpan<double> s = slack.AsSpan(offset, dimension);
            ReadOnlySpan<double> z = dual.AsSpan(offset, dimension);
            double determinant = Lorentz(s, s);
            if (!(s[0] > 0 && z[0] > 0 && determinant > 0 && Lorentz(z, z) > 0))
            {
                return false;
            }

            Span<double> w = inverse.AsSpan(offset - firstRow, dimension);
            double reciprocal = 1 / determinant;
            for (int i = 0; i < w.Length; i++)
            {
                w[i] = (i == 0 ? s[i] : -s[i]) * reciprocal;
            }

            curvatures[cone] = Lorentz(z, w);
        }

        return true;
    }

    public override void AddSchur(NewtonSystem system, CancellationToken cancellation)
    {
        ReadOnlySpan<int> locals = CollectionsMarshal.AsSpan(localVariables);
        ReadOnlySpan<double> grams = CollectionsMarshal.AsSpan(lorentzGrams);
        for (int cone = 0; cone < Degree; cone++)
        {
            int count = memberCounts[cone];
            Span<double> work = scratch.AsSpan(0, (2 * count) + BlockShape.Triangle(count));
            work[..(2 * count)].Clear();
            Span<double> dualImage = work[..count];
            Span<double> inverseImage = work.Slice(count, count);
            Span<double> matrix = work[(2 * count)..];
            (int offset, int dimension) = shapes[cone];
            for (int row = offset; row < offset + dimension; row++)
            {
                ReadOnlySpan<double> values = rows.Values(row);
                for (int t = 0; t < values.Length; t++)
                {
                    dualImage[locals[t]] += values[t] * dual[row];
                    inverseImage[locals[t]] += values[t] * inverse[row - firstRow];
                }

                locals = locals[values.Length..];
            }

            for (int t = 0, place = 0; t < count; t++)
            {
                for (int u = t; u < count; u++, place++)
                {
                    matrix[place] =
                        (dualImage[t] * inverseImage[u]) + (inverseImage[t] * dualImage[u]) - (curvatures[cone] * grams[place]);
                }
            }

            grams = grams[matrix.Length..];
            system.AddPacked(firstGroup + cone, matrix);
        }
    }

    public override void SetTarget(double mu, double weight, double[] slackDirection, double[] dualDirection)
    {
        foreach ((int offset, int dimension) in shapes)
        {
            ReadOnlySpan<double> ds = slackDirection.AsSpan(offset, dimension);
            ReadOnlySpan<double> dz = dualDirection.AsSpan(offset, dimension);
            ReadOnlySpan<double> w = inverse.AsSpan(offset - firstRow, dimension);
            Span<double> target = targets.AsSpan(offset - firstRow, dimension);
            TripleProduct(dz, ds, w, Lorentz(dz, w), target);
            for (int i = 0; i < target.Length; i++)
            {
                target[i] = (weight * target[i]) - (mu * w[i]);
            }
        }
    }

    public override void Apply(double[]? x, bool targeted, double[] result)
    {
        if (x is null)
        {
            Array.Copy(targets, 0, result, firstRow, shapes[^1].Offset + shapes[^1].Dimension - firstRow);
            return;
        }

        for (int cone = 0; cone < Degree; cone++)
        {
            (int offset, int dimension) = shapes[cone];
            Span<double> output = result.AsSpan(offset, dimension);
            ReadOnlySpan<double> w = inverse.AsSpan(offset - firstRow, dimension);
            TripleProduct(dual.AsSpan(offset, dimension), x.AsSpan(offset, dimension), w, curvatures[cone], output);
            for (int i = 0; targeted && i < output.Length; i++)
            {
                output[i] += targets[offset - firstRow + i];
            }
        }
    }

    public override double StepLength(bool dual, double[] direction, double limit, double tolerance)
    {
        double[] points = dual ? this.dual : slack;
        foreach ((int offset, int dimension) in shapes)
        {
            ReadOnlySpan<double> x = points.AsSpan(offset, dimension);
            ReadOnlySpan<double> d = direction.AsSpan(offset, dimension);
            double head = x[0] + (limit * d[0]);
            double tail = 0;
            for (int i = 1; i < x.Length; i++)
            {
                double entry = x[i] + (limit * d[i]);
                tail += entry * entry;
            }

            if (head <= 0 || head * head <= tail)
            {
                // The first root of the determinant a t² + 2 b t + c, in the form that does not cancel.
                double a = Lorentz(d, d);
                double b = Lorentz(x, d);
                double c = Lorentz(x, x);
                double root = Math.Sqrt(Math.Max(0, (b * b) - (a * c)));
                limit = Math.Min(limit, Math.Abs(b <= 0 ? c / (root - b) : (root + b) / a));
            }
        }

        return limit;
    }

    private static double Lorentz(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        double sum = x[0] * y[0];
        for (int i = 1; i < x.Length; i++)
        {
            sum -= x[i] * y[i];
        }

        return sum;
    }

    private static void TripleProduct(
        ReadOnlySpan<double> a, ReadOnlySpan<double> x, ReadOnlySpan<double> b, double lorentz, Span<double> result)
    {
        double ax = 0;
        double bx = 0;
        for (int i = 0; i < x.Length; i++)
        {
            ax += a[i] * x[i];
            bx += b[i] * x[i];
        }

        result[0] = (ax * b[0]) + (bx * a[0]) - (lorentz * x[0]);
        for (int i = 1; i < x.Length; i++)
        {
            result[i] = (ax * b[i]) + (bx * a[i]) + (lorentz * x[i]);
        }
    }

    /// <summary>Appends FᵀJF of the cone whose terms came last, as a lower triangle by columns.</summary>
    private void AddLorentzGram(SecondOrderShape shape, int count)
    {
        int start = lorentzGrams.Count;
        CollectionsMarshal.SetCount(lorentzGrams, checked(start + BlockShape.Triangle(count)));
        Span<double> gram = CollectionsMarshal.AsSpan(lorentzGrams)[start..];
        gram.Clear();
        ReadOnlySpan<int> locals =
            CollectionsMarshal.AsSpan(localVariables)[^rows.Variables(shape.Offset, shape.Dimension).Length..];
        for (int entry = 0; entry < shape.Dimension; entry++)
        {
            ReadOnlySpan<double> values = rows.Values(shape.Offset + entry);
            for (int t = 0; t < values.Length; t++)
            {
                for (int u = t; u < values.Length; u++)
                {
                    gram[Coupling.PairPlace(count, locals[t], locals[u])] += (entry == 0 ? 1 : -1) * values[t] * values[u];
                }
            }

            locals = locals[values.Length..];
        }
    }
}
