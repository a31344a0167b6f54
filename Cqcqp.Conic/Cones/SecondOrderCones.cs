using System.Runtime.InteropServices;
using Cqcqp.Conic.Systems;

namespace Cqcqp.Conic.Cones;

/// <summary>
/// All second-order cones. In their Jordan algebra sym(a x b) is (a·x)b + (b·x)a − (a·Jb)Jx, with J = diag(1, −1, …, −1),
/// and the inverse of s is Js / (s·Js).
/// </summary>
internal sealed class SecondOrderCones(ProblemRows rows) : Cone
{
    private readonly List<int> _members = [];
    private readonly List<int> _localVariables = [];
    private readonly List<double> _lorentzGrams = [];
    private SecondOrderShape[] _shapes = [];
    private int[] _memberCounts = [];
    private int[] _placeOf = [];
    private double[] _slack = [];
    private double[] _dual = [];
    private double[] _inverse = [];
    private double[] _targets = [];
    private double[] _curvatures = [];
    private double[] _scratch = [];
    private int _firstRow;
    private int _firstGroup;

    public void Load(ConicProblem problem, Coupling coupling)
    {
        _shapes = problem.SecondOrderCones;
        Degree = _shapes.Length;
        _firstRow = problem.EqualityCount + problem.InequalityCount;
        _firstGroup = coupling.GroupCount;
        int rowCount = Degree == 0 ? 0 : _shapes[^1].Offset + _shapes[^1].Dimension - _firstRow;
        Buffers.Grow(ref _inverse, rowCount);
        Buffers.Grow(ref _targets, rowCount);
        Buffers.Grow(ref _curvatures, Degree);
        Buffers.Grow(ref _memberCounts, Degree);
        Buffers.Grow(ref _placeOf, problem.VariableCount).Fill(-1);
        _localVariables.Clear();
        _lorentzGrams.Clear();
        FactorWork = SolveWork = 0;
        for (int cone = 0; cone < Degree; cone++)
        {
            _members.Clear();
            foreach (int variable in rows.Variables(_shapes[cone].Offset, _shapes[cone].Dimension))
            {
                if (_placeOf[variable] < 0)
                {
                    _placeOf[variable] = _members.Count;
                    _members.Add(variable);
                }

                _localVariables.Add(_placeOf[variable]);
            }

            foreach (int variable in _members)
            {
                _placeOf[variable] = -1;
            }

            int count = _memberCounts[cone] = _members.Count;
            coupling.Add(CollectionsMarshal.AsSpan(_members), GroupKind.Columns);
            Buffers.Grow(ref _scratch, checked((2 * count) + BlockShape.Triangle(count)));
            AddLorentzGram(_shapes[cone], count);
            FactorWork += (100.0 * _shapes[cone].Dimension) + (10.0 * count * count);
            SolveWork += 100.0 * _shapes[cone].Dimension;
        }
    }

    public override bool Prepare(double[] slack, double[] dual)
    {
        _slack = slack;
        _dual = dual;
        for (int cone = 0; cone < Degree; cone++)
        {
            (int offset, int dimension) = _shapes[cone];
            ReadOnlySpan<double> s = slack.AsSpan(offset, dimension);
            ReadOnlySpan<double> z = dual.AsSpan(offset, dimension);
            double determinant = Lorentz(s, s);
            if (!(s[0] > 0 && z[0] > 0 && determinant > 0 && Lorentz(z, z) > 0))
            {
                return false;
            }

            Span<double> w = _inverse.AsSpan(offset - _firstRow, dimension);
            double reciprocal = 1 / determinant;
            for (int i = 0; i < w.Length; i++)
            {
                w[i] = (i == 0 ? s[i] : -s[i]) * reciprocal;
            }

            _curvatures[cone] = Lorentz(z, w);
        }

        return true;
    }

    public override void AddSchur(NewtonSystem system, CancellationToken cancellation)
    {
        ReadOnlySpan<int> locals = CollectionsMarshal.AsSpan(_localVariables);
        ReadOnlySpan<double> grams = CollectionsMarshal.AsSpan(_lorentzGrams);
        for (int cone = 0; cone < Degree; cone++)
        {
            int count = _memberCounts[cone];
            Span<double> work = _scratch.AsSpan(0, (2 * count) + BlockShape.Triangle(count));
            work[..(2 * count)].Clear();
            Span<double> dualImage = work[..count];
            Span<double> inverseImage = work.Slice(count, count);
            Span<double> matrix = work[(2 * count)..];
            (int offset, int dimension) = _shapes[cone];
            for (int row = offset; row < offset + dimension; row++)
            {
                ReadOnlySpan<double> values = rows.Values(row);
                for (int t = 0; t < values.Length; t++)
                {
                    dualImage[locals[t]] += values[t] * _dual[row];
                    inverseImage[locals[t]] += values[t] * _inverse[row - _firstRow];
                }

                locals = locals[values.Length..];
            }

            for (int t = 0, place = 0; t < count; t++)
            {
                for (int u = t; u < count; u++, place++)
                {
                    matrix[place] =
                        (dualImage[t] * inverseImage[u]) + (inverseImage[t] * dualImage[u]) - (_curvatures[cone] * grams[place]);
                }
            }

            grams = grams[matrix.Length..];
            system.AddPacked(_firstGroup + cone, matrix);
        }
    }

    public override void SetTarget(double mu, double weight, double[] slackDirection, double[] dualDirection)
    {
        foreach ((int offset, int dimension) in _shapes)
        {
            ReadOnlySpan<double> ds = slackDirection.AsSpan(offset, dimension);
            ReadOnlySpan<double> dz = dualDirection.AsSpan(offset, dimension);
            ReadOnlySpan<double> w = _inverse.AsSpan(offset - _firstRow, dimension);
            Span<double> target = _targets.AsSpan(offset - _firstRow, dimension);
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
            Array.Copy(_targets, 0, result, _firstRow, _shapes[^1].Offset + _shapes[^1].Dimension - _firstRow);
            return;
        }

        for (int cone = 0; cone < Degree; cone++)
        {
            (int offset, int dimension) = _shapes[cone];
            Span<double> output = result.AsSpan(offset, dimension);
            ReadOnlySpan<double> w = _inverse.AsSpan(offset - _firstRow, dimension);
            TripleProduct(_dual.AsSpan(offset, dimension), x.AsSpan(offset, dimension), w, _curvatures[cone], output);
            for (int i = 0; targeted && i < output.Length; i++)
            {
                output[i] += _targets[offset - _firstRow + i];
            }
        }
    }

    public override double StepLength(bool dual, double[] direction, double limit, double tolerance)
    {
        double[] points = dual ? _dual : _slack;
        foreach ((int offset, int dimension) in _shapes)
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
        int start = _lorentzGrams.Count;
        CollectionsMarshal.SetCount(_lorentzGrams, checked(start + BlockShape.Triangle(count)));
        Span<double> gram = CollectionsMarshal.AsSpan(_lorentzGrams)[start..];
        gram.Clear();
        ReadOnlySpan<int> locals =
            CollectionsMarshal.AsSpan(_localVariables)[^rows.Variables(shape.Offset, shape.Dimension).Length..];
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
