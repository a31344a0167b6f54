using Cqcqp.Cli.Terminal;
using Cqcqp.Cluster;

return Host.RunOnConsole(host => ClusterTool.Run(args, host));
