namespace Cqcqp.Cluster;

/// <summary>A worker cannot go on. The message is all that the user is shown.</summary>
internal sealed class ClusterException(string message) : IOException(message);
