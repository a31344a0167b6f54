namespace Cqcqp.Core;

/// <summary>What the liftings do beyond the paper. The benchmarks leave each out to measure what it gives.</summary>
[Flags]
internal enum Techniques
{
    None = 0,
    LineCurrents = 1 << 0,
    BusCurrents = 1 << 1,
    NullCurrentElimination = 1 << 2,
    CostSquares = 1 << 3,
    Obbt = 1 << 4,
    Neighbourhoods = 1 << 5,
    MultiplierTightening = 1 << 6,
    RankOneForms = 1 << 7,
    StrongBranching = 1 << 8,
    DenseLifting = 1 << 9,
    LargeCliques = 1 << 10,
    SideProducts = 1 << 11,
    CircleSquares = 1 << 12,
    ProductPolygons = 1 << 13,
    SlackFixing = 1 << 14,
    WholeCost = 1 << 15,
    LeastNorm = 1 << 16,
    BallNarrowing = 1 << 17,
    ThinCliques = 1 << 26,
    StarMoments = 1 << 27,
    NodeSimplex = 1 << 22,
    RoundingCuts = 1 << 23,
    CycleCuts = 1 << 24,
    PrimalHeuristics = 1 << 18,
    IntegerPresolve = 1 << 19,
    Diving = 1 << 20,
    NeighbourhoodSearch = 1 << 21,
}
