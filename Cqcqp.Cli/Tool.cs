using Cqcqp.Cli.Commands;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Terminal;

namespace Cqcqp.Cli;

/// <summary>The tool as a function from words to an exit status.</summary>
internal static class Tool
{
    public static string Version => typeof(Tool).Assembly.GetName().Version!.ToString(3);

    public static string NameAndVersion => "cqcqp " + Version;

    public static int Run(string[] words, Host host) => Failure.Guard(() => Dispatch(words, host), host);

    private static int Dispatch(string[] words, Host host)
    {
        if (words.Length == 0)
        {
            host.Error.Write(Help.Render(host.Error));
            return ExitStatus.Refused;
        }

        if (words[0].StartsWith("[suggest", StringComparison.Ordinal))
        {
            return Complete(words, host);
        }

        if (words[0] == "help" || Array.Exists(words, word => word is "--help" or "-h" or "-?"))
        {
            host.Output.Write(Help.Render(host.Output));
            return ExitStatus.Done;
        }

        if (words[0] is "--version" or "-v")
        {
            host.Output.WriteLine(NameAndVersion);
            return ExitStatus.Done;
        }

        if (words[0] == "-=" || Array.IndexOf(words, "-AMPL") >= 0)
        {
            return AmplCommand.Run(words, host);
        }

        var request = RequestParser.Parse(words);
        return request.Verb switch
        {
            Verb.Check => CheckCommand.Run(request, host),
            Verb.Convert => ConvertCommand.Run(request, host),
            _ => new SolveCommand(request, host).Run(),
        };
    }

    /// <summary>Answers a shell's request for completions, in the protocol of dotnet-suggest.</summary>
    private static int Complete(string[] words, Host host)
    {
        using var completions = new StringWriter();
        var parsed = new Grammar().Parse(words);
        parsed.Invoke(new() { Output = completions, Error = TextWriter.Null, ProcessTerminationTimeout = null });
        host.Output.Write(completions.ToString());
        return ExitStatus.Done;
    }
}
