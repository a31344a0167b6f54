using Cqcqp.Cli.Problems;
using Cqcqp.Formats.Files;

namespace Cqcqp.Cli.Options;

/// <summary>Turns the words of a command line into a request, or refuses them.</summary>
internal static class RequestParser
{
    private const string SeeHelp = " See cqcqp --help.";

    public static Request Parse(string[] words)
    {
        var request = new Request(ParseVerb(words[0]));
        var options = OptionTable.All;
        bool onlyFiles = false;
        for (int next = 1; next < words.Length;)
        {
            string word = words[next++];
            if (onlyFiles || word is not ['-', _, ..])
            {
                request.Files.Add(new OptionValue(request.VerbName, word).Path);
            }
            else if (word == "--")
            {
                onlyFiles = true;
            }
            else
            {
                int equals = word.IndexOf('=');
                var option = Find(options, word == "-q" ? "--quiet" : equals < 0 ? word : word[..equals], request);
                string text = equals < 0 ? TakeValue(option, words, ref next)
                    : option.Value.Length > 0 ? word[(equals + 1)..]
                    : throw new RefusalException($"{option.Name} takes no value.");
                option.Apply(request, new OptionValue(option.Name, text));
            }
        }

        CheckFileCount(request);
        CheckPowerOptions(request);
        return request;
    }

    private static Verb ParseVerb(string word)
    {
        int index = Array.IndexOf(Choices.Verbs, word);
        if (index >= 0)
        {
            return (Verb)(1 << index);
        }

        string hint = File.Exists(word) ? $" Did you mean cqcqp solve {word}?"
            : word.StartsWith('-') ? " The command comes before the options."
            : Spelling.Suggest(word, Choices.Verbs);
        throw new RefusalException($"{UserText.Quote(word)} is not a command.{hint}{SeeHelp}");
    }

    private static Option Find(Option[] options, string name, Request request)
    {
        var option = Array.Find(options, option => option.Name == name) ?? throw Unknown(options, name);
        return (option.Verbs & request.Verb) != 0
            ? option
            : throw new RefusalException($"{name} does not apply to {request.VerbName}.{SeeHelp}");
    }

    private static RefusalException Unknown(Option[] options, string name) =>
        new($"{UserText.Quote(name)} is not an option.{Spelling.Suggest(name, options.Select(option => option.Name))}{SeeHelp}");

    private static string TakeValue(Option option, string[] words, ref int next) =>
        option.Value.Length == 0 ? ""
        : next < words.Length && words[next] is not ['-', '-', ..] ? words[next++]
        : throw new RefusalException($"{option.Name} needs a value: {option.Name} {option.Value}.");

    private static void CheckFileCount(Request request)
    {
        int count = request.Files.Count;
        if ((request.Verb & Verb.Runs) == 0 ? count != 2 : count == 0)
        {
            string files = request.Verb == Verb.Check ? "FILE RESULT.json"
                : request.Verb == Verb.Convert ? "FILE OUT"
                : "FILE...";
            throw new RefusalException($"Write cqcqp {request.VerbName} {files}{SeeHelp}");
        }

        string? single = request.ReportPath is not null ? "--report"
            : request.SolvedCasePath is not null ? "--solved-case"
            : request.StartPath is not null ? "--start"
            : request.AuditPath is not null ? "--audit"
            : request.Solver.CheckpointPath is not null ? "--checkpoint"
            : request.Solver.ResumePath is not null ? "--resume"
            : null;
        if (count > 1 && single is not null)
        {
            throw new RefusalException($"{single} belongs to one model, but {count} files are given.");
        }
    }

    private static void CheckPowerOptions(Request request)
    {
        if (request.PowerChanges.Count == 0 && request.SolvedCasePath is null)
        {
            return;
        }

        // The values are read here, so that a bad one is refused before any file is.
        request.PowerOptions();
        if (!request.Files.Exists(file => (request.Format ?? FileFormats.OfEnding(file)) == FileFormat.Matpower))
        {
            string names = string.Join(", ", OptionTable.Power.Select(option => option.Name));
            throw new RefusalException($"No file is a MATPOWER case, and only those take {names}.");
        }
    }
}
