namespace Cqcqp.Core.Hermitian;

/// <summary>Gives moments to the stars where Y is furthest from rank one.</summary>
internal static class StarSeparator
{
    /// <summary>Adds stars until there are at most so many.</summary>
    public static void Separate(HermitianFormulation formulation, GapAnalysis analysis, CutSet cuts, int most)
    {
        double ShareOf(Star star) => star.Rim.Sum(far => analysis.ShareOfPair(formulation.Model.FindPair(star.Hub, far)));
        var wanted = formulation.Stars.Values
            .Where(star => !cuts.HasStar(star.Hub))
            .OrderByDescending(ShareOf)
            .Take(most - cuts.Stars.Length);
        foreach (var star in wanted)
        {
            cuts.AddStar(star);
        }
    }
}
