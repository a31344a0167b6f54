using Cqcqp.Core.Cuts.Box;
using Cqcqp.Core.Relaxation.Box;
using Cqcqp.Core.Search;

namespace Cqcqp.Core.Lifting.Box;

/// <summary>Reports the ranges and rows of a node that exclude the audit point.</summary>
internal sealed class BoxAudit(Audit audit, double[] point, int depth)
{
    /// <summary>The first variable that is outside its range by more than a relative tolerance, or -1.</summary>
    public static int Outside(Ranges ranges, double[] point, double tolerance)
    {
        for (int variable = 0; variable < point.Length; variable++)
        {
            if (ranges[variable].Distance(point[variable]) > tolerance * (1 + Math.Abs(point[variable])))
            {
                return variable;
            }
        }

        return -1;
    }

    public void CheckRanges(Ranges ranges, string step)
    {
        if (Outside(ranges, point, Audit.Tolerance) is >= 0 and int variable)
        {
            audit.Report(
                $"At depth {depth}, {step} left real variable {variable} the range {ranges[variable]}, without the point.");
        }
    }

    public void CheckRows(BoxRelaxation relaxation, BoxProblem problem)
    {
        var frame = relaxation.Frame;
        double[] columns = relaxation.ToColumns(point);

        // A narrow range magnifies the point's own small violation of the model.
        double magnification = 1;
        foreach (int variable in frame.FreeVariables)
        {
            magnification = Math.Max(magnification, (1 + Math.Abs(point[variable])) / frame.Scale[variable]);
        }

        double tolerance = Audit.Tolerance * magnification;
        foreach (var row in problem.Rows)
        {
            double value = row.Evaluate(columns);
            if ((row.IsEquality ? Math.Abs(value) : -value) > tolerance + row.Error)
            {
                audit.Report($"At depth {depth}, a row of kind {RowKey.Kind(row.Key)} with key {row.Key} excludes the point.");
            }
        }

        foreach (var cone in relaxation.Cones)
        {
            if (Math.Sqrt(cone.Skip(1).Sum(entry => Math.Pow(entry.Evaluate(columns), 2)))
                > cone[0].Evaluate(columns) + tolerance)
            {
                audit.Report($"At depth {depth}, a second-order cone excludes the point.");
            }
        }
    }
}
