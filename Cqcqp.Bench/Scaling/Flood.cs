using System.Diagnostics;
using System.Net;
using Cqcqp.Cluster.Coordinating;
using Cqcqp.Cluster.Network;
using Cqcqp.Cluster.Wire;

namespace Cqcqp.Bench.Scaling;

/// <summary>
/// Measures how many jobs the real coordinator can pass, over Orleans and TLS on loopback, to a worker that answers at once. That
/// worker is in this process, so its end of the connection is counted too.
/// </summary>
internal static class Flood
{
    private const int WorkerThreads = 16;

    /// <summary>Sends one node again and again, for a time to warm up and then for as long again.</summary>
    public static double JobsPerSecond(Recording recording, SentNode node, double nodeSeconds, TimeSpan time)
    {
        string keyPath = Path.Combine(Path.GetTempPath(), Path.GetRandomFileName());
        ClusterKey.Create(keyPath);
        using var key = ClusterKey.Read(keyPath);
        File.Delete(keyPath);
        var anyPort = new IPEndPoint(IPAddress.Loopback, 0);
        var coordinator = new Coordinator(Member.Version, _ => { });
        using var server = new CoordinatorServer(coordinator, anyPort, key);
        var worker = new Member(Endpoints.Reserve(anyPort), server.Endpoint, key, _ => { });
        var solve = worker.Connect().Result;
        solve.Join(worker.Address, Member.Version, WorkerThreads).Wait();
        Task[] answering = [.. Enumerable.Range(0, WorkerThreads).Select(Answer)];
        using var pool = coordinator.Share(recording.Runner, threads: 0, CancellationToken.None);
        Pass();
        double rate = Pass();
        solve.Leave(worker.Address).Wait();
        Task.WaitAll(answering);
        worker.Stop().Wait();
        server.Member.Stop().Wait();
        return rate;

        double Pass()
        {
            long started = Stopwatch.GetTimestamp();
            int jobs = 0;
            for (; jobs == 0 || Stopwatch.GetElapsedTime(started) < time; jobs++)
            {
                while (pool.HasRoom)
                {
                    pool.Submit(node.Job);
                }

                pool.Take();
            }

            return jobs / Stopwatch.GetElapsedTime(started).TotalSeconds;
        }

        async Task Answer(int thread)
        {
            for (byte[] answers = []; await solve.Exchange(worker.Address, thread, answers) is { } batch;)
            {
                int count = batch.Length == 0 ? 0 : WireFormat.Open(batch).Read7BitEncodedInt();
                answers = count == 0 ? [] : WireFormat.Encode(writer =>
                {
                    for (int job = 0; job < count; job++)
                    {
                        writer.Write(node.Answer);
                    }

                    writer.Write(count * nodeSeconds);
                });
            }
        }
    }
}
