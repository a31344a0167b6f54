using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Presolve;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// Finds the constraints that bound a product of one phasor and a combination of others, and records them as flows.
/// </summary>
internal sealed class FlowFinder(Model model, PolarTranslation translation, Techniques omitted, InjectedFault fault)
{
    private readonly PolarModel _polar = translation.Polar;

    public void AddFlows()
    {
        var boxed = new List<Balance>();
        for (int index = 0; index < model.Constraints.Length; index++)
        {
            if (model.Constraints[index] is DiscConstraint disc && disc.Function.Terms.All(term => term.Degree == 2)
                && Recognize(disc.Function) is var (limited, isDiscConjugated))
            {
                _polar.Flows.Add(limited with
                {
                    Radius = disc.Radius + disc.Error,
                    StatedDisc = translation.WritesProof && double.IsFinite(disc.Radius) ? translation.StatedOf(index) + 2 : 0,
                    IsDiscConjugated = isDiscConjugated,
                });
            }
            else if (model.Constraints[index] is BoxConstraint box && Recognize(box.Function) is var (flow, isConjugated))
            {
                boxed.Add(new(flow, translation.RowOf(index), isConjugated));
            }
        }

        var elimination = omitted.HasFlag(Techniques.NullCurrentElimination)
            ? null
            : new KronElimination(_polar, translation.WritesProof, fault);
        double stiff = StiffPairs.Threshold(_polar.Constraints.SelectMany(constraint => constraint.Function.Pairs)
            .GroupBy(term => term.Pair, (_, terms) => terms.Max(term => term.Coefficient.Magnitude)));
        foreach (var balance in boxed.OrderBy(found => found.Flow.Current.Length))
        {
            var (flow, row, isConjugated) = balance;
            double error = _polar.Constraints[row].Function.Error + _polar.Constraints[row + 1].Function.Error;
            if (IsZero(row) && IsZero(row + 1) && elimination?.TryNull(balance, error) == true)
            {
                _polar.Constraints[row] = _polar.Constraints[row] with { IsImplied = true };
                _polar.Constraints[row + 1] = _polar.Constraints[row + 1] with { IsImplied = true };
                continue;
            }

            AddLinked(flow, row, isConjugated);
            if (flow.Current.Any(term => term.Coefficient.Magnitude > stiff))
            {
                elimination?.TryStiff(balance, new(MostProducts(row), MostProducts(row + 1)));
            }
        }

        AddMissingLines(boxed.Select(found => found.Flow));
        KeepOneBoxForEachPair();
    }

    /// <summary>The largest magnitude that the rest of a row allows its products.</summary>
    private double MostProducts(int row)
    {
        var (function, range, _) = _polar.Constraints[row];
        double reals = function.Reals.Sum(term => _polar.RealRanges[term.Index].Times(term.Coefficient).LargestMagnitude);
        double sum = range.LargestMagnitude + Math.Abs(function.Constant) + reals + function.Error;
        return sum * (1 + Rounded.Sum(function.Reals.Length));
    }

    /// <summary>Whether a row holds its products to zero.</summary>
    private bool IsZero(int row)
    {
        var (function, range, _) = _polar.Constraints[row];
        return function.Reals.Length == 0 && range == Interval.Exactly(function.Constant);
    }

    /// <summary>Adds a flow whose real part is bounded by a row, and whose imaginary part by the next.</summary>
    private void AddLinked(Flow flow, int row, bool isConjugated)
    {
        Link(row, isImaginary: false, sign: 1);
        Link(row + 1, isImaginary: true, sign: isConjugated ? -1 : 1);
        var realSquared = omitted.HasFlag(Techniques.CostSquares) ? null : SquareOfProducts(row);
        _polar.Flows.Add(flow with { RealSquared = realSquared, RealRow = row });
    }

