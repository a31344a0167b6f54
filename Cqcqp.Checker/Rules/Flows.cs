using Cqcqp.Checker.Algebra;
using Cqcqp.Checker.Arithmetic;
using Cqcqp.Checker.Format;

namespace Cqcqp.Checker.Rules;

/// <summary>
/// The two rules about a flow P + iQ = v·conj(t). They use |t|² = (P² + Q²) / |v|², which no combination can, since it is an
/// identity of degree four.
/// </summary>
internal static class Flows
{
    public static void Establish(FlowStep step, Ledger ledger)
    {
        var flow = new Flow
        {
            Hub = ledger.Get<Phasor>(step.Hub),
            Current = ledger.Get<Phasor>(step.Current),
            Real = ledger[step.Real],
            Imaginary = ledger[step.Imaginary],
            Disc = step.Disc == 0 ? null : ledger.Get<Phasor>(step.Disc),
            LinearReal = step.LinearReal == 0 ? null : ledger[step.LinearReal],
        };
        var (p, q) = (flow.Real, flow.Imaginary);
        Term Times(Interval factor, Quantity quantity) => new(factor, ledger.One, quantity);
        bool Equal(Quantity quantity, params Term[] terms) => ledger.ModelBasis.Expand([Times(-1, quantity), .. terms]) is [];

        Rejection.Unless(
            Equal(p, flow.Hub.RealOfProduct(flow.Current)) && Equal(q, flow.Hub.ImaginaryOfProduct(flow.Current)),
            "its two parts are not those of its product");
        if (flow.Disc is { } disc)
        {
            Rejection.Unless(
                Equal(p, Times(1, disc.Real)) && (Equal(q, Times(1, disc.Imaginary)) || Equal(q, Times(-1, disc.Imaginary))),
                "its disc limits another product");
        }

        if (flow.LinearReal is { } linear)
        {
            var equation = ledger[step.Equation];
            Rejection.Unless(
                equation.Range.IsPoint && Equal(p, Times(1, linear), Times(1, equation), Times(-equation.Range, ledger.One)),
                "its equation does not make the linear quantity equal to the real part");
        }

        ledger.Add(flow);
        ledger.Accept(flow.Current, step.Claim, (p.Range.Squared() + q.Range.Squared()) / flow.Hub.Range);
    }

    /// <summary>
    /// With no positive multiple of |t|², the sum is concave in |v|² for any P and Q, and so least at an end of it.
    /// </summary>
    public static void BoundCurrent(CurrentStep step, Ledger ledger)
    {
        var sum = ledger.Get<Sum>(step.Quantity);
        var flow = ledger.Get<Flow>(step.Flow);
        var cut = Cut.Of(sum, flow, ledger);
        var squares = flow.Hub.Range;
        Rejection.Unless(cut.Current.Upper <= 0, "the squared current has a positive coefficient");
        Rejection.Unless(squares.Lower > 0 && squares.IsBounded, "the hub's magnitude may be zero, or is unbounded");
        double least = Math.Min(LeastAt(squares.Lower), LeastAt(squares.Upper));
        ledger.Accept(sum, step.Claim, new(least, double.PositiveInfinity));

        double LeastAt(double square)
        {
            var weight = cut.Current / square;
            double onBox = Down.Add(
                new Parabola(weight + cut.RealSquared, cut.Real).Least(flow.Real.Range),
                new Parabola(weight, cut.Imaginary).Least(flow.Imaginary.Range));
            bool isRound = cut.Real.IsZero && cut.Imaginary.IsZero && cut.RealSquared.IsZero;
            double onDisc = isRound && flow.Disc is { } disc ? (weight * disc.Range).Lower : double.NegativeInfinity;
            return Down.Add((cut.Constant + (square * cut.Hub)).Lower, Math.Max(onBox, onDisc));
        }
    }

    /// <summary>The coefficients of 1, |v|², P, Q, P² and |t|² in a sum.</summary>
    private readonly record struct Cut(
        Interval Constant, Interval Hub, Interval Real, Interval Imaginary, Interval RealSquared, Interval Current)
    {
        public static Cut Of(Sum sum, Flow flow, Ledger ledger)
        {
            ledger.Budget.Spend(sum.Terms.Length);
            var cut = default(Cut);
            foreach (var (coefficient, first, second) in sum.Terms)
            {
                var alone = first == ledger.One ? second : null;
                cut = alone == ledger.One ? cut with { Constant = cut.Constant + coefficient }
                    : alone == flow.Hub ? cut with { Hub = cut.Hub + coefficient }
                    : alone == flow.Real ? cut with { Real = cut.Real + coefficient }
                    : alone == flow.Imaginary ? cut with { Imaginary = cut.Imaginary + coefficient }
                    : alone == flow.Current ? cut with { Current = cut.Current + coefficient }
                    : first == flow.LinearReal && second == first ? cut with { RealSquared = cut.RealSquared + coefficient }
                    : throw new Rejection("the sum has a term that does not belong to the flow");
            }

            return cut;
        }
    }
}
