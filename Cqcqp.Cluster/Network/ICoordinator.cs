using Orleans.Runtime.Services;
using Orleans.Services;

namespace Cqcqp.Cluster.Network;

/// <summary>What a worker asks of the solve. All calls go that way, so a slow worker holds up nothing but its own jobs.</summary>
[Alias("coordinator")]
internal interface ICoordinator : IGrainService
{
    /// <summary>What <see cref="Watch"/> gives once the solve has ended.</summary>
    const long Ended = long.MaxValue;

    /// <summary>Gives the solve's version, and admits the worker if that is its own. No release may change this call.</summary>
    [Alias("join")]
    Task<string> Join(SiloAddress worker, string version, int threads);

    /// <summary>Hands in the answers to a thread's last batch, and waits for its next; that is empty if none came.</summary>
    /// <returns>Null if the worker is no longer a member.</returns>
    [Alias("exchange")]
    Task<byte[]?> Exchange(SiloAddress worker, int thread, byte[] answers);

    /// <summary>A part that jobs share; null if no job needs it any more.</summary>
    [Alias("fetch")]
    Task<byte[]?> Fetch(long part);

    /// <summary>Waits for a change in the number of the search's part. Searches with lower numbers have ended.</summary>
    [Alias("watch")]
    Task<long> Watch(long known);

    [Alias("leave")]
    Task Leave(SiloAddress worker);
}

/// <summary>Gives a reference to the solve's service.</summary>
internal sealed class CoordinatorClient(IServiceProvider services) : GrainServiceClient<ICoordinator>(services)
{
    public ICoordinator At(SiloAddress solve) => GetGrainService(solve);
}
