using System.Numerics;
using Cqcqp.Conic.Systems;
using Cqcqp.Numerics.Batched;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Conic.Cones;

/// <summary>
/// All the cones of a problem. It gives each block to the implementation that suits it, and reuses their memory.
/// </summary>
internal sealed class ConeProduct(ProblemRows rows, DenseWorkspace workspace) : Cone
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

    public void Load(ConicProblem problem, Coupling coupling)
    {
        _cones.Clear();
        _smallReal.Clear();
        _smallHermitian.Clear();
        if (problem.InequalityCount > 0)
        {
            (_nonnegative ??= new(rows)).Load(problem, coupling);
            _cones.Add(_nonnegative);
        }

        if (problem.SecondOrderConeCount > 0)
        {
            (_secondOrder ??= new(rows)).Load(problem, coupling);
            _cones.Add(_secondOrder);
        }

        int realCount = 0;
        int hermitianCount = 0;
        foreach (BlockShape block in problem.Blocks)
        {
            if (SuitsBatch(block))
            {
                (block.IsHermitian ? _smallHermitian : _smallReal).Add(block);
            }
            else if (block.IsHermitian)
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
    /// A batch pays for each pair of terms, which is the least possible when each term has a variable of its own.
    /// </summary>
    private bool SuitsBatch(BlockShape block)
    {
        int terms = rows.Variables(block.Offset, block.Count).Length;
        return block.Order <= 20
            ? terms <= (2 * block.Count) + 32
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
