using System.CommandLine.Parsing;
using Cqcqp.Cli.Problems;
using Cqcqp.Formats.Files;

namespace Cqcqp.Cli.Options;

/// <summary>Turns the words of a command line into a request, or refuses them.</summary>
internal static class RequestParser
{
    private const string SeeHelp = " See cqcqp --help.";

    /// <param name="words">The command line.</param>
    /// <param name="further">Options that another tool adds to the table.</param>
    public static Request Parse(string[] words, params OptionSpec[] further)
    {
        var request = new Request(ParseVerb(words[0]));
        string[] beforeFiles = [.. words.TakeWhile(word => word != "--")];
        var grammar = new Grammar(further);
        CheckJoinedValues(beforeFiles, grammar);
        var parsed = grammar.Parse(words);
        string[] files = [.. parsed.GetResult(grammar.Files)?.Tokens.Select(token => token.Value) ?? []];
        var given = new List<OptionSpec>();
        foreach (var (spec, option) in grammar.Options)
        {
            if (parsed.GetResult(option) is { Implicit: false } result)
            {
                Array.ForEach(Values(spec, result, beforeFiles), text => spec.Apply(request, new OptionValue(spec.Name, text)));
                given.Add(spec);
            }
        }

        // The parser takes an option that it does not know for a file.
        if (files.SkipLast(words.Length - beforeFiles.Length - 1).FirstOrDefault(file => file is ['-', _, ..]) is { } unknown)
        {
            throw Unknown(unknown.Split('=')[0], grammar, request);
        }

        if (parsed.Errors is [var error, ..])
        {
            throw new RefusalException(error.Message + SeeHelp);
        }

        request.Files.AddRange(files.Select(file => new OptionValue(request.VerbName, file).Path));
        CheckFileCount(request, given);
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

    /// <summary>The parser would take the next word as the value of --json=, and the value of --quiet=1 as a file.</summary>
    private static void CheckJoinedValues(string[] words, Grammar grammar)
    {
        foreach (string[] parts in words.Select(word => word.Split(['=', ':'], 2)).Where(parts => parts.Length == 2))
        {
            var spec = Array.Find(grammar.Options, entry => parts[0] == entry.Spec.Name || parts[0] == entry.Spec.Alias).Spec;
            if (spec is not null && (spec.Value.Length == 0 || string.IsNullOrWhiteSpace(parts[1])))
            {
                throw spec.Value.Length == 0 ? new RefusalException($"{spec.Name} takes no value.") : NeedsValue(spec);
            }
        }
    }

    private static string[] Values(OptionSpec spec, OptionResult result, string[] words)
    {
        string[] values = [.. result.Tokens.Select(token => token.Value)];
        bool tookOption = Array.Exists(values, value => value is ['-', '-', ..] && words.Contains(value));
        return spec.Value.Length == 0 ? [""]
            : values.Length < result.IdentifierTokenCount || tookOption ? throw NeedsValue(spec)
            : values;
    }

    private static RefusalException NeedsValue(OptionSpec spec) => new($"{spec.Name} needs a value: {spec.Name} {spec.Value}.");

    private static RefusalException Unknown(string name, Grammar grammar, Request request)
    {
        string[] names = [.. grammar.Options.Select(entry => entry.Spec.Name)];
        return new(names.Contains(name)
            ? $"{name} does not apply to {request.VerbName}.{SeeHelp}"
            : $"{UserText.Quote(name)} is not an option.{Spelling.Suggest(name, names)}{SeeHelp}");
    }

    private static void CheckFileCount(Request request, List<OptionSpec> given)
    {
        int count = request.Files.Count;
        if ((request.Verb & Verb.Runs) == 0 ? count != 2 : count == 0)
        {
            string files = request.Verb == Verb.Check ? "FILE RESULT.json"
                : request.Verb == Verb.Convert ? "FILE OUT"
                : "FILE...";
            throw new RefusalException($"Write cqcqp {request.VerbName} {files}{SeeHelp}");
        }

        if (count > 1 && request.Verb != Verb.Check && given.Find(spec => spec.IsForOneModel) is { } single)
        {
            throw new RefusalException($"{single.Name} belongs to one model, but {count} files are given.");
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
