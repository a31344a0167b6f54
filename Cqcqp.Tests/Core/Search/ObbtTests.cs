using Cqcqp.Bench.Verification;

namespace Cqcqp.Tests.Core.Search;

public class ObbtTests
{
    /// <summary>This case tightens the sector between a bus and a multiple of it, whose Im Y has no terms.</summary>
    [Fact]
    public void ASectorWithoutANeighbourhoodIsLeftAlone()
    {
        var draw = new Draw(203663895);
        Claims.Named("obbt-neighbourhoods").Body(draw);
        Assert.Contains("range = 35", draw.Description, StringComparison.Ordinal);
    }
}
