using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Presolve;

/// <summary>
/// Finds real variables that stand for a part of the cost: each is linear in the cost and in one row, and only that row stops it
/// from getting cheaper. The row then binds, so its other side is needless, and a convex definition stays convex. Where that
/// takes no rounding, the definition moves into the cost and the variable is fixed at zero.
/// </summary>
internal static class CostVariables
{
    /// <summary>A definition that has moved into the cost can bring further such variables with it.</summary>
    private const int DeepestDefinition = 8;

    public static Restatement? Apply(Model model) => Apply(model, DeepestDefinition);

    private static Restatement? Apply(Model model, int depth) => depth > 0 && Find(model) is [_, ..] definitions
        ? Restate(model, definitions)?.Then(next => Apply(next, depth - 1))
        : null;

    private static Restatement? Restate(Model model, List<Definition> definitions)
    {
        var costs = model.Cost.Terms(model.Variables).ToDictionary(term => (term.First, term.Second), term => term.Coefficient);
        var variables = model.Variables.ToArray();
        var constraints = model.Constraints.ToArray<Constraint?>();
        var substituted = new List<int>();
        bool hasChanged = false;
        foreach (var definition in definitions)
        {
            var (variable, place, row, _, _) = definition;
            double side = definition.Side;
            var binding = definition.BindsBelow ? Interval.AtLeast(side) : Interval.AtMost(side);
            if (model.Cost.Squares is null && row.Function.Squares is null && TrySubstitute(model, definition, costs))
            {
                constraints[place] = RowForFarBound(definition, binding);
                variables[variable.Index] = variable.With(real: Interval.Exactly(0));
                substituted.Add(variable.Index);
                hasChanged = true;
            }
            else if (!row.Function.IsLinear && row.Range != binding)
            {
                constraints[place] = row with { Range = binding };
                hasChanged = true;
            }
        }

        var cost = substituted.Count == 0
            ? model.Cost
            : QuadraticFunction.RealPartOf(costs.Select(term => new Monomial(term.Key.First, term.Key.Second, term.Value)));
        return hasChanged ? new(model.With(variables, constraints.OfType<Constraint>(), cost), Forward, Back) : null;

        Complex[] Forward(Complex[] point)
        {
            Complex[] moved = [.. point];
            substituted.ForEach(variable => moved[variable] = 0);
            return moved;
        }

        Complex[] Back(Complex[] point)
        {
            Complex[] moved = [.. point];
            foreach (var definition in definitions)
            {
                int variable = definition.Variable.Index;
                moved[variable] = 0;
                moved[variable] = (definition.Side - definition.Row.Function.Evaluate(moved)) / definition.Coefficient;
            }

            return moved;
        }
    }

    /// <summary>At most one for each row.</summary>
    private static List<Definition> Find(Model model)
    {
        int[] uses = new int[model.Variables.Count];
        var terms = model.Constraints.SelectMany(model.TermsOf).Concat(model.Cost.Terms(model.Variables));
        foreach (var term in terms.Where(term => term.Degree > 0))
        {
            // A variable of the kind sought has two uses, and a product rules it out.
            uses[term.Second.Variable] += term.Degree == 1 ? 1 : 3;
            if (term.Degree == 2)
            {
                uses[term.First.Variable] += 3;
            }
        }

        var prices = model.Cost.Linear
            .Where(term => uses[term.Variable] == 2 && model.Variables[term.Variable].Kind == VariableKind.Real)
            .ToDictionary(term => term.Variable, term => term.Coefficient.Real);
        var definitions = new List<Definition>();
        for (int place = 0; place < model.Constraints.Length && prices.Count > 0; place++)
        {
            if (model.Constraints[place] is RangeConstraint { Range.IsEmpty: false } row)
            {
                definitions.AddRange(row.Function.Linear.Where(term => prices.ContainsKey(term.Variable))
                    .Select(term =>
                        new Definition(model.Variables[term.Variable], place, row, term.Coefficient.Real, prices[term.Variable]))
                    .Where(definition => AlwaysBinds(model, definition))
                    .Take(1));
            }
        }

        return definitions;
    }

