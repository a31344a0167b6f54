using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Real;

namespace Cqcqp.Tests.Core.Real;

/// <summary>No rewriting, cut or tightening of the box formulation loses a feasible point.</summary>
public sealed class BoxValidityTests
{
    [Fact]
    public void TheRealModelHasTheSameFeasiblePoints()
    {
        int[] seen = [0, 0];
        RealCase.ForAll(400, random =>
        {
            Interval Arc()
            {
                double lower = 20 * (random.NextDouble() - 0.5);
                return new(lower, lower + (6.2 * Math.Sqrt(random.NextDouble())));
            }

            Complex Number() => new((2 * random.NextDouble()) - 1, (2 * random.NextDouble()) - 1);
            var builder = new ModelBuilder();
            var u = builder.AddComplex("u", magnitude: (0.2, 1.2), phase: Arc());
            var v = builder.AddComplex("v", real: (-0.9, 1), imaginary: (-1, 0.9));
            var t = builder.AddReal("t", (-1, 1));
            builder.AddPhaseDifference("angle", u, v, Arc());
            builder.AddDisc("disc", (Number() * u * v) + (Number() * t * u.Conjugate()), 1);
            builder.AddBox("box", (Number() * v * v) + (Number() * u * v.Conjugate()) + (Number() * t), (-1, 1), (-1, 1));
            builder.Maximize(((Number() * u * u) + (Number() * v * t) + (Number() * v.Conjugate())).Real);
            var model = builder.Build();
            var real = RealSplit.Of(model);
            Complex[] point = [Number(), Number(), Number().Real];
            double[] parts = real.Split(point);
            bool isFeasible = real.Variables.Select((variable, k) => variable.Range.Distance(parts[k])).Max() == 0
                && real.Rows.All(row => row.Range.Distance(row.Function.Evaluate(parts)) < 1e-12)
                && real.Norms.All(
                    norm => Math.Sqrt(norm.Entries.Sum(entry => Math.Pow(entry.Evaluate(parts), 2))) <= norm.Limit.Constant);
            Assert.Equal(model.Check(point).MaxViolation == 0, isFeasible);
            Assert.Equal(-model.Check(point).Objective, real.Cost.Evaluate(parts), 1e-12);
            Assert.Equal(point, real.Join(parts));
            seen[isFeasible ? 1 : 0]++;
        });
        Assert.All(seen, count => Assert.True(count > 40));
    }

    [Fact]
    public void PropagationKeepsAFeasiblePoint()
    {
        int narrowed = 0;
        RealCase.ForAll(400, random =>
        {
            var sample = new RealCase(random, random.Next(1, 5), random.Next(1, 4));
            var presolved =
                new SplitModel(RealSplit.Of(sample.ToModel(boundsAsRows: true)), double.PositiveInfinity, isPlain: true);
            var ranges = Around(sample, presolved, sample.Point);
            for (int k = 0; k < ranges.Count; k++)
            {
                ranges[k] = sample.IsBinary[k] || random.Next(4) > 0 ? ranges[k] : Interval.AtLeast(ranges[k].Lower);
            }

            var before = ranges.Clone();
            Assert.True(presolved.CreateFbbt().Tighten(ranges, sample.Cost(sample.Point) + 1e-13));
            AssertHolds(ranges, sample.Point);
            narrowed += ranges.ChangesFrom(before).Length > 0 ? 1 : 0;
        });
        Assert.True(narrowed > 100);
    }

    [Fact]
    public void AStopCutsTheSearchForCutsShort()
    {
        var (whole, stopped) = (0, 0);
        RealCase.ForAll(30, random =>
        {
            var sample = new RealCase(random, 6, 3);
            var (lifting, point) = Lift(sample, RelaxationKind.Auto);
            var relaxation = new BoxRelaxation(lifting, Around(sample, lifting.Presolved, point));
            double[] columns = [.. Enumerable.Range(0, relaxation.Frame.ColumnCount).Select(_ => sample.Signed())];
            whole += relaxation.Separator.Violated(columns, 1e-3, withTangents: false, CancellationToken.None).Length;
            stopped += relaxation.Separator.Violated(columns, 1e-3, withTangents: false, new(canceled: true)).Length;
        });
        Assert.True(stopped < whole, $"{stopped} of {whole}");
    }

