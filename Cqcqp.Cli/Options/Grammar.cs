using System.CommandLine;

namespace Cqcqp.Cli.Options;

/// <summary>The commands and their options, as System.CommandLine parses and completes them.</summary>
internal sealed class Grammar
{
    private readonly RootCommand _root = new();

    public Grammar(params OptionSpec[] further)
    {
        Options = [.. OptionTable.All.Concat(further).Select(spec => (spec, Create(spec)))];
        foreach (var (index, name) in Choices.Verbs.Index())
        {
            var command = new Command(name) { Files };
            foreach (var (_, option) in Options.Where(entry => entry.Spec.Verbs.HasFlag((Verb)(1 << index))))
            {
                command.Options.Add(option);
            }

            _root.Subcommands.Add(command);
        }
    }

    public Argument<string[]> Files { get; } = new("files");

    public (OptionSpec Spec, Option Option)[] Options { get; }

    /// <summary>A file's name may start with '@', and no short options are run together.</summary>
    public ParseResult Parse(string[] words) =>
        _root.Parse(words, new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false });

    /// <summary>An option may be repeated, so that a script's defaults can be overridden.</summary>
    private static Option Create(OptionSpec spec)
    {
        string[] aliases = spec.Alias is null ? [] : [spec.Alias];
        Option option = spec.Value.Length == 0
            ? new Option<bool>(spec.Name, aliases) { Arity = ArgumentArity.Zero }
            : new Option<string[]>(spec.Name, aliases) { Arity = ArgumentArity.ZeroOrMore };
        option.Description = spec.Help;
        if (spec.Value.Contains('|'))
        {
            option.CompletionSources.Add(spec.Value.Split('|'));
        }

        return option;
    }
}
