using System.Net;
using System.Security.Cryptography.X509Certificates;
using Cqcqp.Cluster.Network;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Cqcqp.Cluster.Coordinating;

/// <summary>Puts a coordinator on the network, and takes from it the workers that Orleans has declared dead.</summary>
internal sealed class CoordinatorServer : IDisposable
{
    /// <summary>How long the end waits for the workers to hear of it.</summary>
    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(2);

    private readonly Coordinator _coordinator;
    private readonly PeriodicTimer _timer = new(TimeSpan.FromSeconds(0.25));

    public CoordinatorServer(Coordinator coordinator, IPEndPoint listen, X509Certificate2 key)
    {
        _coordinator = coordinator;
        Endpoint = Endpoints.Reserve(listen);
        Member = new(Endpoint, Endpoint, key, services => services.AddSingleton(coordinator).AddGrainService<Service>());
        Member.Start().GetAwaiter().GetResult();
        _ = Task.Run(RemoveTheDead);
    }

    public IPEndPoint Endpoint { get; }

    public Member Member { get; }

    /// <summary>The silo is left to end with the process: an orderly stop would wait for members that are gone.</summary>
    public void Dispose()
    {
        _coordinator.End();
        SpinWait.SpinUntil(() => _coordinator.Workers.Count == 0, Farewell);
        _timer.Dispose();
    }

    private async Task RemoveTheDead()
    {
        // Polling also catches a worker whose death was declared just before it was admitted.
        while (await _timer.WaitForNextTickAsync())
        {
            var members = Member.Membership.CurrentSnapshot;
            foreach (var worker in _coordinator.Workers)
            {
                if (members.GetSiloStatus(worker) == SiloStatus.Dead || Member.Expelled.IsCompleted)
                {
                    _coordinator.Remove(worker, "no longer answers");
                }
            }
        }
    }

    /// <summary>Orleans runs a service on one thread at a time, so what takes long goes to the thread pool.</summary>
    private sealed class Service(GrainId id, Silo silo, ILoggerFactory logs, Coordinator coordinator)
        : GrainService(id, silo, logs), ICoordinator
    {
        public Task<string> Join(SiloAddress worker, string version, int threads) =>
            Task.FromResult(coordinator.Join(worker, version, threads));

        public Task<byte[]?> Exchange(SiloAddress worker, int thread, byte[] answers) =>
            Task.Run(() => coordinator.Exchange(worker, thread, answers));

        public Task<byte[]?> Fetch(long part) => Task.Run(() => coordinator.Fetch(part));

        public Task<long> Watch(long known) => coordinator.Watch(known);

        public Task Leave(SiloAddress worker)
        {
            coordinator.Remove(worker, "has left");
            return Task.CompletedTask;
        }
    }
}
