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
    WholeCost = 1 << 14,
    LeastNorm = 1 << 15,
    BallNarrowing = 1 << 16,
    ThinCliques = 1 << 17,
    StarMoments = 1 << 18,
    NodeSimplex = 1 << 19,
    RoundingCuts = 1 << 20,
    CycleCuts = 1 << 21,
    PrimalHeuristics = 1 << 22,
    IntegerPresolve = 1 << 23,
    Diving = 1 << 24,
    NeighbourhoodSearch = 1 << 25,
}
