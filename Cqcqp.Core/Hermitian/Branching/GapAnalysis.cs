using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// Attributes a node's gap to its ranges. A pair or flow that is not rank one is weighted by the multipliers of
/// its cuts and by its part in the violation of the constraints; each of its ranges then takes the share of that weight
/// that its width contributes to the slack of the cuts.
/// </summary>
internal sealed class GapAnalysis
{
    // A binding cut's multiplier prices its slack in units of cost, so those prices sum to about the gap and lead. But they are
    // zero until the cuts are tight enough to bind, so the shares of the gap below are handed out by violation as well. They
    // only rank ranges; no bound depends on them.

    /// <summary>A line's cuts cost no fill and bind first, so lines get most.</summary>
    private const double ByLineViolation = 0.15;

    /// <summary>Each pair lies in the flows of both its hubs, so a wider flow gets half as much.</summary>
    private const double ByWideViolation = 0.07;

    /// <summary>
    /// Beside flows, pair cuts seldom bind. They get enough for a sector to be chosen once the flows are tight.
    /// </summary>
    private const double ByViolationBesideFlows = 0.05;

    /// <summary>Without flows, pairs take the three shares above together.</summary>
    private const double ByViolationWithoutFlows = 0.3;

    /// <summary>Of all scores. Small, so that lines without a violation only fill what is left of a round of OBBT.</summary>
    private const double ByRoomLeft = 0.1;

    /// <summary>An interior-point solution keeps a binary about this far from its bound.</summary>
    private const double InteriorFraction = 1e-6;

    private readonly HermitianFormulation _formulation;
    private readonly PolarModel _model;
    private readonly RelaxedPoint _relaxed;
    private readonly Ranges _ranges;
    private readonly double[] _shares;

    public GapAnalysis(HermitianFormulation formulation, RelaxedPoint relaxed, Ranges ranges, double gap)
    {
        _formulation = formulation;
        _model = formulation.Model;
        _relaxed = relaxed;
        _ranges = ranges;
        Scores = new double[ranges.Count];
        Violations = [.. Enumerable.Range(0, _model.Pairs.Count).Select(relaxed.Violation)];
        double[] weighted = [.. Violations.Zip(formulation.Weights.OfPairs(relaxed), (violation, weight) => violation * weight)];
        double total = weighted.Sum();
        _shares = Array.ConvertAll(weighted, violation => total > 0 ? violation / total : 0);
        ScorePairsAndFlows(gap);
        ScoreReals(gap);
    }

    /// <summary>For each range, a guess of how much of the gap its width causes.</summary>
    public double[] Scores { get; }

    /// <summary>The smaller eigenvalue of each pair's block.</summary>
    public double[] Violations { get; }

    /// <summary>The part of the violation of the constraints that lies on a flow's pairs.</summary>
    public double ShareOf(int flow) => _model.Flows[flow].Real.Pairs.Sum(term => _shares[term.Pair]);

    public double ShareOfPair(int pair) => _shares[pair];

    /// <summary>
    /// The scores of the ranges that are not fixed, with a little for every line on which the violation could reappear once
    /// the others are tight.
    /// </summary>
    public double[] ObbtScores()
    {
        double[] room = new double[Scores.Length];
        for (int flow = 0; flow < _model.Flows.Count; flow++)
        {
            for (int part = 0; part < 2 && _model.Flows[flow] is { IsLine: true, HasBox: true }; part++)
            {
                int range = _model.FlowRange(flow, part == 1);
                room[range] = Spread(range) / Math.Sqrt(_model.Flows[flow].Stiffness);
            }
        }

        double weight = room.Sum() > 0 ? ByRoomLeft * Scores.Sum() / room.Sum() : 0;
        return [.. Scores.Select((score, range) => _formulation.IsFixed(range) ? 0 : score + (weight * room[range]))];
    }

