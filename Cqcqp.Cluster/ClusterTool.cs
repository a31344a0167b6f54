using System.CommandLine;
using System.Net;
using Cqcqp.Cli;
using Cqcqp.Cli.Commands;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Terminal;
using Cqcqp.Cluster.Coordinating;
using Cqcqp.Cluster.Network;
using Cqcqp.Cluster.Working;
using Cqcqp.Formats.Files;

namespace Cqcqp.Cluster;

/// <summary>The tool as a function from words to an exit status.</summary>
internal static class ClusterTool
{
    private const string SeeHelp = " See cqcqp-cluster --help.";

    private const string Help = """
        Usage
          cqcqp-cluster key KEY
              Write a new secret for one cluster to the file KEY
          cqcqp-cluster solve FILE... --listen ADDRESS:PORT --key KEY [options]
              As cqcqp solve, with its options, helped by whichever workers join
          cqcqp-cluster worker --join ADDRESS:PORT --key KEY [options]
              Work until that solve ends

        Options of a worker
          --threads T              Threads to use (all cores)
          --wait S                 Seconds to wait for the solve to listen (30)
          --listen ADDRESS:PORT    Where the other members reach it (the address
                                   from which it reaches the solve, and any port)
          --quiet                  Only errors on standard error

        Exit status
          As for cqcqp. A worker returns 0 when the solve has ended, 1 when it has
          lost the solve or cannot help it, and 2 when it cannot join.

        """;

    public static int Run(string[] words, Host host) => Failure.Guard(() => Dispatch(words, host), host);

    private static int Dispatch(string[] words, Host host)
    {
        switch (words)
        {
            case []:
                host.Error.Write(Help);
                return ExitStatus.Refused;
            case ["--version" or "-v", ..]:
                host.Output.WriteLine("cqcqp-cluster " + Member.Version);
                return ExitStatus.Done;
            case [var first, ..] when first == "help" || Array.Exists(words, word => word is "--help" or "-h" or "-?"):
                host.Output.Write(Help);
                return ExitStatus.Done;
            case ["key", var path] when !path.StartsWith('-'):
                ClusterKey.Create(new OptionValue("key", path).Path);
                return ExitStatus.Done;
            case ["key", ..]:
                throw new RefusalException("Write cqcqp-cluster key KEY, with the name of a new file." + SeeHelp);
            case ["solve", ..]:
                return Solve(words, host);
            case ["worker", .. var options]:
                return new Worker(ParseWorker(options), host).Run();
            default:
                throw new RefusalException($"{UserText.Quote(words[0])} is not a command.{SeeHelp}");
        }
    }

    private static int Solve(string[] words, Host host)
    {
        IPEndPoint? listen = null;
        string? keyPath = null;
        var request = RequestParser.Parse(
            words,
            new OptionSpec("--listen", "ADDRESS:PORT", Verb.Solve, "", (_, value) => listen = Endpoints.Parse(value)),
            new OptionSpec("--key", "KEY", Verb.Solve, "", (_, value) => keyPath = value.Path));
        if (listen is null || keyPath is null)
        {
            throw new RefusalException("solve needs --listen ADDRESS:PORT and --key KEY." + SeeHelp);
        }

        var coordinator = new Coordinator(Member.Version, note => Runner.ShowNotes([note], request, host));
        request.Solver = request.Solver with { Workers = coordinator };
        request.CountCluster = coordinator.Board.Count;
        using var key = ClusterKey.Read(keyPath);
        using var server = new CoordinatorServer(coordinator, listen, key);
        Runner.ShowNotes([$"Workers can join at {server.Endpoint}."], request, host);
        return new SolveCommand(request, host).Run(keyPath);
    }

    private static WorkerOptions ParseWorker(string[] words)
    {
        Option<string> join = new("--join"), key = new("--key"), threads = new("--threads");
        Option<string> wait = new("--wait"), listen = new("--listen");
        var quiet = new Option<bool>("--quiet", "-q");
        var parsed = new Command("worker") { join, key, threads, wait, listen, quiet }
            .Parse(words, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors is [var error, ..])
        {
            throw new RefusalException(error.Message + SeeHelp);
        }

        OptionValue? Given(Option<string> option) => parsed.GetValue(option) is { } text ? new(option.Name, text) : null;
        if (Given(join) is not { } solve || Given(key) is not { } keyPath)
        {
            throw new RefusalException("worker needs --join ADDRESS:PORT and --key KEY." + SeeHelp);
        }

        var options = new WorkerOptions(Endpoints.Parse(solve), keyPath.Path)
        {
            Listen = Given(listen) is { } own ? Endpoints.Parse(own) : null,
            IsQuiet = parsed.GetValue(quiet),
        };
        return options with
        {
            Threads = (int?)Given(threads)?.Whole(1, 1024) ?? options.Threads,
            Wait = Given(wait) is { } seconds ? seconds.Seconds() ?? TimeSpan.MaxValue : options.Wait,
        };
    }
}
