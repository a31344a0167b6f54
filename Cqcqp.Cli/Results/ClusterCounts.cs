namespace Cqcqp.Cli.Results;

/// <summary>What a cluster did for one run.</summary>
/// <param name="Workers">The processes that took part, if only for a while.</param>
/// <param name="Jobs">Rounds of nodes, and batches of OBBT.</param>
/// <param name="RemoteJobs">Those that workers did.</param>
/// <param name="RepeatedJobs">Those that had to be handed out again, since their worker was lost.</param>
internal readonly record struct ClusterCounts(int Workers, long Jobs, long RemoteJobs, long RepeatedJobs);
