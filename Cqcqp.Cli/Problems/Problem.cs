using System.Numerics;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Results;
using Cqcqp.Formats;
using Cqcqp.Formats.Files;
using Cqcqp.Power;

namespace Cqcqp.Cli.Problems;

/// <summary>What a file holds, whatever its format: something to solve, and to check points on.</summary>
internal abstract class Problem(string path)
{
    public string Path { get; } = path;

    /// <summary>What the reader assumed or left out.</summary>
    public abstract IReadOnlyList<string> Notes { get; }

    /// <summary>The other files that were read for it.</summary>
    public virtual IReadOnlyList<string> LoadedFiles => [];

    /// <summary>The size in words.</summary>
    public abstract string Size { get; }

    public abstract Sense Sense { get; }

    /// <summary>The user's own variables, which results list. A reader may have added others after them.</summary>
    public abstract int VariableCount { get; }

    /// <summary>Reads a file. <paramref name="recorded"/> are the power options of a result that is being checked.</summary>
    public static Problem Read(string path, Request request, PowerFlowOptions? recorded = null) =>
        FormatOf(path, request) switch
        {
            FileFormat.Matpower => PowerProblem.Read(path, request.PowerOptions(recorded), request.Solver.Preset),
            FileFormat.Sdpa => SdpaProblem.Read(path),
            var format => new ModelProblem(path, ModelFile.Read(path, FileFormats.ToModelFormat(format))),
        };

    public static FileFormat FormatOf(string path, Request request) =>
        request.Format ?? FileFormats.OfEnding(path) ?? throw UnknownFormat(path);

    public abstract string VariableName(int index);

    public abstract bool IsComplex(int index);

    public abstract SolveResult Solve(
        Verb verb, SolveOptions options, IProgress<SolveProgress>? progress, CancellationToken stop);

    /// <summary>The point that has these values of the user's own variables.</summary>
    public virtual Complex[] Complete(Complex[] values) => values;

    public abstract PointCheck Check(Complex[] point);

    /// <summary>Looks for the reason why the problem is infeasible; null for a kind that has no limits to name.</summary>
    public virtual Diagnosis? Diagnose(SolveOptions options, CancellationToken stop) => null;

    private static InputFileException UnknownFormat(string path)
    {
        // A folder, a missing file or another program's file is the better explanation.
        return ForeignNetworks.Refusal(InputFile.ReadBytes(path), path)
            ?? new(path, null, $"The ending names no format. Give --format with one of {string.Join(", ", Choices.Formats)}.");
    }
}
