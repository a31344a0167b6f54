using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Hermitian;

/// <summary>A row of a relaxation as a proof has it: a multiple of a quantity that is at least −Slack.</summary>
internal readonly record struct ProvenRow(Multiple Multiple, double Slack = 0)
{
    public ProvenRow(int quantity, double slack)
        : this(new Multiple(quantity, 1), slack)
    {
    }
}

/// <summary>Defines the cuts of one relaxation in a proof, each with the step by which the checker tests it.</summary>
internal sealed class PolarCuts(PolarQuantities quantities, ProofLog steps)
{
    private readonly PolarModel _model = quantities.Model;

    public PolarQuantities Quantities => quantities;

    public ProofLog Steps => steps;

    public ProvenRow Pair(int pair, PairCut cut, PairBounds bounds, bool isEquality = false)
    {
        var (first, second) = (quantities.Phasor(_model.Pairs[pair].First), quantities.Phasor(_model.Pairs[pair].Second));
        var (u, v) = (bounds.First.Upper, bounds.Second.Upper);
        double wave = double.Hypot(cut.Real, cut.Imaginary) * u * v * (1 + (bounds.Sector.LargestMagnitude / Math.PI));
        double squares = Math.Abs(cut.First * u * u) + Math.Abs(cut.Second * v * v);
        double slack = ProofLog.CutSlack(Math.Abs(cut.Constant) + squares + wave);

        // On a half circle, rounding can give the squares a tiny positive coefficient, and the cut must be concave.
        int sum = steps.Sum(
            new(cut.Constant),
            new(Math.Min(0, cut.First), first),
            new(Math.Min(0, cut.Second), second),
            new(cut.Real, quantities.RealOf(pair)),
            new(cut.Imaginary, quantities.ImaginaryOf(pair)));
        var claim = new Interval(-slack, isEquality ? slack : double.PositiveInfinity);
        return new(steps.Evaluate(sum, claim, cut.First == 0 && cut.Second == 0 ? [] : [first, second]), 2 * slack);
    }

    /// <param name="flow">The flow.</param>
    /// <param name="cut">The limit on its squared current.</param>
    /// <param name="weight">The coefficient of the squared current.</param>
    /// <param name="size">Of the terms, on the node's ranges.</param>
    public ProvenRow Current(int flow, CurrentCut cut, double weight, double size)
    {
        var (fact, current, linear) = quantities.Flows[flow];
        int sum = steps.Sum(
            new(cut.Constant),
            new(cut.Square, quantities.Phasor(_model.Flows[flow].Hub)),
            new(cut.Real, quantities.Ranges[_model.FlowRange(flow, false)]),
            new(cut.Imaginary, quantities.Ranges[_model.FlowRange(flow, true)]),
            new(cut.RealSquared, linear, linear),
            new(weight, current));
        double slack = ProofLog.CutSlack(size);
        return new(steps.Current(sum, Interval.AtLeast(-slack), fact), slack);
    }

    public ProvenRow Product(int product, McCormick cut, Interval firstRange, Interval secondRange)
    {
        var (x, y) = (quantities.Ranges[_model.Products[product].First], quantities.Ranges[_model.Products[product].Second]);
        int sum = steps.Sum(new(cut.Constant), new(cut.First, x), new(cut.Second, y), new(cut.Product, x, y));
        double slack = ProofLog.CutSlack(firstRange.LargestMagnitude * secondRange.LargestMagnitude);
        return new(steps.Evaluate(sum, Interval.AtLeast(-slack), x, y), slack);
    }
}
