using System.Numerics;
using System.Runtime.InteropServices;
using Cqcqp.Conic;
using Cqcqp.Core.Hermitian;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Search;

namespace Cqcqp.Cluster.Wire;

/// <summary>
/// A round of OBBT on the wire. A worker writes the relaxation for itself, which takes far fewer bytes, and finds its centre
/// while the solve does.
/// </summary>
internal sealed class ObbtForm(ObbtRunner runner, PartNumbers numbers)
    : IJobSender<ObbtBatch, ObbtOutcome[]>, IJobForm<ObbtBatch, ObbtOutcome[]>
{
    public ObbtRunner Runner => runner;

    public SharedPart Part { get; } = numbers.NewPart(PartKind.Obbt, writer =>
    {
        var (pattern, ranges, cuts, cutoff, start) = runner.Setting;
        writer.WriteValues(pattern.WideFlows);
        writer.Write(pattern.OrderLimit);
        writer.WriteValues<Interval>([.. Enumerable.Range(0, ranges.Count).Select(index => ranges[index])]);
        writer.WriteValues(cuts.Keys);
        writer.Write(cutoff);
        writer.WriteValues(start);
        writer.Write(FingerprintOf(runner.Written));
    });

    /// <summary>The worker's side, from the rest of the part.</summary>
    /// <param name="part">The part.</param>
    /// <param name="formulation">The worker's.</param>
    /// <param name="solvers">One for each of its threads.</param>
    /// <param name="caller">The thread that calls.</param>
    /// <param name="token">Cancelled when the search ends.</param>
    public static Answerer Open(
        BinaryReader part, HermitianFormulation formulation, PolarObbt[] solvers, int caller, CancellationToken token)
    {
        var setting = new ObbtSetting(
            new(formulation.Model, formulation.Space, part.ReadValues<int>(), part.ReadInt32(), double.PositiveInfinity),
            new(part.ReadValues<Interval>()),
            new(formulation, part.ReadValues<long>()),
            part.ReadDouble(),
            part.ReadValues<double>());
        var round = new ObbtRunner(formulation, setting, solvers[caller].Write(setting), solvers, token);
        SearchWire.RequireSame(FingerprintOf(round.Written) == part.ReadUInt64());
        return (reader, writer, thread) =>
        {
            var region =
                reader.ReadOptional(() => Neighbourhood.Of(formulation.Space, setting.Pattern, reader.ReadValues<int>()));
            var batch = new ObbtBatch(region, [.. reader.ReadValues<ObbtJob>()])
            {
                Share = reader.ReadOptional(() => new LiftedRow(reader.ReadValues<ConicTerm>(), reader.ReadDouble())),
            };
            writer.WriteList(round.Run(batch, thread), outcome => WriteOutcome(writer, outcome));
        };
    }

    public ObbtOutcome[] Run(ObbtBatch job, int thread) => runner.Run(job, thread);

    public IJobForm<ObbtBatch, ObbtOutcome[]>? FormOf(ObbtBatch job) =>
        job.Jobs.Count > 0 && runner.Setting.Audit is null ? this : null;

    public void WriteJob(BinaryWriter writer, ObbtBatch job)
    {
        writer.WriteOptional(job.Region, region => writer.WriteValues<int>([.. region.Vertices]));
        writer.WriteValues<ObbtJob>([.. job.Jobs]);
        writer.WriteOptional(job.Region is null ? null : runner.ShareOf(job.Region), share =>
        {
            writer.WriteValues(share.Terms);
            writer.Write(share.Constant);
        });
    }

    public ObbtOutcome[] ReadAnswer(BinaryReader reader, ObbtBatch job)
    {
        ObbtFinding ReadFinding() =>
            new(reader.ReadValue<Complex>(), new(reader.ReadValues<double>(), reader.ReadValues<double>(), reader.ReadDouble()));
        return reader.ReadList(() => new ObbtOutcome(reader.ReadValue<Interval>(), [.. reader.ReadList(ReadFinding)]));
    }

    private static void WriteOutcome(BinaryWriter writer, ObbtOutcome outcome)
    {
        writer.WriteValue(outcome.Proven);
        writer.WriteList(outcome.Findings, finding =>
        {
            writer.WriteValue(finding.Direction);
            writer.WriteValues(finding.Certificate.Rows);
            writer.WriteValues(finding.Certificate.Columns);
            writer.Write(finding.Certificate.Bound);
        });
    }

    /// <summary>Shares of the cutoff and certificates hold only for the very rows that the solve has.</summary>
    private static ulong FingerprintOf(LiftedProblem written) =>
        Fingerprint.Of(MemoryMarshal.AsBytes(written.Columns.AsSpan()))
        ^ Fingerprint.Of(MemoryMarshal.AsBytes(written.Problem.Rows.AsSpan()))
        ^ Fingerprint.Of(MemoryMarshal.AsBytes(written.Problem.Values.AsSpan()));
}