    /// <summary>With products + a·x + c = r, the square of the products is (r − c − a·x)².</summary>
    private PolarFunction? SquareOfProducts(int row)
    {
        var constraint = _polar.Constraints[row];

        // A proof needs r − c exactly.
        if (constraint is not { Range.Width: 0, Function.Reals: [var (real, factor)] }
            || (translation.WritesProof && constraint.Function.Constant != 0)
            || _polar.FindSquare(real) is not (>= 0 and int square))
        {
            return null;
        }

        double offset = constraint.Range.Lower - constraint.Function.Constant;
        double slack = constraint.Function.Error;
        double error = slack == 0 ? 0 : 2 * slack * MostProducts(row);
        return double.IsFinite(error)
            ? new(offset * offset, [new(real, -2 * offset * factor)], [new(square, factor * factor)], [], []) { Error = error }
            : null;
    }

    private void Link(int row, bool isImaginary, int sign)
    {
        var (function, range, _) = _polar.Constraints[row];
        var rest = PolarFunction.Zero with
        {
            Constant = sign * function.Constant,
            Error = function.Error,
            Reals = Array.ConvertAll(function.Reals, term => term with { Coefficient = sign * term.Coefficient }),
        };
        _polar.FlowLinks.Add(new(_polar.Flows.Count, isImaginary, rest, range.Times(sign)) { Row = row, Sign = sign });
    }

    /// <summary>
    /// Gives each pair in a flow a flow of its own, driven by the difference of its phasors, unless it has one.
    /// </summary>
    private void AddMissingLines(IEnumerable<Flow> flows)
    {
        var covered = _polar.Flows.Where(flow => flow.IsLine).Select(flow => flow.LinePair).ToHashSet();
        foreach (var flow in flows)
        {
            foreach (var (phasor, coefficient) in flow.Current)
            {
                if (phasor != flow.Hub && covered.Add(_polar.PairOf(flow.Hub, phasor)))
                {
                    _polar.Flows.Add(Create(flow.Hub, [new(flow.Hub, -coefficient), new(phasor, coefficient)]));
                }
            }
        }
    }

    /// <summary>
    /// A flow that a constraint ties to real variables goes first, and then the one with the largest coefficient.
    /// </summary>
    private void KeepOneBoxForEachPair()
    {
        var linked = _polar.FlowLinks.Select(link => link.Flow).ToHashSet();
        var flows = _polar.Flows;
        var pairsWithBox = linked.Where(flow => flows[flow].IsLine).Select(flow => flows[flow].LinePair).ToHashSet();
        int[] lines = [.. Enumerable.Range(0, flows.Count).Where(flow => flows[flow].IsLine && !linked.Contains(flow))];
        foreach (int line in lines.OrderByDescending(flow => flows[flow].Stiffness))
        {
            bool isFirst = pairsWithBox.Add(flows[line].LinePair);
            flows[line] = flows[line] with { HasBox = isFirst };
        }
    }

    /// <summary>The flow that the products of a function form, or their conjugates; the rest must be real variables.</summary>
    private (Flow Flow, bool IsConjugated)? Recognize(Polynomial function)
    {
        var products = Array.FindAll(function.Terms, term => term.Degree == 2);
        bool hasLinearPhasor = function.Terms.Any(term => term.Degree == 1 && term.Second.IsComplex);
        if (products.Length == 0 || hasLinearPhasor || !products[0].First.IsComplex)
        {
            return null;
        }

        foreach (var common in (ReadOnlySpan<Factor>)[products[0].First, products[0].Second])
        {
            int hub = translation.IndexOf(common.Variable);
            bool isInAll = Array.TrueForAll(products, term => term.First == common || term.Second == common);
            if (isInAll)
            {
                var current = Array.ConvertAll(products, term => new PhasorTerm(
                    translation.IndexOf((term.First == common ? term.Second : term.First).Variable),
                    common.IsConjugated ? term.Coefficient : Complex.Conjugate(term.Coefficient)));
                return current.Any(term => term.Phasor != hub) ? (Create(hub, current), common.IsConjugated) : null;
            }
        }

        return null;
    }

    private Flow Create(int hub, PhasorTerm[] current) => new(
        hub,
        current,
        PolarFunction.OfFlow(_polar, hub, current, Complex.One),
        PolarFunction.OfFlow(_polar, hub, current, -Complex.ImaginaryOne));
}
