using Cqcqp.Checker.Algebra;
using Cqcqp.Checker.Format;

namespace Cqcqp.Checker.Rules;

/// <summary>The one rule that drops points for no other reason than that others, which cost no more, remain.</summary>
internal static class Dominance
{
    /// <summary>
    /// A variable in no constraint can be moved to either end of its range, and if the cost is concave in it, one of the two is
    /// no dearer. Inside a case the move might leave that case.
    /// </summary>
    public static void KeepEnds(EndsStep step, Model model, Ledger ledger)
    {
        var variable = ledger.Get<Coordinate>(step.Coordinate);
        ledger.Budget.Spend(model.Cost.Terms.Length);
        Rejection.Unless(ledger.Depth == 0, "it comes after a split");
        Rejection.Unless(
            model.Unconstrained.TryGetValue(variable, out var range) && range.IsBounded,
            "the variable is not one that a bounded range alone holds");
        Rejection.Unless(
            model.Cost.Terms.All(term => term.First != variable || term.Second != variable || term.Coefficient.Upper <= 0),
            "the cost is not concave in the variable");
        variable.Values = [range.Lower, range.Upper];
        ledger.Narrow(variable, range);
    }
}
