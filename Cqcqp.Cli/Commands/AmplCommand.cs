using System.Diagnostics;
using System.Text;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Problems;
using Cqcqp.Cli.Results;
using Cqcqp.Cli.Terminal;
using Cqcqp.Formats;
using Cqcqp.Formats.Ampl;
using Cqcqp.Formats.Files;

namespace Cqcqp.Cli.Commands;

/// <summary>The AMPL solver protocol: <c>cqcqp STUB -AMPL key=value ...</c> reads STUB.nl and writes STUB.sol.</summary>
internal static class AmplCommand
{
    private const string OptionsVariable = "cqcqp_options";
    private const int MostLimits = 12;

    private static OptionSpec[] Keywords =>
    [
        .. OptionTable.Search,
        .. OptionTable.LongRuns,
        new("--outlev", "0|1", Verb.Solve, "0 hides the progress (1)",
            (request, value) => request.IsQuiet = value.Whole(0, 9) == 0),

        // Callers pass this to every solver; with -AMPL the solution file is always written.
        new("--wantsol", "N", Verb.Solve, "Accepted, and without effect", (_, value) => value.Whole(0, 15)),
    ];

    public static int Run(string[] words, Host host)
    {
        if (words[0] == "-=")
        {
            Array.ForEach(Keywords, option => host.Output.WriteLine($"{Keyword(option) + "=" + option.Value,-32} {option.Help}"));
            return ExitStatus.Done;
        }

        string[] rest = Array.FindAll(words, word => word is not ("-AMPL" or "-s"));
        if (rest is not [{ Length: > 0 } name, .. var settings])
        {
            throw new RefusalException("Write cqcqp STUB -AMPL, where STUB.nl is the model.");
        }

        string path = InputFile.Ending(name) == ".nl" ? name : name + ".nl";
        string solutionPath = InputFile.Stub(path) + ".sol";
        var outputs = new Outputs(host);
        outputs.Protect(path);
        outputs.Reserve("-AMPL", solutionPath);

        // Callers read the solution file only after exit status 0, so its result code tells how the run ended.
        try
        {
            // The command line comes last, and so overrides the environment.
            var request = Parse([.. Split(host.Environment(OptionsVariable) ?? ""), .. settings.SelectMany(SplitArgument)]);
            outputs.Reserve("checkpoint", request.Solver.CheckpointPath);
            long started = Stopwatch.GetTimestamp();
            var file = ModelFile.Read(path, ModelFormat.Nl);
            var run = Runner.Solve(new ModelProblem(path, file), request, host, started);
            string message = Message(run);
            outputs.Write(solutionPath, stream => SolFile.Write(stream, file, run.Result, message));
            host.Output.Log(message + "\n");
        }
        catch (Exception error) when (File.Exists(path) || File.Exists(solutionPath))
        {
            var failure = Failure.Of(error, path);
            failure.Report(host);
            string message = $"{Tool.NameAndVersion}: {failure.Message}";
            outputs.Write(solutionPath, stream => SolFile.WriteFailure(stream, null, message, path));
        }

        return ExitStatus.Done;
    }

    private static string Message(Run run)
    {
        // JuMP takes the point of a stopped run for feasible only on the words "time limit, feasible solution".
        var result = run.Result;
        string outcome = result.Status switch
        {
            SolveStatus.TimeLimit when result.Point is not null => "time limit, feasible solution",
            SolveStatus.NodeLimit when result.Point is not null => "node limit, feasible solution",
            SolveStatus.Interrupted when result.Point is not null => "interrupted, feasible solution",
            SolveStatus.Stalled when result.Point is not null => "stalled, feasible solution",
            _ => Verdict.Of(run).Headline,
        };
        return $"{Tool.NameAndVersion}: {outcome}; objective {Show.Number(result.Objective)}, "
            + $"bound {Show.Number(result.Bound)}, {Show.Count(result.Nodes, "node")}"
            + string.Concat(run.Diagnosis?.Limits.Take(MostLimits).Select(Describe) ?? [])
            + string.Concat(run.Notes.Select(note => $"\nnote: {Show.Text(note)}"));
    }

    private static string Describe(NamedLimit limit) =>
        $"\nconflict: {Show.Text(limit.Name)}, ease by {Show.Number(limit.Ease)}";

    private static Request Parse(string[] tokens)
    {
        var request = new Request(Verb.Solve);
        var keywords = Keywords;
        for (int index = 0; index < tokens.Length; index += 2)
        {
            string key = tokens[index];
            var option = Array.Find(keywords, option => Plain(option.Name) == Plain(key))
                ?? throw new RefusalException(
                    $"{UserText.Quote(key)} is not an option.{Spelling.Suggest(key, keywords.Select(Keyword))} See cqcqp -=.");
            string text = index + 1 < tokens.Length ? tokens[index + 1] : throw new RefusalException($"{key} needs a value.");
            option.Apply(request, new OptionValue(key, text));
        }

        return request;
    }

    private static string Keyword(OptionSpec option) => option.Name[2..].Replace('-', '_');

    /// <summary>Makes time_limit, timelimit, TimeLimit and --time-limit one keyword.</summary>
    private static string Plain(string key) => key.Replace("-", "").Replace("_", "").ToLowerInvariant();

    /// <summary>The shell has already dealt with the blanks in an argument, so all after its equals sign is the value.</summary>
    private static IEnumerable<string> SplitArgument(string argument) =>
        argument.Split('=', 2) is [{ Length: > 0 } key, { Length: > 0 } value] && !value.Contains('=')
            ? [key.Trim(), value.Trim(' ', '"', '\'')]
            : Split(argument);

    /// <summary>Keys and values are parted by blanks or equals signs, except inside quotes.</summary>
    private static List<string> Split(string text)
    {
        var tokens = new List<string>();
        var token = new StringBuilder();
        char? quote = null;
        foreach (char letter in text + " ")
        {
            if (quote is null ? letter is '"' or '\'' : letter == quote)
            {
                quote = quote is null ? letter : null;
            }
            else if (quote is not null || !(letter == '=' || char.IsWhiteSpace(letter)))
            {
                token.Append(letter);
            }
            else if (token.Length > 0)
            {
                tokens.Add(token.ToString());
                token.Clear();
            }
        }

        return quote is null
            ? tokens
            : throw new RefusalException($"A quote is not closed in the options {UserText.Quote(text)}.");
    }
}
