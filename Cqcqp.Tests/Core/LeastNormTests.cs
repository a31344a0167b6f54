using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Core;

public class LeastNormTests
{
    /// <summary>
    /// The users hear x + y turned by each twelfth root of unity. The best beam has y = 0 and |x| = 1, since the mean of their
    /// powers is |x|² + |y|².
    /// </summary>
    [Theory]
    [InlineData(2, 0, 1.0)]
    [InlineData(2, 1e6, 1e6 + 1)]
    [InlineData(0.5, 0, null)]
    public void ABeamForUsersAllAroundNeedsUnitPower(double antennaLimit, double constant, double? optimum)
    {
        var builder = new ModelBuilder();
        var x = builder.AddComplexVector("x", 2, magnitude: (0, antennaLimit));
        foreach (var (user, turn) in Constellation.Psk(12).Index())
        {
            builder.AddConstraint($"user{user}", (x[0] + (turn * x[1])).AbsSquared(), Interval.AtLeast(1));
        }

        builder.Minimize(Forms.NormSquared(x) + constant);
        var result = Audited.Solve(builder.Build(), new() { NodeLimit = 100_000 });
        Assert.Equal(LiftingKind.LeastNorm, result.Lifting);
        Assert.Equal(optimum is null ? SolveStatus.Infeasible : SolveStatus.Optimal, result.Status);
        Assert.Equal(optimum ?? 0, result.Objective ?? 0, 1e-4 * (optimum ?? 0));
    }
}
