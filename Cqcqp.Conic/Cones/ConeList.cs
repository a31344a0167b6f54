using System.Numerics;
using Cqcqp.Conic.Systems;
using Cqcqp.Numerics.Batched;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Cones;

/// <summary>
/// The cones that one thread works on. It gives each block to the implementation that suits it, and reuses their memory.
/// </summary>
internal sealed class ConeList(ProblemRows rows, DenseWorkspace workspace) : Cone
{
    private readonly List<Cone> _cones = [];
    private readonly List<BlockShape> _smallReal = [];
    private readonly List<BlockShape> _smallHermitian = [];
    private readonly List<DenseBlock<double>> _realBlocks = [];
    private readonly List<DenseBlock<Complex>> _hermitianBlocks = [];
    private NonnegativeCone? _nonnegative;
    private SecondOrderCones? _secondOrder;
    private SmallBlocks<RealLanes>? _realBatches;
    private SmallBlocks<ComplexLanes>? _hermitianBatches;

    /// <summary>Where the batched blocks add their Schur complement, if not in the system's own values.</summary>
    public double[]? Values { get; set; }

    /// <param name="problem">The problem.</param>
    /// <param name="coupling">Takes the groups.</param>
    /// <param name="batched">Its blocks that go into batches here.</param>
    /// <param name="hasRest">Whether it also has the scalar cones, and the blocks that suit no batch.</param>
    public void Load(ConicProblem problem, Coupling coupling, List<BlockShape> batched, bool hasRest)
    {
        _cones.Clear();
        _smallReal.Clear();
        _smallHermitian.Clear();
        if (hasRest && problem.InequalityCount > 0)
        {
            (_nonnegative ??= new(rows)).Load(problem, coupling);
            _cones.Add(_nonnegative);
        }

        if (hasRest && problem.SecondOrderConeCount > 0)
        {
            (_secondOrder ??= new(rows)).Load(problem, coupling);
            _cones.Add(_secondOrder);
        }

        int realCount = 0;
        int hermitianCount = 0;
        foreach (BlockShape block in batched)
        {
            (block.IsHermitian ? _smallHermitian : _smallReal).Add(block);
        }

        foreach (BlockShape block in hasRest ? problem.Blocks : [])
        {
            if (SuitsBatch(block, problem.BlockCount))
            {
                continue;
            }

            if (block.IsHermitian)
            {
                AddDense(_hermitianBlocks, hermitianCount++, block, coupling, problem.VariableCount);
            }
            else
            {
                AddDense(_realBlocks, realCount++, block, coupling, problem.VariableCount);
            }
        }

        if (_smallReal.Count > 0)
        {
            (_realBatches ??= new(rows)).Load(_smallReal, coupling, problem.VariableCount);
            _cones.Add(_realBatches);
        }

        if (_smallHermitian.Count > 0)
        {
            (_hermitianBatches ??= new(rows)).Load(_smallHermitian, coupling, problem.VariableCount);
            _cones.Add(_hermitianBatches);
        }

        Degree = 0;
        FactorWork = SolveWork = 0;
        foreach (Cone cone in _cones)
        {
            Degree += cone.Degree;
            FactorWork += cone.FactorWork;
            SolveWork += cone.SolveWork;
        }
    }

    public override bool Prepare(double[] slack, double[] dual)
    {
        foreach (Cone cone in _cones)
        {
            if (!cone.Prepare(slack, dual))
            {
                return false;
            }
        }

        return true;
    }

    public override void AddSchur(NewtonSystem system, CancellationToken cancellation)
    {
        _realBatches?.Values = Values;
        _hermitianBatches?.Values = Values;
        foreach (Cone cone in _cones)
        {
            cone.AddSchur(system, cancellation);
        }
    }

    public override void SetSource(double[]? change)
    {
        foreach (Cone cone in _cones)
        {
            cone.SetSource(change);
        }
    }

    public override void SetTarget(double mu, double weight, double[] slackDirection, double[] dualDirection)
    {
        foreach (Cone cone in _cones)
        {
            cone.SetTarget(mu, weight, slackDirection, dualDirection);
        }
    }

    public override void Apply(double[]? x, bool targeted, double[] result)
    {
        foreach (Cone cone in _cones)
        {
            cone.Apply(x, targeted, result);
        }
    }

    public override void ApplyOnPattern(double[]? x, bool targeted, double[] result)
    {
        foreach (Cone cone in _cones)
        {
            cone.ApplyOnPattern(x, targeted, result);
        }
    }

    public override double StepLength(bool dual, double[] direction, double limit, double tolerance)
    {
        foreach (Cone cone in _cones)
        {
            limit = cone.StepLength(dual, direction, limit, tolerance);
        }

        return limit;
    }

    /// <summary>
    /// A batch pays for each pair of terms, which is the least possible when each term has a variable of its own. Among many
    /// blocks, where the overhead of a dense one would tell, it also takes those with a few dozen terms in an entry.
    /// </summary>
    public bool SuitsBatch(BlockShape block, int blockCount)
    {
        int terms = rows.Variables(block.Offset, block.Count).Length;
        return block.Order <= 20
            ? terms <= (2 * block.Count) + 32 || (blockCount >= 32 && terms <= Math.Min(80 * block.Count, 8000))
            : block.Order <= 48 && Math.Abs(terms - block.Count) <= block.Count / 2;
    }

    private void AddDense<T>(List<DenseBlock<T>> pool, int index, BlockShape block, Coupling coupling, int variableCount)
        where T : unmanaged
    {
        if (index == pool.Count)
        {
            pool.Add(new DenseBlock<T>(rows, workspace));
        }

        pool[index].Load(block, coupling, variableCount);
        _cones.Add(pool[index]);
    }
}