    private void ScorePairsAndFlows(double gap)
    {
        double pairShare = _model.Flows.Count > 0 ? ByViolationBesideFlows : ByViolationWithoutFlows;
        for (int pair = 0; pair < _shares.Length; pair++)
        {
            ScorePair(pair, pairShare * gap * _shares[pair]);
        }

        for (int flow = 0; flow < _model.Flows.Count; flow++)
        {
            if (_model.Flows[flow].HasBox && _formulation.CanCut(flow))
            {
                ScoreFlow(flow, (_model.Flows[flow].IsLine ? ByLineViolation : ByWideViolation) * gap * ShareOf(flow));
            }
        }

        var origins = _relaxed.Problem.Origins;
        for (int row = 0; row < origins.Length; row++)
        {
            var (source, index, scale) = origins[row];
            double price = scale * _relaxed.Result.InequalityMultiplier(row);
            if (source == RowSource.PairCut)
            {
                var (first, second) = _model.Pairs[index];
                double rankOne = Math.Sqrt(_relaxed.Square(first) * _relaxed.Square(second));
                double shortfall = rankOne - _relaxed.Product(index).Magnitude;
                ScorePair(index, price * Math.Max(0, shortfall));
            }
            else if (source == RowSource.CurrentCut)
            {
                double needed = SquaredPower(index) / Value(_model.SquareRange(_model.Flows[index].Hub));
                ScoreFlow(index, price * Math.Max(0, _formulation.Space.Currents[index].Evaluate(_relaxed.Columns) - needed));
            }
        }
    }

    private void ScoreReals(double gap)
    {
        double[] columns = _relaxed.Columns;
        double ShareLeft(int real) => _ranges[real].Width / Math.Max(_formulation.InitialRanges[real].Width, double.Epsilon);
        for (int product = 0; product < _model.Products.Count; product++)
        {
            var (first, second) = _model.Products[product];
            double miss = _formulation.Space.Products[product].Evaluate(columns) - (columns[first] * columns[second]);
            double error = _formulation.Weights.OfProducts[product] * Math.Abs(miss);
            Scores[first] += error * ShareLeft(first);
            Scores[second] += error * ShareLeft(second);
        }

        foreach (int integer in _model.Integers)
        {
            Scores[integer] += gap * Math.Max(0, Math.Abs(columns[integer] - Math.Round(columns[integer])) - InteriorFraction);
        }
    }

    private void ScorePair(int pair, double weight)
    {
        int sector = _model.SectorRange(pair);
        if (!PairHull.IsConvex(_ranges[sector]))
        {
            Scores[sector] += weight;
            return;
        }

        int first = _model.SquareRange(_model.Pairs[pair].First);
        int second = _model.SquareRange(_model.Pairs[pair].Second);
        Apportion(weight, (sector, Spread(sector)), (first, RelativeSpread(first)), (second, RelativeSpread(second)));
    }

    private void ScoreFlow(int flow, double weight)
    {
        int real = _model.FlowRange(flow, false);
        int imaginary = _model.FlowRange(flow, true);
        int square = _model.SquareRange(_model.Flows[flow].Hub);
        if (!CurrentCuts.Apply(_ranges[square]))
        {
            Scores[square] += weight;
            return;
        }

        double onSquare = SquaredPower(flow) * Spread(square) / (_ranges[square].Lower * _ranges[square].Upper);

        // Where the disc is tighter than the box, the room left is that up to the disc.
        double inDisc = Math.Pow(_model.Flows[flow].Radius, 2) - SquaredPower(flow);
        double inBox = Math.Max(Spread(real) + Spread(imaginary), double.Epsilon);
        double room = _model.Flows[flow].HasBox ? Math.Clamp(inDisc / inBox, 0, 1) : 0;
        Apportion(weight, (real, room * Spread(real)), (imaginary, room * Spread(imaginary)), (square, onSquare));
    }

    private void Apportion(double weight, params ReadOnlySpan<(int Range, double Error)> causes)
    {
        double total = 0;
        foreach (var cause in causes)
        {
            total += cause.Error;
        }

        foreach (var (range, error) in causes)
        {
            Scores[range] += total > 0 ? weight * error / total : 0;
        }
    }

    private double SquaredPower(int flow) =>
        Math.Pow(Value(_model.FlowRange(flow, false)), 2) + Math.Pow(Value(_model.FlowRange(flow, true)), 2);

    /// <summary>The spread of a magnitude over its square, which compares with that of a phase.</summary>
    private double RelativeSpread(int square)
    {
        double sumOfEnds = Math.Sqrt(Math.Max(0, _ranges[square].Lower)) + Math.Sqrt(_ranges[square].Upper);
        return Spread(square) > 0 ? Spread(square) / (Value(square) * sumOfEnds * sumOfEnds) : 0;
    }

    /// <summary>The largest variance that a quantity with the relaxed value as its mean can have in its range.</summary>
    private double Spread(int range) => (Value(range) - _ranges[range].Lower) * (_ranges[range].Upper - Value(range));

    private double Value(int range) => _relaxed.ValueIn(range, _ranges[range]);
}
