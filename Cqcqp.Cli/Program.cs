using Cqcqp.Cli;
using Cqcqp.Cli.Terminal;

using var signals = new StopSignals();
Func<string, string?> environment = Environment.GetEnvironmentVariable;
var output = Channel.Open(Console.OpenStandardOutput(), Console.IsOutputRedirected, environment);
var error = Channel.Open(Console.OpenStandardError(), Console.IsErrorRedirected, environment);
int status = Tool.Run(args, new Host(output, error, environment, signals.Token));
return status == ExitStatus.Interrupted && signals.WasTerminated ? ExitStatus.Terminated : status;
