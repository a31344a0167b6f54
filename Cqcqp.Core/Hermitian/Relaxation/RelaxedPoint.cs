using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Conic.Chordal;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Hermitian;

/// <summary>A solved relaxation, read in the terms of the model.</summary>
internal sealed class RelaxedPoint(
    HermitianFormulation formulation,
    CliquePattern pattern,
    LiftedProblem problem,
    ConicResult result,
    Certificate? certificate = null)
{
    private readonly PolarModel _model = formulation.Model;
    private readonly LiftedSpace _space = formulation.Space;

    public CliquePattern Pattern => pattern;

    public LiftedProblem Problem => problem;

    public ConicResult Result => result;

    /// <summary>Present when a proof is written. The bound is then the one that it proves.</summary>
    public Certificate? Certificate => certificate;

    public double Bound { get; } = certificate?.Bound ?? problem.ProvenBound(result);

    public double[] Columns { get; } = problem.ToColumns(result.Point.AsSpan());

    /// <summary>By columns, an earlier iterate that costs a little less than the cutoff, from which OBBT starts.</summary>
    public double[] InnerPoint { get; init; } = [];

    public double Square(int phasor) => Math.Max(0, _space.Square(phasor).Evaluate(Columns));

    public Complex Product(int pair) =>
        new(_space.Pairs[pair].Real.Evaluate(Columns), _space.Pairs[pair].Imaginary.Evaluate(Columns));

    /// <summary>The value of the quantity that a range bounds, moved into it; for a sector, a phase.</summary>
    public double ValueIn(int index, Interval range)
    {
        double value = _model.IsSector(index)
            ? range.Middle + Math.IEEERemainder(Product(index - _model.SectorRange(0)).Phase - range.Middle, Math.Tau)
            : _space.Values[index].Evaluate(Columns);
        return Math.Max(range.Lower, Math.Min(range.Upper, value));
    }

    public double Violation(int pair)
    {
        var (first, second) = _model.Pairs[pair];
        return Math.Max(0, PairHull.Violation(Square(first), Square(second), Product(pair).Magnitude));
    }

    /// <summary>The point of the model that the rank-one completion suggests.</summary>
    public Complex[] Complete()
    {
        var vertices = RankOneCompletion.Complete(_model.PhasorCount, pattern.Cover, (i, j) =>
        {
            int column = i == j ? -1 : pattern.EntryColumn(j, i);
            return i == j ? (_model.IsVertex(i) ? Square(i) : 0) : new Complex(Columns[column], -Columns[column + 1]);
        });
        return formulation.ToPoint(vertices, Columns);
    }
}
