using System.Net;
using System.Reflection;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Connections.Security;

namespace Cqcqp.Cluster.Network;

/// <summary>
/// This process as an Orleans silo. The solve's silo holds the table of members in its memory, probes all the others, and alone
/// declares them dead. There are no grains, and no gateway for clients.
/// </summary>
internal sealed class Member : IFatalErrorHandler, IHostLifetime
{
    /// <summary>A call that takes longer has failed.</summary>
    public static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(20);

    /// <summary>A call that waits for something to happen returns after this long at the latest.</summary>
    public static readonly TimeSpan LongestPoll = TimeSpan.FromSeconds(5);

    private const int MostWorkers = 1024;
    private const int LargestMessage = 1_000_000_000;

    // Three probes in a row must go unanswered.
    private static readonly TimeSpan ProbeTimeout = TimeSpan.FromSeconds(3);

    private readonly IHost _host;
    private readonly IPEndPoint _solve;
    private readonly TaskCompletionSource _expelled = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _otherKey = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <param name="own">Where it listens.</param>
    /// <param name="solve">Where the solve listens.</param>
    /// <param name="key">The cluster's.</param>
    /// <param name="addServices">What else this silo has.</param>
    public Member(IPEndPoint own, IPEndPoint solve, X509Certificate2 key, Action<IServiceCollection> addServices)
    {
        // An empty builder takes no settings from files or the environment, and writes no log.
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.UseOrleans(silo => silo
            .UseDevelopmentClustering(solve)
            .UseTls(key, tls => RequireKey(tls, key))
            .Configure<ClusterOptions>(cluster => cluster.ClusterId = cluster.ServiceId = "cqcqp")
            .Configure<EndpointOptions>(endpoints =>
                (endpoints.AdvertisedIPAddress, endpoints.SiloPort, endpoints.SiloListeningEndpoint, endpoints.GatewayPort) =
                    (own.Address, own.Port, own, 0))
            .Configure<SiloMessagingOptions>(messaging =>
                (messaging.ResponseTimeout, messaging.SystemResponseTimeout, messaging.MaxMessageBodySize) =
                    (CallTimeout, CallTimeout, LargestMessage))
            .Configure<ClusterMembershipOptions>(membership => Watch(membership, isSolve: own.Equals(solve))));

        // Orleans would end the process on a fatal error, and the host would take over its signals.
        builder.Services.AddSingleton<IFatalErrorHandler>(this).AddSingleton<IHostLifetime>(this);
        addServices(builder.Services);
        (_host, _solve) = (builder.Build(), solve);
    }

    /// <summary>With the commit, where the build knew it.</summary>
    public static string Version =>
        typeof(Solver).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;

    public SiloAddress Address => _host.Services.GetRequiredService<ILocalSiloDetails>().SiloAddress;

    public IClusterMembershipService Membership => _host.Services.GetRequiredService<IClusterMembershipService>();

    /// <summary>Ends when this silo has been declared dead, or cannot go on.</summary>
    public Task Expelled => _expelled.Task;

    /// <summary>Ends when the other side of a connection has shown another key.</summary>
    public Task MetOtherKey => _otherKey.Task;

    public Task Start() => _host.StartAsync();

    /// <summary>Starts as a worker's silo, and finds the service of the solve.</summary>
    public async Task<ICoordinator> Connect()
    {
        await Start();
        var solve = Membership.CurrentSnapshot.Members.Values
            .First(member => member.SiloAddress.Endpoint.Equals(_solve) && member.Status == SiloStatus.Active);
        return new CoordinatorClient(_host.Services).At(solve.SiloAddress);
    }

    /// <summary>Leaves the table of members, so that no joining worker has to wait until this one is declared dead.</summary>
    public Task Stop() => _host.StopAsync();

    bool IFatalErrorHandler.IsUnexpected(Exception exception) => true;

    void IFatalErrorHandler.OnFatalException(object? sender, string? context, Exception? exception) => _expelled.TrySetResult();

    Task IHostLifetime.WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    Task IHostLifetime.StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private static void Watch(ClusterMembershipOptions membership, bool isSolve)
    {
        membership.LivenessEnabled = isSolve;
        membership.NumProbedSilos = isSolve ? MostWorkers : 1;
        membership.NumVotesForDeathDeclaration = 1;
        membership.EnableIndirectProbes = false;
        membership.ProbeTimeout = membership.MinProbeTimeout = membership.MaxProbeTimeout = ProbeTimeout;
    }

    private void RequireKey(TlsOptions tls, X509Certificate2 key)
    {
        tls.SslProtocols = SslProtocols.None;
        tls.ClientCertificateMode = tls.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
        tls.OnAuthenticateAsClient = (_, client) => client.TargetHost = "cqcqp-cluster";
        tls.RemoteCertificateValidation = (shown, _, _) =>
        {
            bool isSame = shown.RawDataMemory.Span.SequenceEqual(key.RawDataMemory.Span);
            _ = !isSame && _otherKey.TrySetResult();
            return isSame;
        };
    }
}
