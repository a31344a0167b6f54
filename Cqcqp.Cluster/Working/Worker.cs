using System.Diagnostics;
using System.Net;
using Cqcqp.Cli;
using Cqcqp.Cli.Terminal;
using Cqcqp.Cluster.Network;

namespace Cqcqp.Cluster.Working;

/// <summary>What the command line asks of a worker.</summary>
internal sealed record WorkerOptions(IPEndPoint Solve, string KeyPath)
{
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>How long the solve may take to begin listening.</summary>
    public TimeSpan Wait { get; init; } = TimeSpan.FromSeconds(30);

    public IPEndPoint? Listen { get; init; }

    public bool IsQuiet { get; init; }

    public string Version { get; init; } = Member.Version;
}

/// <summary>A worker's life: it waits for the solve, joins, works until the end, and leaves.</summary>
internal sealed class Worker(WorkerOptions options, Host host)
{
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(0.1);
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan JoinTimeout = TimeSpan.FromSeconds(40);
    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(2);

    public int Run()
    {
        using var key = ClusterKey.Read(options.KeyPath);
        var address = AwaitSolve();
        var member = new Member(Endpoints.Reserve(options.Listen ?? new(address, 0)), options.Solve, key, _ => { });
        if (Join(member) is not { } solve)
        {
            Note($"The solve at {options.Solve} ended before this worker could join.");
            return ExitStatus.Done;
        }

        Note($"Joined the solve at {options.Solve} with {Show.Count(options.Threads, "thread")}.");
        using var workshop = new Workshop(options.Threads, part => Call(solve.Fetch(part)));
        bool hasEnded = false;
        try
        {
            Work(member, solve, workshop);
            hasEnded = true;
            Note($"The solve has ended. This worker did {Show.Count(workshop.Jobs, "job")}.");
            return ExitStatus.Done;
        }
        finally
        {
            // A solve that has ended goes at once, and will not answer.
            var leaving = solve.Leave(member.Address);
            leaving = hasEnded ? leaving : leaving.ContinueWith(_ => member.Stop(), TaskScheduler.Default).Unwrap();
            Task.WaitAny([leaving], hasEnded ? 2 * Retry : Farewell);
        }
    }

    private static Task OnItsOwnThread(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Waits for the first of some tasks, and gives its place; −1 after the time.</summary>
    private int First(TimeSpan time, params Task[] tasks) => Task.WaitAny(tasks, (int)time.TotalMilliseconds, host.Stop);

    private IPAddress AwaitSolve()
    {
        long started = Stopwatch.GetTimestamp();
        for (bool isFirst = true; ; isFirst = false)
        {
            if (Endpoints.Reach(options.Solve, ConnectTimeout, host.Stop) is { } address)
            {
                return address;
            }

            if (Stopwatch.GetElapsedTime(started) >= options.Wait)
            {
                throw new RefusalException(
                    $"Cannot reach a solve at {options.Solve} after {Show.Seconds(options.Wait.TotalSeconds)}. Check the "
                    + "address, that the solve runs with that --listen, and any firewall; --wait gives it longer.");
            }

            if (isFirst)
            {
                Note($"Waiting for a solve at {options.Solve}.");
            }

            host.Stop.WaitHandle.WaitOne(Retry);
        }
    }

    /// <summary>Null if the solve has gone in the meantime.</summary>
    private ICoordinator? Join(Member member)
    {
        var joining = Task.Run(async () =>
        {
            var solve = await member.Connect();
            return (Solve: solve, Version: await solve.Join(member.Address, options.Version, options.Threads));
        });
        long started = Stopwatch.GetTimestamp();
        bool IsGone() => Endpoints.Reach(options.Solve, ConnectTimeout, host.Stop) is null;
        while (First(10 * Retry, joining, member.MetOtherKey) < 0 && Stopwatch.GetElapsedTime(started) < JoinTimeout && !IsGone())
        {
            // Orleans tries again for minutes, whatever the cause.
        }

        if (!joining.IsCompletedSuccessfully)
        {
            return member.MetOtherKey.IsCompleted
                ? throw new RefusalException($"The solve at {options.Solve} has another key than {options.KeyPath}.")
                : IsGone() ? null
                : throw new RefusalException(
                    $"Cannot join {options.Solve}. Either what listens there is no solve of this version, or a firewall keeps "
                    + $"the members from each other. This worker is at {member.Address.Endpoint}.");
        }

        if (joining.Result.Version != options.Version)
        {
            First(Farewell, member.Stop());
            throw new RefusalException(
                $"The solve at {options.Solve} has version {joining.Result.Version}, and this worker {options.Version}. "
                + "They must be the same.");
        }

        return joining.Result.Solve;
    }

    /// <summary>Returns when the solve has ended.</summary>
    private void Work(Member member, ICoordinator solve, Workshop workshop)
    {
        var failure = new TaskCompletionSource();
        void Begin(Action work) => OnItsOwnThread(work).ContinueWith(
            ended => failure.TrySetException(ended.Exception!.InnerExceptions),
            CancellationToken.None,
            TaskContinuationOptions.OnlyOnFaulted,
            TaskScheduler.Default);
        foreach (int thread in Enumerable.Range(0, options.Threads))
        {
            Begin(() =>
            {
                for (byte[] answers = []; ;)
                {
                    answers = workshop.Answer(Call(solve.Exchange(member.Address, thread, answers)) ?? throw Lost(), thread);
                }
            });
        }

        var watching = OnItsOwnThread(() =>
        {
            for (long known = 0; Call(solve.Watch(known)) is var search and not ICoordinator.Ended; known = search)
            {
                if (search != known && workshop.Enter(search) is { } replica)
                {
                    Begin(() => replica.Prepare());
                }
            }
        });

        // The end of the solve also makes calls fail, and word of it may be just behind them.
        if (First(Timeout.InfiniteTimeSpan, watching, failure.Task, member.Expelled) > 0 && First(5 * Retry, watching) < 0)
        {
            (failure.Task.IsFaulted ? failure.Task : Task.FromException(Lost())).GetAwaiter().GetResult();
        }

        watching.GetAwaiter().GetResult();
    }

    private T Call<T>(Task<T> call)
    {
        try
        {
            return call.GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is OrleansException or TimeoutException or OperationCanceledException)
        {
            throw Lost();
        }
    }

    private ClusterException Lost() =>
        new($"The solve at {options.Solve} is gone or cannot be reached, or it has given this worker up for dead.");

    private void Note(string message)
    {
        if (!options.IsQuiet)
        {
            host.ReportNote(message);
        }
    }
}
