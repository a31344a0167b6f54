using Cqcqp.Conic;
using Cqcqp.Conic.Simplex;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Real;

/// <summary>OBBT on a node's solved linear program, each solve from the vertex of the last.</summary>
internal static class LinearObbt
{
    /// <summary>Minimises and maximises variables in turn until the work is spent, and leaves the program as it was.</summary>
    public static void Run(
        NodeProgram program, RangeNarrower narrower, List<int> variables, double cutoff, double work, CancellationToken token)
    {
        var (simplex, frame, cost) = (program.Simplex, program.Frame, program.Relaxation.Cost);
        var linear = simplex.Program;
        var sweep = new ObbtSweep(variables.Select(variable => frame.Columns[variable]), frame.ColumnRange, [.. simplex.Point]);
        double[] costs = [.. linear.Costs];
        var (constant, error) = (linear.CostConstant, linear.CostError);
        program.Mark();
        if (double.IsFinite(cutoff) && cost.Terms.Length > 0)
        {
            program.AddForNow(cost.Constrain(RowKey.Of(RowKind.Derived, 0), -1, cutoff));
        }

        linear.Costs.Clear();
        linear.CostConstant = linear.CostError = 0;
        double limit = simplex.Work + work;
        while (!narrower.IsEmpty && simplex.Work <= limit && !token.IsCancellationRequested
            && sweep.Next(nearestFirst: true) is var (column, side))
        {
            linear.Costs[column] = side.Sign();
            var status =
                simplex.Solve(new(double.PositiveInfinity, Accuracy: 1, PivotLimit: 200 + (linear.VariableCount / 4)), token);
            linear.Costs[column] = 0;
            var found = Interval.AtLeast(simplex.Bound + frame.Lifting.Fault.At(FaultSite.Obbt)).Times(side.Sign());
            if (narrower.Narrows(frame.FreeVariables[column], found))
            {
                narrower.Narrow(frame.FreeVariables[column], found);
            }

            if (status == ConicStatus.Optimal)
            {
                sweep.Filter([.. simplex.Point]);
            }
        }

        costs.CopyTo(linear.Costs);
        (linear.CostConstant, linear.CostError) = (constant, error);
        program.Return();
    }
}
