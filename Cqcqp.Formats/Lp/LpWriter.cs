using Cqcqp.Core.Modeling;
using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Lp;

/// <summary>Writes a model in the part of the LP format that CPLEX, Gurobi and SCIP share.</summary>
internal sealed class LpWriter(Model model, TextWriter writer)
{
    private const int LineWidth = 110;

    private int _width;

    public static void Write(Model model, TextWriter writer) => new LpWriter(LpForm.Of(model), writer).Write();

    private static string Signed(double value) => (value < 0 ? "- " : "+ ") + Numbers.Format(Math.Abs(value));

    private static string Bound(double value) => double.IsFinite(value) ? Numbers.Format(value) : value < 0 ? "-inf" : "+inf";

    private void Write()
    {
        writer.WriteLine($"\\ Model {UserText.Quote(model.Name)}");
        writer.WriteLine(model.Sense == Sense.Minimize ? "Minimize" : "Maximize");
        WriteObjective();
        writer.WriteLine("Subject To");
        foreach (var constraint in model.Constraints.Cast<RangeConstraint>())
        {
            WriteConstraint(constraint);
        }

        writer.WriteLine("Bounds");
        foreach (var variable in model.Variables)
        {
            var (lower, upper) = variable.RealRange;
            writer.WriteLine(variable.RealRange == Interval.All ? $" {variable.Name} free"
                : lower == upper ? $" {variable.Name} = {Bound(lower)}"
                : $" {Bound(lower)} <= {variable.Name} <= {Bound(upper)}");
        }

        var binaries = model.Variables.Where(variable => variable.Kind == VariableKind.Binary).ToList();
        if (binaries.Count > 0)
        {
            writer.WriteLine("Binaries");
            binaries.ForEach(variable => Put(variable.Name));
            EndLine();
        }

        writer.WriteLine("End");
    }

    private void WriteObjective()
    {
        var labels = new UniqueNames();
        Array.ForEach(model.Constraints, constraint => labels.Reserve(constraint.Name));
        Put(labels.Take("obj") + ":");

        // Readers number variables as they meet them, so the objective lists them all, to keep the model's order.
        var costs = new double[model.Variables.Count];
        Array.ForEach(model.Objective.Linear, term => costs[term.Variable] = term.Coefficient.Real);
        foreach (var variable in model.Variables)
        {
            Put($"{Signed(costs[variable.Index])} {variable.Name}");
        }

        WriteProducts(model.Objective, 2, "] / 2");
        if (model.Objective.Constant != 0)
        {
            Put(Signed(model.Objective.Constant));
        }

        EndLine();
    }

    private void WriteConstraint(RangeConstraint constraint)
    {
        var function = constraint.Function;
        Put(constraint.Name + ":");
        foreach (var (variable, coefficient) in function.Linear)
        {
            Put($"{Signed(coefficient.Real)} {model.Variables[variable].Name}");
        }

        if (function.IsLinear && function.Linear.Length == 0)
        {
            Put(model.Variables.Count > 0 ? $"0 {model.Variables[0].Name}" : "0");
        }

        WriteProducts(function, 1, "]");
        var (lower, upper) = constraint.Range;
        Put(constraint.Range == Interval.All ? ">= -1e+30"
            : double.IsFinite(upper) ? $"{(lower == upper ? "=" : "<=")} {Numbers.Format(upper - function.Constant)}"
            : $">= {Numbers.Format(lower - function.Constant)}");
        EndLine();
    }

    private void WriteProducts(QuadraticFunction function, double factor, string closing)
    {
        if (function.IsLinear)
        {
            return;
        }

        Put("+ [");
        foreach (var (first, second, coefficient) in function.Hermitian)
        {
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
