using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Lp;

/// <summary>Writes a model in the part of the LP format that CPLEX, Gurobi and SCIP share.</summary>
internal sealed class LpWriter(Model model, TextWriter writer)
{
    private const int LineWidth = 110;

    private readonly IReadOnlyList<ModelConstraint> _constraints = model.GetConstraints();
    private int _width;

    public static void Write(Model model, TextWriter writer) => new LpWriter(LpForm.Of(model), writer).Write();

    private static string Signed(double value) => (value < 0 ? "- " : "+ ") + Numbers.Format(Math.Abs(value));

    private static string Bound(double value) => double.IsFinite(value) ? Numbers.Format(value) : value < 0 ? "-inf" : "+inf";

    private static double Constant(IReadOnlyList<ExpressionTerm> terms) =>
        terms is [{ Factors: [] } constant, ..] ? constant.Coefficient.Real : 0;

    private static IEnumerable<ExpressionTerm> OfDegree(IEnumerable<ExpressionTerm> terms, int degree) =>
        terms.Where(term => term.Factors.Count == degree);

    private void Write()
    {
        writer.WriteLine($"\\ Model {UserText.Quote(model.Name)}");
        writer.WriteLine(model.Sense == Sense.Minimize ? "Minimize" : "Maximize");
        WriteObjective();
        writer.WriteLine("Subject To");
        foreach (var constraint in _constraints)
        {
            WriteConstraint(constraint);
        }

        writer.WriteLine("Bounds");
        foreach (var variable in model.Variables)
        {
            var range = model.GetBounds(variable).Real;
            var (lower, upper) = range;
            writer.WriteLine(range == Interval.All ? $" {variable.Name} free"
                : lower == upper ? $" {variable.Name} = {Bound(lower)}"
                : $" {Bound(lower)} <= {variable.Name} <= {Bound(upper)}");
        }

        WriteList("Binaries", VariableKind.Binary);
        WriteList("Generals", VariableKind.Integer);
        writer.WriteLine("End");
    }

    private void WriteList(string heading, VariableKind kind)
    {
        var listed = model.Variables.Where(variable => variable.Kind == kind).ToList();
        if (listed.Count > 0)
        {
            writer.WriteLine(heading);
            listed.ForEach(variable => Put(variable.Name));
            EndLine();
        }
    }

    private void WriteObjective()
    {
        var labels = new UniqueNames();
        foreach (var constraint in _constraints)
        {
            labels.Reserve(constraint.Name);
        }

        Put(labels.Take("obj") + ":");

        // Readers number variables as they meet them, so the objective lists them all, to keep the model's order.
        var costs = new double[model.Variables.Count];
        var terms = model.GetRealTerms(model.GetObjective());
        foreach (var term in OfDegree(terms, 1))
        {
            costs[term.Factors[0].Index] = term.Coefficient.Real;
        }

        foreach (var variable in model.Variables)
        {
            Put($"{Signed(costs[variable.Index])} {variable.Name}");
        }

        WriteProducts(terms, 2, "] / 2");
        if (Constant(terms) != 0)
        {
            Put(Signed(Constant(terms)));
        }

        EndLine();
    }

    private void WriteConstraint(ModelConstraint constraint)
    {
        var terms = model.GetRealTerms(constraint.Function);
        Put(constraint.Name + ":");
        foreach (var (coefficient, factors) in OfDegree(terms, 1))
        {
            Put($"{Signed(coefficient.Real)} {model.Variables[factors[0].Index].Name}");
        }

        if (terms is [] or [{ Factors: [] }])
        {
            Put(model.Variables.Count > 0 ? $"0 {model.Variables[0].Name}" : "0");
        }

        WriteProducts(terms, 1, "]");
        var (lower, upper) = constraint.Range;
        Put(constraint.Range == Interval.All ? ">= -1e+30"
            : double.IsFinite(upper) ? $"{(lower == upper ? "=" : "<=")} {Numbers.Format(upper - Constant(terms))}"
            : $">= {Numbers.Format(lower - Constant(terms))}");
        EndLine();
    }

    private void WriteProducts(IReadOnlyList<ExpressionTerm> terms, double factor, string closing)
    {
        if (!OfDegree(terms, 2).Any())
        {
            return;
        }

        Put("+ [");
        foreach (var (coefficient, factors) in OfDegree(terms, 2))
        {
            var (first, second) = (factors[0].Index, factors[1].Index);
            string partner = first == second ? "^2" : $" * {model.Variables[second].Name}";
            Put($"{Signed(factor * coefficient.Real)} {model.Variables[first].Name}{partner}");
        }

        Put(closing);
    }

    private void Put(string words)
    {
        if (_width > 0 && _width + words.Length > LineWidth)
        {
            EndLine();
            writer.Write("  ");
        }

        writer.Write(' ');
        writer.Write(words);
        _width += words.Length + 1;
    }

    private void EndLine()
    {
        writer.WriteLine();
        _width = 0;
    }
}
