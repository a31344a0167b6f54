namespace Cqcqp.Core.Hermitian;

/// <summary>Gives moments to the stars where Y is furthest from rank one.</summary>
internal static class StarSeparator
{
    // Each takes over half a megabyte, and more time than all the rest of its bus.
    private const int MostStars = 1000;

    public static void Separate(HermitianFormulation formulation, GapAnalysis analysis, CutSet cuts)
    {
        double ShareOf(Star star) => star.Rim.Sum(far => analysis.ShareOfPair(formulation.Model.FindPair(star.Hub, far)));
        foreach (var star in formulation.Stars.Values.OrderByDescending(ShareOf).Take(MostStars))
        {
            cuts.AddStar(star);
        }
    }
}
