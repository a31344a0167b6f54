using Cqcqp.Core.Cuts;
using Cqcqp.Core.Lifting.Polar;
using Cqcqp.Core.Relaxation.Polar;
using Cqcqp.Core.Search;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Branching.Polar;

/// <summary>
/// Shares the blame for a node's gap among its ranges. A pair or flow that is not rank one is weighted by the multipliers of
/// its cuts and by its part in the violation of the constraints; each of its ranges then takes the share of that weight
/// that its width contributes to the slack of the cuts.
/// </summary>
internal sealed class GapAnalysis
{
    private static double ViolationWeight => Knob.Get("VW", 0.3);
    private static double BusWeight => Knob.Get("BW", 1);

    private readonly PolarModel _model;
    private readonly RelaxedPoint _relaxed;
    private readonly Ranges _ranges;

    public GapAnalysis(PolarFormulation formulation, RelaxedPoint relaxed, Ranges ranges, double gap)
    {
        _model = formulation.Model;
        _relaxed = relaxed;
        _ranges = ranges;
        Scores = new double[ranges.Count];
        Violations = [.. Enumerable.Range(0, _model.Pairs.Count).Select(relaxed.Violation)];
        double[] productErrors = [.. Enumerable.Range(0, _model.Products.Count).Select(product => ProductError(formulation, product))];
        double total = Violations.Zip(formulation.PairWeights, (a, b) => a * b).Sum();
        Shares = [.. Violations.Zip(formulation.PairWeights, (violation, weight) => total > 0 ? violation * weight / total : 0)];

        double[] pairWeights = Array.ConvertAll(Shares, share => ViolationWeight * gap * share);
        double[] flowWeights = new double[_model.Flows.Count];
        for (int flow = 0; flow < flowWeights.Length; flow++)
        {
            flowWeights[flow] = ViolationWeight * gap * ShareOf(flow) * (!_model.Flows[flow].HasBox || !formulation.CanCut(flow) ? 0 : _model.Flows[flow].IsLine ? 1 : BusWeight);
        }

        AddMultipliers(formulation, pairWeights, flowWeights);
        for (int pair = 0; pair < pairWeights.Length; pair++)
        {
            BlamePair(pair, pairWeights[pair] * (_model.Flows.Count > 0 ? Knob.Get("PW", 0.3) : 1));
        }

        for (int flow = 0; flow < flowWeights.Length; flow++)
        {
            BlameFlow(flow, flowWeights[flow]);
        }

        for (int product = 0; product < productErrors.Length; product++)
        {
            var (first, second) = _model.Products[product];
            Scores[first] += productErrors[product] * ranges[first].Width / Math.Max(formulation.InitialRanges[first].Width, 1e-300);
            Scores[second] += productErrors[product] * ranges[second].Width / Math.Max(formulation.InitialRanges[second].Width, 1e-300);
        }

        foreach (int binary in _model.Binaries)
        {
            Scores[binary] += gap * Math.Max(0, Math.Min(relaxed.Columns[binary], 1 - relaxed.Columns[binary]) - 1e-6);
        }
    }

    /// <summary>For each range, a guess of how much of the gap its width causes.</summary>
    public double[] Scores { get; }

    /// <summary>The smaller eigenvalue of each pair's block.</summary>
    public double[] Violations { get; }

    /// <summary>Each pair's part in the violation of the constraints; they sum to one.</summary>
    public double[] Shares { get; }

    /// <summary>The scores, with a little for every line on which the violation could reappear once the others are tight.</summary>
    public double[] ScoresWithLatent()
    {
        double[] latent = new double[Scores.Length];
        for (int flow = 0; flow < _model.Flows.Count; flow++)
        {
            for (int part = 0; part < 2 && _model.Flows[flow] is { IsLine: true, HasBox: true }; part++)
            {
                int range = _model.FlowRange(flow, part == 1);
                latent[range] = Spread(range) / Math.Sqrt(_model.Flows[flow].Stiffness);
            }
        }

        double weight = latent.Sum() > 0 ? Knob.Get("LAT", 0.1) * Scores.Sum() / latent.Sum() : 0;
        return [.. Scores.Zip(latent, (score, room) => score + (weight * room))];
    }

