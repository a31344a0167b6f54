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
    private readonly List<Cone> cones = [];
    private readonly List<BlockShape> smallReal = [];
    private readonly List<BlockShape> smallHermitian = [];
    private readonly List<DenseBlock<double>> realBlocks = [];
    private readonly List<DenseBlock<Complex>> hermitianBlocks = [];
    private NonnegativeCone? nonnegative;
    private SecondOrderCones? secondOrder;
    private SmallBlocks<RealLanes>? realBatches;
    private SmallBlocks<ComplexLanes>? hermitianBatches;

    public void Load(ConicProblem problem, Coupling coupling)
    {
        cones.Clear();
        smallReal.Clear();
        smallHermitian.Clear();
        if (problem.InequalityCount > 0)
        {
            (nonnegative ??= new(rows)).Load(problem, coupling);
            cones.Add(nonnegative);
        }

        if (problem.SecondOrderConeCount > 0)
        {
            (secondOrder ??= new(rows)).Load(problem, coupling);
            cones.Add(secondOrder);
        }

        int realCount = 0;
        int hermitianCount = 0;
        foreach (BlockShape block in problem.Blocks)
        {
            if (SuitsBatch(block))
            {
                (block.IsHermitian ? smallHermitian : smallReal).Add(block);
            }
            else if (block.IsHermitian)
            {
                AddDense(hermitianBlocks, hermitianCount++, block, coupling, problem.VariableCount);
            }
            else
            {
                AddDense(realBlocks, realCount++, block, coupling, problem.VariableCount);
            }
        }

        if (smallReal.Count > 0)
        {
            (realBatches ??= new(rows)).Load(smallReal, coupling, problem.VariableCount);
            cones.Add(realBatches);
        }

        if (smallHermitian.Count > 0)
        {
            (hermitianBatches ??= new(rows)).Load(smallHermitian, coupling, problem.VariableCount);
            cones.Add(hermitianBatches);
        }

        Degree = 0;
        FactorWork = SolveWork = 0;
        foreach (Cone cone in cones)
        {
            Degree += cone.Degree;
            FactorWork += cone.FactorWork;
            SolveWork += cone.SolveWork;
        }
    }

    public override bool Prepare(double[] slack, double[] dual)
    {
        foreach (Cone cone in cones)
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
        foreach (Cone cone in cones)
        {
            cone.AddSchur(system, cancellation);
        }
    }

    public override void SetSource(double[]? change)
    {
        foreach (Cone cone in cones)
        {
            cone.SetSource(change);
        }
    }

    public override void SetTarget(double mu, double weight, double[] slackDirection, double[] dualDirection)
    {
        foreach (Cone cone in cones)
        {
            cone.SetTarget(mu, weight, slackDirection, dualDirection);
        }
    }

    public override void Apply(double[]? x, bool targeted, double[] result)
    {
        foreach (Cone cone in cones)
        {
            cone.Apply(x, targeted, result);
        }
    }

    public override void ApplyOnPattern(double[]? x, bool targeted, double[] result)
    {
        foreach (Cone cone in cones)
        {
            cone.ApplyOnPattern(x, targeted, result);
        }
    }

    public override double StepLength(bool dual, double[] direction, double limit, double tolerance)
    {
        foreach (Cone cone in cones)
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
        cones.Add(pool[index]);
    }
}
