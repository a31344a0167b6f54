using Cqcqp.Conic.Systems;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Cones;

/// <summary>
/// All the cones of a problem, in one list for each thread of the workspace's team. The lists are fixed when the problem is
/// loaded, so the result depends on the size of the team and not on its timing.
/// </summary>
internal sealed class ConeProduct(ProblemRows rows, DenseWorkspace workspace) : Cone
{
    private readonly List<ConeList> _lists = [];
    private readonly List<BlockShape> _batched = [];
    private int _count;

    private ConeList First => _lists[0];

    public void Load(ConicProblem problem, Coupling coupling, int partCount)
    {
        for (_count = partCount; _lists.Count < partCount;)
        {
            _lists.Add(new(rows, workspace));
        }

        var dealt = partCount > 1 ? Deal(problem) : null;
        (Degree, FactorWork, SolveWork) = (0, 0, 0);
        for (int part = 0; part < partCount; part++)
        {
            _batched.Clear();
            for (int block = 0; block < problem.BlockCount; block++)
            {
                if ((dealt?[block] ?? 0) == part && First.SuitsBatch(problem.Blocks[block], problem.BlockCount))
                {
                    _batched.Add(problem.Blocks[block]);
                }
            }

            _lists[part].Load(problem, coupling, _batched, hasRest: part == 0);
            Degree += _lists[part].Degree;
            FactorWork += _lists[part].FactorWork;
            SolveWork += _lists[part].SolveWork;
        }
    }

    public override bool Prepare(double[] slack, double[] dual) =>
        _count == 1
            ? First.Prepare(slack, dual)
            : Least((slack, dual), static (list, x) => list.Prepare(x.slack, x.dual) ? 1 : 0) > 0;

    public override void AddSchur(NewtonSystem system, CancellationToken cancellation)
    {
        if (_count == 1)
        {
            First.AddSchur(system, cancellation);
            return;
        }

        AddSchurInParts(system, cancellation);
    }

    /// <summary>Only blocks of the first list use it.</summary>
    public override void SetSource(double[]? change) => First.SetSource(change);

    public override void SetTarget(double mu, double weight, double[] slackDirection, double[] dualDirection) => ForEach(
        (mu, weight, slackDirection, dualDirection), static (list, x) =>
            list.SetTarget(x.mu, x.weight, x.slackDirection, x.dualDirection));

    public override void Apply(double[]? x, bool targeted, double[] result) =>
        ForEach((x, targeted, result), static (list, given) => list.Apply(given.x, given.targeted, given.result));

    public override void ApplyOnPattern(double[]? x, bool targeted, double[] result) =>
        ForEach((x, targeted, result), static (list, given) => list.ApplyOnPattern(given.x, given.targeted, given.result));

    public override double StepLength(bool dual, double[] direction, double limit, double tolerance) => _count == 1
        ? First.StepLength(dual, direction, limit, tolerance)
        : Least((dual, direction, limit, tolerance), static (list, x) =>
            list.StepLength(x.dual, x.direction, x.limit, x.tolerance));

    /// <summary>
    /// The list of each block. Neighbours stay together, and the first list, which has the scalar cones, takes fewer.
    /// </summary>
    private int[] Deal(ConicProblem problem)
    {
        int scalarRows = (problem.BlockCount > 0 ? problem.Blocks[0].Offset : problem.RowCount) - problem.EqualityCount;
        double done = (6.0 * scalarRows) + (1.5 * rows.Variables(problem.EqualityCount, scalarRows).Length);
        double[] ends = Array.ConvertAll(problem.Blocks, block =>
            done += (block.Count * (10.0 + block.Order)) + (4.0 * rows.Variables(block.Offset, block.Count).Length));
        return Array.ConvertAll(ends, end => Math.Min(_count - 1, (int)(_count * end / done)));
    }

    /// <summary>Blocks of different lists share entries, so each further list adds into values of its own.</summary>
    private void AddSchurInParts(NewtonSystem system, CancellationToken cancellation)
    {
        var team = workspace.Team!;
        team.Run(part =>
        {
            double[] own = _lists[part].Values ?? [];
            Buffers.Zeroed(ref own, part == 0 ? 0 : system.ValueCount);
            _lists[part].Values = part == 0 ? null : own;
            _lists[part].AddSchur(system, cancellation);
        });
        team.Run(part =>
        {
            var share = team.Share(part, system.ValueCount);
            for (int list = 1; list < _count; list++)
            {
                Vectors.Axpy<double>(1, _lists[list].Values.AsSpan(share), system.Values.AsSpan(share));
            }
        });
    }

    /// <summary>The arguments are passed on, not captured, so that a solve on one thread allocates nothing.</summary>
    private void ForEach<T>(T arguments, Action<ConeList, T> work)
    {
        if (_count == 1)
        {
            work(First, arguments);
            return;
        }

        ForEachInParts(arguments, work);
    }

    private void ForEachInParts<T>(T arguments, Action<ConeList, T> work) =>
        workspace.Team!.Run(part => work(_lists[part], arguments));

    private double Least<T>(T arguments, Func<ConeList, T, double> work)
    {
        double[] values = new double[_count];
        workspace.Team!.Run(part => values[part] = work(_lists[part], arguments));
        return values.Min();
    }
}
