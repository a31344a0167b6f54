using System.Numerics;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Results;
using Cqcqp.Cli.Terminal;
using Cqcqp.Formats;

namespace Cqcqp.Cli.Problems;

/// <summary>A quadratically constrained model.</summary>
internal class ModelProblem(string path, Model model, IReadOnlyList<string> notes) : Problem(path)
{
    private readonly ModelFile? _file;

    public ModelProblem(string path, ModelFile file)
        : this(path, file.Model, file.Notes) => _file = file;

    public Model Model { get; } = model;

    public override IReadOnlyList<string> Notes { get; } = notes;

    public override string Size
    {
        get
        {
            int complex = 0;
            foreach (var variable in Model.Variables)
            {
                complex += variable.IsComplex ? 1 : 0;
            }

            string variables = complex == 0 ? Show.Count(VariableCount, "variable")
                : complex == VariableCount ? Show.Count(complex, "complex variable")
                : $"{Show.Count(VariableCount, "variable")} ({Show.Count(complex)} complex)";
            return $"{variables}, {Show.Count(Model.Constraints.Length, "constraint")}";
        }
    }

    public override Sense Sense => Model.Sense;

    public override int VariableCount => _file?.OwnVariableCount ?? Model.Variables.Count;

    public override string VariableName(int index) => Model.Variables[index].Name;

    public override bool IsComplex(int index) => Model.Variables[index].IsComplex;

    public override SolveResult Solve(Verb verb, SolveOptions options, IProgress<SolveProgress>? progress, CancellationToken stop)
    {
        options = options with { Start = options.Start ?? _file?.StartPoint };
        return verb switch
        {
            Verb.Relax => Solver.Relax(Model, options, progress, stop),
            Verb.Local => Solver.SolveLocally(Model, options, progress, stop),
            _ => Solver.Solve(Model, options, progress, stop),
        };
    }

    public override Complex[] Complete(Complex[] values) => _file?.Complete(values) ?? values;

    public override PointCheck Check(Complex[] point) => Model.Check(point);

    public override Diagnosis Diagnose(SolveOptions options, CancellationToken stop) =>
        Diagnosis.Of(Solver.FindConflict(Model, options, cancellationToken: stop));
}
