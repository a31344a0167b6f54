using System.CommandLine;
using System.CommandLine.Parsing;
using Cqcqp.Bench.Peers;
using Cqcqp.Bench.Support;
using Cqcqp.Core;

namespace Cqcqp.Bench.Ablation;

internal static class TechniquesCommand
{
    public static Command Create()
    {
        Option<double> limit = Options.TimeLimit(30);
        Option<int> threads = Options.Threads();
        Option<string?> csv = Options.Csv();
        var omit = new Option<Techniques[]>("--omit")
        {
            Description = $"A technique to leave out: {string.Join(", ", Enum.GetNames<Techniques>()[1..])}. "
                + "May be repeated; default all.",
            CustomParser = argument => [.. argument.Tokens.Select(token => Parse(token.Value, argument))],
        };
        var command = new Command("techniques", "Solve with each technique left out in turn.")
        {
            limit, threads, omit, csv,
        };
        var instances = new InstanceFiles(command, Workbench.IsModel);
        command.SetAction(parsed =>
        {
            string[] files = instances.List(parsed);
            Model[] models = Array.ConvertAll(files, InstanceFiles.ReadModel);
            Techniques[] variants =
                parsed.GetValue(omit) is [_, ..] chosen ? [Techniques.None, .. chosen] : Enum.GetValues<Techniques>();
            var options = new SolveOptions
            {
                TimeLimit = TimeSpan.FromSeconds(parsed.GetValue(limit)),
                Threads = parsed.GetValue(threads),
            };

            // Otherwise the first row would pay for compiling the solver.
            Solver.Solve(models[0], options);
            var table = new Table(["left out", .. files.Select(file => Path.GetFileNameWithoutExtension(file))]);
            foreach (Techniques omitted in variants)
            {
                parsed.InvocationConfiguration.Error.WriteLine($"left out: {omitted}");
                var variant = options with { Omitted = omitted };
                table.Add([omitted, .. models.Select(model => Describe(Solver.Solve(model, variant)))]);
            }

            table.Write(parsed.InvocationConfiguration.Output);
            if (parsed.GetValue(csv) is string path)
            {
                table.WriteCsv(path);
            }
        });
        return command;
    }

    /// <summary>Scripts may still call OBBT by its released name, Probing.</summary>
    private static Techniques Parse(string name, ArgumentResult argument)
    {
        string current = name.Replace("Probing", nameof(Techniques.Obbt), StringComparison.OrdinalIgnoreCase);
        if (!Enum.TryParse(current, ignoreCase: true, out Techniques technique))
        {
            argument.AddError($"No technique is called '{name}'.");
        }

        return technique;
    }

    private static string Describe(SolveResult result) => result.Status is SolveStatus.Optimal or SolveStatus.Infeasible
        ? $"{Table.Number(result.TotalTime.TotalSeconds)} s"
        : $"{Table.Number(100 * result.Gap)}% open";
}
