using Cqcqp.Conic.LowRank;

namespace Cqcqp.Tests.Conic;

/// <summary>
/// On an odd cycle the sum of X over the edges is least at −n·cos(π/n), and with the cycle's inequality at 2 − n.
/// </summary>
public class LowRankTests
{
    [Theory]
    [InlineData(5, false)]
    [InlineData(21, false)]
    [InlineData(37, true)]
    public void AnOddCycleReachesItsKnownBounds(int order, bool isDouble)
    {
        ILowRankSolver solver = isDouble ? new LowRankSolver<double>() : new LowRankSolver<float>();
        var (problem, rows, random) = (Cycle(order), new EntryRows(), new Random(order));

        // From rank one, where only new columns lead on.
        solver.Load(problem, [.. Enumerable.Range(0, order).Select(_ => random.NextDouble() - 0.5)]);
        double plain = -order * Math.Cos(Math.PI / order);
        Assert.InRange(Bound(solver, problem, rows), plain - 1e-3, plain);
        AddCycleRow(rows, order);
        Assert.InRange(Bound(solver, problem, rows), 2 - order - 1e-2, 2 - order);
    }

    [Fact]
    public void NoMultipliersProveMoreThanTheOptimum()
    {
        var (problem, rows, random, certificate) = (Cycle(7), new EntryRows(), new Random(1), new SphereCertificate());
        AddCycleRow(rows, 7);
        for (int trial = 0; trial < 300; trial++)
        {
            double Noise() => trial == 0 ? double.NaN : Math.Pow(10, -(trial % 12)) * (random.NextDouble() - 0.5);
            certificate.Load(problem, rows, new(0, 0, [1 + Noise()], [.. Enumerable.Range(0, 7).Select(_ => Noise())]));
            Assert.True(certificate.Bound(certificate.Examine().Estimate) <= -5);
            Assert.False(certificate.Proves(Math.BitIncrement(-5)));
        }

        Assert.True(certificate.Proves(-5 - 1e-6));
    }

    private static double Bound(ILowRankSolver solver, SphereProblem problem, EntryRows rows)
    {
        var certificate = new SphereCertificate();
        SlackSpectrum spectrum = null;
        for (int round = 0; round < 40; round++)
        {
            certificate.Load(problem, rows, solver.Run(rows, 20, 1, spectrum, CancellationToken.None));
            spectrum = certificate.Examine();
        }

        return certificate.Bound(spectrum.Estimate);
    }

    private static SphereProblem Cycle(int order)
    {
        double[] costs = new double[order * order];
        for (int vertex = 0; vertex < order; vertex++)
        {
            costs[(vertex * order) + ((vertex + 1) % order)] = costs[((vertex + 1) % order * order) + vertex] = 0.5;
        }

        return new(order, costs, [.. Enumerable.Range(0, order)], new bool[order]);
    }

    private static void AddCycleRow(EntryRows rows, int order)
    {
        for (int vertex = 0; vertex < order; vertex++)
        {
            rows.AddTerm(vertex, (vertex + 1) % order, 1);
        }

        rows.EndRow(order - 2, 0);
    }
}