    /// <summary>Whether the variable's bound on its cheap side is missing, or follows from the row.</summary>
    private static bool AlwaysBinds(Model model, Definition definition)
    {
        var (variable, _, row, coefficient, price) = definition;
        double bound = variable.RealRange.End(price > 0 ? Side.Lower : Side.Upper);
        if (!double.IsFinite(definition.Side) || !double.IsFinite(bound) || variable.RealRange.IsEmpty)
        {
            return double.IsFinite(definition.Side) && !variable.RealRange.IsEmpty;
        }

        Interval RangeOf(Factor factor) => factor.IsOne ? Interval.Exactly(1) : model.Variables[factor.Variable].RealRange;
        var rest = Interval.Exactly(0);
        double size = 0;
        foreach (var (first, second, weight) in model.TermsOf(row).Where(term => term.Second.Variable != variable.Index))
        {
            if (first.IsComplex || second.IsComplex)
            {
                return false;
            }

            var term = (first == second ? RangeOf(first).Squared() : RangeOf(first).Times(RangeOf(second))).Times(weight.Real);
            rest = rest.Plus(term);
            size += Math.Abs(term.End(definition.BindsBelow ? Side.Upper : Side.Lower));
        }

        int sign = definition.BindsBelow ? 1 : -1;
        double atBound = (coefficient * bound) + rest.End(definition.BindsBelow ? Side.Upper : Side.Lower);
        double error = Rounded.Sum(model.TermsOf(row).Length) * (size + Math.Abs(coefficient * bound));
        return sign * (definition.Side - atBound) >= error && double.IsFinite(error);
    }

    /// <summary>Adds price / coefficient × (side − row) to the cost's terms, unless one of them would be rounded.</summary>
    private static bool TrySubstitute(
        Model model, Definition definition, Dictionary<(Factor First, Factor Second), Complex> costs)
    {
        double weight = Unrounded.Quotient(-definition.Price, definition.Coefficient);
        var terms = model.TermsOf(definition.Row);
        terms[0] = terms[0] with { Coefficient = Unrounded.Sum(terms[0].Coefficient.Real, -definition.Side) };
        var sums = Array.ConvertAll(terms, term =>
        {
            var old = costs.GetValueOrDefault((term.First, term.Second));
            return new Complex(
                Unrounded.Sum(old.Real, Unrounded.Product(weight, term.Coefficient.Real)),
                Unrounded.Sum(old.Imaginary, Unrounded.Product(weight, term.Coefficient.Imaginary)));
        });
        if (!Array.TrueForAll(sums, Complex.IsFinite))
        {
            return false;
        }

        foreach (var (term, sum) in terms.Zip(sums))
        {
            costs[(term.First, term.Second)] = sum;
        }

        return true;
    }

    /// <summary>What the bound on the variable's dear side says of the other terms; null if it has none.</summary>
    private static RangeConstraint? RowForFarBound(Definition definition, Interval binding)
    {
        var (variable, _, row, coefficient, price) = definition;
        double term = coefficient * variable.RealRange.End(price > 0 ? Side.Upper : Side.Lower);
        var function = row.Function;
        LinearTerm[] others = Array.FindAll(function.Linear, other => other.Variable != variable.Index);
        return !double.IsFinite(term) ? null : row with
        {
            Function = new(function.Constant, others, function.Hermitian, function.Bilinear),
            Range = binding.Plus(Interval.Exactly(-term)).Widen(Math.Abs(term)),
        };
    }

    /// <summary>A variable, its row and the row's place, and its coefficients in the row and in the cost.</summary>
    private sealed record Definition(Variable Variable, int Place, RangeConstraint Row, double Coefficient, double Price)
    {
        public bool BindsBelow => Coefficient > 0 == Price > 0;

        /// <summary>The end of the row's range that the variable's price drives it to.</summary>
        public double Side => BindsBelow ? Row.Range.Lower : Row.Range.Upper;
    }
}
