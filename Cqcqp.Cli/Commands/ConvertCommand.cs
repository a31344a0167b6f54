using Cqcqp.Cli.Options;
using Cqcqp.Cli.Problems;
using Cqcqp.Cli.Terminal;
using Cqcqp.Conic;
using Cqcqp.Formats;
using Cqcqp.Formats.Files;
using Cqcqp.Power;

namespace Cqcqp.Cli.Commands;

/// <summary><c>convert</c>: writes a model as JSON or LP, its root relaxation as SDPA, or a network as a MATPOWER case.</summary>
internal static class ConvertCommand
{
    public static int Run(Request request, Host host)
    {
        string source = request.Files[0];
        string target = request.Files[1];
        var format = request.TargetFormat ?? FileFormats.OfEnding(target);
        bool isCase = format == FileFormat.Matpower && InputFile.Ending(target) is not (".mat" or ".raw");
        if (!isCase && format is not (FileFormat.Json or FileFormat.Lp or FileFormat.Sdpa))
        {
            throw new RefusalException(
                $"{target}: convert writes .json, .lp, .m or .dat-s; for another name give --to json, lp, matpower or sdpa.");
        }

        var outputs = new Outputs(host);
        outputs.Protect(source);
        outputs.Reserve("convert", target);
        try
        {
            if (isCase)
            {
                WriteCase(request, host, outputs);
                return ExitStatus.Done;
            }

            var problem = Problem.Read(source, request);
            outputs.ProtectLoaded(problem.LoadedFiles);
            Runner.ShowNotes(problem.Notes, request, host);
            host.Stop.ThrowIfCancellationRequested();
            if (format == FileFormat.Sdpa)
            {
                var conic = problem is ModelProblem general ? Relax(general.Model, request, host) : ((SdpaProblem)problem).Conic;
                outputs.WriteText(target, writer => SdpaFile.Write(conic, writer));
            }
            else
            {
                var model = (problem as ModelProblem)?.Model
                    ?? throw new InputFileException(source, null, "JSON and LP files cannot hold a semidefinite program.");
                outputs.Write(target, stream => ModelFile.Write(model, stream, FileFormats.ToModelFormat(format!.Value)));
            }

            return ExitStatus.Done;
        }
        catch (Exception error)
        {
            return Failure.Of(error, source).Report(host);
        }
    }

    /// <summary>No model is built, so the network needs no costs.</summary>
    private static void WriteCase(Request request, Host host, Outputs outputs)
    {
        string source = request.Files[0];
        string target = request.Files[1];
        if (Problem.FormatOf(source, request) != FileFormat.Matpower)
        {
            throw ForeignNetworks.Refusal(InputFile.ReadBytes(source), source)
                ?? new(source, null, "Only a network can be written as a MATPOWER case.");
        }

        if (request.PowerChanges.Count > 0)
        {
            throw new RefusalException("A MATPOWER case cannot hold options such as --objective. Give them when you solve it.");
        }

        var network = PowerCase.Read(source);
        outputs.ProtectLoaded(network.Data.LoadedFiles);
        Runner.ShowNotes(network.Notes, request, host);
        outputs.WriteText(target, writer => network.Write(writer, target == Request.StandardOutput ? source : target));
    }

    private static ConicProblem Relax(Model model, Request request, Host host)
    {
        var relaxation = Solver.RootRelaxation(model, request.Solver);
        if (relaxation.VariableCount == 0 || relaxation.Values.Length == 0)
        {
            throw new ModelException("The relaxation has no variables or no constraints, and an SDPA file needs both.");
        }

        // SDPA files are minimised, and have no constant in the objective.
        if (!request.IsQuiet && (model.Sense == Sense.Maximize || relaxation.CostConstant != 0))
        {
            string constant = Show.Number(model.Sign * relaxation.CostConstant, 15);
            host.ReportNote($"The model's bound is {constant} {(model.Sign > 0 ? "plus" : "minus")} the value of the SDPA file.");
        }

        return relaxation;
    }
}