    [Fact]
    public void EveryRowHoldsAtAFeasiblePoint()
    {
        var kinds = new HashSet<RowKind>();
        RealCase.ForAll(300, random =>
        {
            var sample = new RealCase(random, random.Next(2, 7), random.Next(4));
            var (lifting, point) = Lift(sample, (RelaxationKind)random.Next(4));
            var relaxation = new BoxRelaxation(lifting, Around(sample, lifting.Presolved, point));

            // Points all over the box of the columns violate cuts of every kind.
            for (int trial = 0; trial < 4; trial++)
            {
                double[] columns = [.. Enumerable.Range(0, relaxation.Frame.ColumnCount).Select(_ => sample.Signed())];
                int first = relaxation.Cuts.Count;
                relaxation.Separator.Separate(columns, 1e-3, 10_000, relaxation.Cuts, CancellationToken.None);
                Assert.All(relaxation.Cuts.Skip(first), cut => Assert.True(cut.Evaluate(columns) < 0));
            }

            var problem = new BoxProblem(relaxation, new(relaxation, eliminate: random.Next(2) == 0), new(), sample.Cost(point));
            double[] lifted = relaxation.ToColumns(point);
            Assert.False(relaxation.IsInfeasible);
            Assert.InRange(sample.Cost(point) - relaxation.Cost.Evaluate(lifted), -1e-10, 1e-9);
            foreach (var row in problem.Rows)
            {
                kinds.Add(RowKey.Kind(row.Key));
                Assert.InRange(row.Evaluate(lifted), -1e-8, row.IsEquality ? 1e-8 : double.MaxValue);
            }

            foreach (var cone in relaxation.Cones)
            {
                double norm = Math.Sqrt(cone.Skip(1).Sum(entry => Math.Pow(entry.Evaluate(lifted), 2)));
                Assert.InRange(norm, 0, cone[0].Evaluate(lifted) + 1e-9);
            }
        });
        Assert.Equal(Enum.GetValues<RowKind>().Except([RowKind.Outer, RowKind.Stored]), kinds.Order());
    }

    [Fact]
    public void TighteningByTheRelaxationKeepsAFeasiblePoint()
    {
        int narrowed = 0;
        RealCase.ForAll(120, random =>
        {
            var sample = new RealCase(random, random.Next(2, 5), random.Next(1, 4));
            var (lifting, point) = Lift(sample, RelaxationKind.Auto);
            var ranges = Around(sample, lifting.Presolved, point);
            var before = ranges.Clone();
            var relaxation = new BoxRelaxation(lifting, ranges);
            var engine = new BoxEngine();
            double cutoff = sample.Cost(point) + 1e-9;
            var solution =
                CuttingLoop.Run(relaxation, engine, new(ranges, double.PositiveInfinity), 1e-7, CancellationToken.None);
            Assert.InRange(solution.Bound, double.MinValue, cutoff);

            var tightener = new BoxTightener(relaxation, engine, ranges, cutoff);
            tightener.ByReducedCosts(solution);
            tightener.ByObbt(solution, relaxation.Frame.FreeVariables, double.PositiveInfinity, CancellationToken.None);
            Assert.False(tightener.IsEmpty);
            AssertHolds(ranges, point);
            narrowed += ranges.ChangesFrom(before).Length > 0 ? 1 : 0;
        });
        Assert.True(narrowed > 40);
    }

    [Fact]
    public void TheAuditCatchesACutThatIsTooDeep()
    {
        var builder = new ModelBuilder();
        builder.Minimize(builder.AddReal("x", (0, 1)) * builder.AddReal("y", (0, 1)));
        var formulation = (RealFormulation)RealFormulation.Create(builder.Build(), new() { Relaxation = RelaxationKind.Rlt }, 1);
        var relaxation = new BoxRelaxation(formulation.Lifting, formulation.InitialRanges);
        var cut = relaxation.CutRows.Row(RowKey.Product(new(0, Side.Lower), new(1, Side.Lower)))!;
        var audit = new Audit([0, 0.3], 0);
        foreach (double error in (double[])[0, 1e-4])
        {
            Assert.Empty(audit.Findings);
            relaxation.Cuts.Add(cut with { Constant = cut.Constant - error });
            BoxAudit.CheckRows(audit, [0, 0.3], new(relaxation, new(relaxation, eliminate: true), new()));
        }

        Assert.Contains("Product", Assert.Single(audit.Findings), StringComparison.Ordinal);
    }

    private static void AssertHolds(Ranges ranges, double[] point) =>
        Assert.All(point.Index(), at => Assert.InRange(ranges[at.Index].Distance(at.Item), 0, 1e-7 * (1 + Math.Abs(at.Item))));

    /// <summary>A lifting of the sample, and its point moved to the ends where the presolve asks for that.</summary>
    private static (RealLifting Lifting, double[] Point) Lift(RealCase sample, RelaxationKind kind)
    {
        bool isPlain = kind != RelaxationKind.Auto;
        var presolved = new SplitModel(RealSplit.Of(sample.ToModel()), double.PositiveInfinity, isPlain);
        double[] point = [.. sample.Point];
        new CoordinateDescent(presolved).Improve(point, endsOnly: true);
        Assert.True(sample.Cost(point) <= sample.Cost(sample.Point) + 1e-12);
        return isPlain || sample.Random.Next(3) > 0
            ? (RealLifting.Semidefinite(presolved, kind, RealLifting.FindCliques(presolved, isPlain)), point)
            : (RealLifting.Polyhedral(presolved), point);
    }

    /// <summary>The ranges of some node that holds the point.</summary>
    private static Ranges Around(RealCase sample, SplitModel presolved, double[] point) =>
        new([.. sample.Ranges.Select((range, k) =>
            sample.Random.Next(2) == 0 ? range
            : presolved.AtEnds[k] ? Interval.Exactly(point[k])
            : new Interval(sample.In((range.Lower, point[k])), sample.In((point[k], range.Upper))))]);
}
