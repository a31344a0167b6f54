using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>Tests the rows and cones of a node on the audit point.</summary>
internal static class BoxAudit
{
    public static void CheckRows(Audit audit, double[] point, BoxProblem problem) =>
        CheckRows(audit, point, problem.Relaxation, problem.Rows);

    public static void CheckRows(Audit audit, double[] point, BoxRelaxation relaxation, IEnumerable<LiftedRow> rows)
    {
        var frame = relaxation.Frame;
        double[] columns = relaxation.ToColumns(point);

        // A narrow range magnifies the point's own small violation of the model.
        double magnification = 1;
        foreach (int variable in frame.FreeVariables)
        {
            magnification = Math.Max(magnification, (1 + Math.Abs(point[variable])) / frame.Scale[variable]);
        }

        double tolerance = audit.Tolerance * magnification;
        foreach (var row in rows)
        {
            double value = row.Evaluate(columns);
            if (audit.Fails((row.IsEquality ? Math.Abs(value) : -value) <= tolerance + row.Error))
            {
                audit.Report($"A row of kind {RowKey.Kind(row.Key)} excludes the point by {Math.Abs(value):g3}.");
            }
        }

        foreach (var cone in relaxation.Cones)
        {
            // Along a missing side the entries have no limit, and neither has the rounding in this test itself.
            double norm = Math.Sqrt(cone.Skip(1).Sum(entry => Math.Pow(entry.Evaluate(columns), 2)));
            if (audit.Fails(norm * (1 - Rounded.Sum(cone.Length)) <= cone[0].Evaluate(columns) + tolerance))
            {
                audit.Report($"A second-order cone excludes the point.");
            }
        }
    }
}
