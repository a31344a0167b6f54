using System.CommandLine;
using Cqcqp.Bench.Ablation;
using Cqcqp.Bench.Kernels;
using Cqcqp.Bench.Local;
using Cqcqp.Bench.Paper;
using Cqcqp.Bench.Peers;
using Cqcqp.Bench.Scaling;
using Cqcqp.Bench.Support;
using Cqcqp.Bench.Verification;
using Cqcqp.Formats;
using Cqcqp.Formats.Files;

namespace Cqcqp.Bench;

internal static class Program
{
    public static int Run(string[] arguments, TextWriter output, TextWriter error)
    {
        var root = new RootCommand("Benchmarks and experiments of Cqcqp.")
        {
            PaperCommand.Create(),
            KernelsCommand.Create(),
            VerifyCommand.Create(),
            SolveCommand.Create(),
            SdpCommand.Create(),
            IpoptCommand.Create(),
            TechniquesCommand.Create(),
            ScaleCommand.Create(),
            ScipCommand.Create(),
            ClusterCommand.Create(),
        };
        ParseResult parsed = root.Parse(arguments);
        try
        {
            // Without the parser's own handling, Ctrl-C ends the run at once; finished rows are already on disk.
            int status = parsed.Invoke(new InvocationConfiguration
            {
                Output = output,
                Error = error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            });
            return parsed.Errors.Count > 0 ? 2 : status;
        }
        catch (Exception exception) when (exception
            is BenchException or InputFileException or ModelException or IOException or UnauthorizedAccessException)
        {
            error.WriteLine($"error: {UserText.Printable(exception.Message)}");
            return 2;
        }
    }

    private static int Main(string[] arguments) => Run(arguments, Console.Out, Console.Error);
}
