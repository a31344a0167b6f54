using System.Numerics;
using System.Text;
using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Ampl;

/// <summary>Writes the .sol file with which a solver answers AMPL, Pyomo or JuMP.</summary>
internal static class SolFile
{
    private const int Failure = 500;

    /// <summary>
    /// AMPL's solve_result_num. Callers read its hundreds: solved, solved with doubt, infeasible, unbounded, limit, failure.
    /// Only a proven optimum counts as solved; a limit without a point is 70 higher than one with.
    /// </summary>
    public static int ResultCode(SolveResult result)
    {
        int limit = result.Point is null ? 470 : 400;
        return result.Status switch
        {
            SolveStatus.Optimal => 0,
            SolveStatus.LocallyOptimal => 100,
            SolveStatus.Infeasible => 200,
            SolveStatus.Unbounded => 300,
            SolveStatus.Stalled when result.Point is not null => limit,
            SolveStatus.Interrupted => limit + 1,
            SolveStatus.TimeLimit => limit + 2,
            SolveStatus.NodeLimit => limit + 4,
            _ => Failure,
        };
    }

    /// <summary>Writes the point, the duals and the reduced costs, as far as they are known.</summary>
    public static void Write(Stream stream, ModelFile file, SolveResult result, string message)
    {
        // Crossed bounds, sets and complementarity add constraints and variables that the file does not have.
        var duals = result.Multipliers?.Take(file.Header!.Constraints) ?? [];
        var values = new Values([.. duals], Own(result.Point), Own(result.ReducedCosts));
        Write(stream, file.Header, message, values, ResultCode(result));

        Complex[] Own(IReadOnlyList<Complex>? all) => [.. all?.Take(file.OwnVariableCount) ?? []];
    }

    /// <summary>Answers that the model was refused.</summary>
    /// <param name="stream">Takes the answer.</param>
    /// <param name="file">The model's file, when it could be read.</param>
    /// <param name="message">The cause.</param>
    /// <param name="path">The NL file. AMPL shows the message only when the answer echoes that file's header.</param>
    public static void WriteFailure(Stream stream, ModelFile? file, string message, string? path = null) =>
        Write(stream, file?.Header ?? (path is null ? null : TryReadHeader(path)), message, new([], [], []), Failure);

    private static NlHeader? TryReadHeader(string path)
    {
        try
        {
            return NlHeader.Read(InputFile.ReadBytes(path), new Source(path, CancellationToken.None), out _);
        }
        catch (InputFileException)
        {
            return null;
        }
    }

    private static void Write(Stream stream, NlHeader? header, string message, Values values, int code)
    {
        var (duals, point, reducedCosts) = values;
        using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true) { NewLine = "\n" };

        // A blank line ends the message, so it may hold none.
        foreach (string line in message.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            writer.WriteLine(UserText.Printable(line));
        }

        writer.WriteLine();
        writer.WriteLine("Options");
        int[] options = header?.Options is { Length: > 0 } given ? given : [1, 1, 0];
        double? tolerance = header?.BoundTolerance;
        int[] sizes = [header?.Constraints ?? 0, duals.Length, header?.Variables ?? 0, point.Length];
        foreach (int number in (int[])[options.Length + (tolerance is null ? 0 : 2), .. options, .. sizes])
        {
            writer.WriteLine(Numbers.Format(number));
        }

        if (tolerance is not null)
        {
            writer.WriteLine(Numbers.Format(tolerance.Value));
        }

        foreach (var value in duals.Concat(point))
        {
            writer.WriteLine(Numbers.Format(value.Real));
        }

        writer.WriteLine($"objno 0 {code}");
        if (reducedCosts.Length > 0)
        {
            // Kind 4 is a real suffix of variables; the name takes three bytes with its end mark, and there is no table.
            writer.WriteLine($"suffix 4 {reducedCosts.Length} 3 0 0");
            writer.WriteLine("rc");
            for (int index = 0; index < reducedCosts.Length; index++)
            {
                writer.WriteLine($"{index} {Numbers.Format(reducedCosts[index].Real)}");
            }
        }
    }

    private sealed record Values(Complex[] Duals, Complex[] Point, Complex[] ReducedCosts);
}
