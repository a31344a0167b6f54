using Cqcqp.Cli;
using Cqcqp.Cli.Terminal;

return Host.RunOnConsole(host => Tool.Run(args, host));