    /// <summary>The part of the violation that lies on a flow's pairs.</summary>
    public double ShareOf(int flow) => _model.Flows[flow].Real.Pairs.Sum(term => Shares[term.Pair]);

    private double ProductError(PolarFormulation formulation, int product)
    {
        var (first, second) = _model.Products[product];
        double error = formulation.Space.Products[product].Evaluate(_relaxed.Columns) - (_relaxed.Columns[first] * _relaxed.Columns[second]);
        return formulation.ProductWeights[product] * Math.Abs(error);
    }

    private void AddMultipliers(PolarFormulation formulation, double[] pairWeights, double[] flowWeights)
    {
        var origins = _relaxed.Problem.Origins;
        for (int row = 0; row < origins.Length; row++)
        {
            var (source, index, scale) = origins[row];
            double price = scale * _relaxed.Result.InequalityMultiplier(row);
            if (source == RowSource.PairCut)
            {
                var (first, second) = _model.Pairs[index];
                double shortfall = Math.Sqrt(_relaxed.Square(first) * _relaxed.Square(second)) - _relaxed.Product(index).Magnitude;
                pairWeights[index] += price * Math.Max(0, shortfall) / (_model.Flows.Count > 0 ? Knob.Get("PW", 0.3) : 1);
            }
            else if (source == RowSource.CurrentCut)
            {
                double power = Math.Pow(Value(_model.FlowRange(index, false)), 2) + Math.Pow(Value(_model.FlowRange(index, true)), 2);
                double excess = formulation.Space.Currents[index].Evaluate(_relaxed.Columns) - (power / Value(_model.SquareRange(_model.Flows[index].Hub)));
                flowWeights[index] += price * Math.Max(0, excess);
            }
        }
    }

    private void BlamePair(int pair, double weight)
    {
        int sector = _model.SectorRange(pair);
        if (!PairHull.IsConvex(_ranges[sector]))
        {
            Scores[sector] += weight;
            return;
        }

        int first = _model.SquareRange(_model.Pairs[pair].First);
        int second = _model.SquareRange(_model.Pairs[pair].Second);
        double RelativeSpread(int square) => Spread(square) / Math.Pow(Math.Sqrt(Value(square)) * (_ranges[square].Root().Lower + _ranges[square].Root().Upper) + 1e-300, 2);
        Blame(weight, (sector, Spread(sector)), (first, RelativeSpread(first)), (second, RelativeSpread(second)));
    }

    private void BlameFlow(int flow, double weight)
    {
        int real = _model.FlowRange(flow, false);
        int imaginary = _model.FlowRange(flow, true);
        int square = _model.SquareRange(_model.Flows[flow].Hub);
        double power = Math.Pow(Value(real), 2) + Math.Pow(Value(imaginary), 2);
        double onSquare = power * Spread(square) / (_ranges[square].Lower * _ranges[square].Upper);
        double inBox = Spread(real) + Spread(imaginary);

        // Where the disc is tighter than the box, the room left is that up to the disc.
        double room = Math.Clamp((Math.Pow(_model.Flows[flow].Radius, 2) - power) / Math.Max(inBox, 1e-300), 0, 1);
        room = _model.Flows[flow].HasBox ? room : 0;
        Blame(weight, (real, room * Spread(real)), (imaginary, room * Spread(imaginary)), (square, onSquare));
    }

    private void Blame(double weight, params ReadOnlySpan<(int Range, double Error)> causes)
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

    /// <summary>The largest variance that a quantity with the relaxed value as its mean can have in its range.</summary>
    private double Spread(int range) => (Value(range) - _ranges[range].Lower) * (_ranges[range].Upper - Value(range));

    private double Value(int range) => Math.Clamp(_relaxed.Value(range, _ranges[range]), _ranges[range].Lower, _ranges[range].Upper);
}
