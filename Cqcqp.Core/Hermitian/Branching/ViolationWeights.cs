namespace Cqcqp.Core.Hermitian;

/// <summary>How much it matters that each pair is not rank one, and that each lifted product differs from the true one.</summary>
internal sealed class ViolationWeights
{
    // Relative to the largest coefficient. A pair that is in no function must still be able to draw the branching.
    private const double OfUnusedPair = 1e-6;
    private const double OfAnchoredPair = 1;
    private const double OfDerivedPair = 1e3;

    private readonly PolarModel _model;
    private readonly double[] _ofPairs;

    public ViolationWeights(PolarModel model)
    {
        _model = model;
        _ofPairs = new double[model.Pairs.Count];
        OfProducts = new double[model.Products.Count];
        foreach (var function in model.Functions)
        {
            foreach (var (pair, coefficient) in function.Pairs)
            {
                _ofPairs[pair] = Math.Max(_ofPairs[pair], coefficient.Magnitude);
            }

            foreach (var (product, coefficient) in function.Products)
            {
                bool isSquare = model.Products[product].First == model.Products[product].Second;
                bool isConvexCost = isSquare && coefficient > 0 && ReferenceEquals(function, model.Cost);
                OfProducts[product] += isConvexCost ? 0 : Math.Abs(coefficient);
            }
        }

        double unit = _ofPairs.DefaultIfEmpty().Max() is > 0 and double largest ? largest : 1;
        for (int pair = 0; pair < _ofPairs.Length; pair++)
        {
            var (first, second) = model.Pairs[pair];
            double typical = IsDerived(first) ? OfDerivedPair : second == model.Anchor ? OfAnchoredPair : OfUnusedPair;
            _ofPairs[pair] = _ofPairs[pair] > 0 ? _ofPairs[pair] : typical * unit;
        }
    }

    public double[] OfProducts { get; }

    /// <summary>A pair of derived phasors matters as far as both are held up by their lower bounds.</summary>
    public double[] OfPairs(RelaxedPoint relaxed)
    {
        double[] pressures = new double[_model.PhasorCount];
        var origins = relaxed.Problem.Origins;
        for (int row = 0; row < origins.Length; row++)
        {
            int phasor = origins[row].Index - _model.SquareRange(0);
            if (origins[row].Source == RowSource.LowerEnd && phasor >= 0 && phasor < pressures.Length && IsDerived(phasor))
            {
                pressures[phasor] = Math.Sqrt(Math.Max(0, relaxed.Result.InequalityMultiplier(row) * relaxed.Square(phasor)));
            }
        }

        double largest = pressures.Max();
        double Share(int phasor) => IsDerived(phasor) ? 0.1 + (pressures[phasor] / largest) : 1;
        return largest > 0
            ? [.. _model.Pairs.Select((pair, index) => _ofPairs[index] * Share(pair.First) * Share(pair.Second))]
            : _ofPairs;
    }

    private bool IsDerived(int phasor) => _model.PhasorVariables[phasor] < 0 && phasor != _model.Anchor;
}
