using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Modeling;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Real;

/// <summary>
/// The opening of a proof in the real lifting: what arcs say about the parts of variables, and which go to their ends.
/// </summary>
internal sealed class SplitProof(Model model, ProofSetting setting)
{
    private readonly ProofLog _log = setting.Opening;

    public ProofSetting Setting => setting;

    /// <summary>Real variables have no parts, and those of a complex one follow each other.</summary>
    public static int Quantity(RealVariable variable) =>
        ModelStatement.Real(variable.Source.Index) + (variable.Part == VariablePart.Imaginary ? 1 : 0);

    /// <summary>Lets the checker know the ends that the presolve has chosen.</summary>
    public void KeepEnds(SplitModel presolved)
    {
        for (int variable = 0; variable < presolved.AtEnds.Length; variable++)
        {
            if (presolved.AtEnds[variable] && !presolved.Model.Variables[variable].IsBinary)
            {
                _log.Ends(Quantity(presolved.Model.Variables[variable]));
            }
        }
    }

    /// <summary>
    /// Proves the range that its magnitude and arc leave a part of a variable, and returns it as widened for that.
    /// </summary>
    public Interval BoundPart(Variable variable, bool isImaginary, Interval polar)
    {
        if (Arc.IsCircle(variable.PhaseRange))
        {
            return polar;
        }

        int offset = isImaginary ? 1 : 0;
        double slack = Slack(variable.PhaseRange, variable.Name, variable.Index, -1);
        var range = polar.Plus(new(-slack, slack));
        int part = _log.Evaluate(_log.Sum(new ProofTerm(1, setting.Statement.Phase(variable.Index) + offset)), range);
        _log.Derive(ModelStatement.Real(variable.Index) + offset, range, 1, part);
        return range;
    }

    /// <summary>The row Re(rotation·z) in a range, for the z that an arc holds, as widened for its proof.</summary>
    /// <param name="arc">The arc, on a variable's phase if its second variable is −1.</param>
    /// <param name="stated">Its first quantity.</param>
    /// <param name="rotation">Of magnitude one.</param>
    /// <param name="row">The same in real variables.</param>
    /// <param name="variables">Those variables.</param>
    public RealRow Sector(PhaseDifferenceConstraint arc, int stated, Complex rotation, RealRow row, List<RealVariable> variables)
    {
        var (function, range) = row;
        double slack = Slack(arc.Phase, arc.Name, arc.First, arc.Second);
        range = range.Plus(new(-slack, slack));
        int polar = _log.Evaluate(_log.Sum(new(rotation.Real, stated), new(-rotation.Imaginary, stated + 1)), range);
        int Part(int variable) => variables[variable].Part == VariablePart.Real
            ? Quantity(variables[variable])
            : setting.Statement.Imaginary(variables[variable].Source.Index);
        int split = _log.Sum(
        [
            .. function.Linear.Select(term => new ProofTerm(term.Coefficient, Part(term.Variable))),
            .. function.Products.Select(term => new ProofTerm(term.Coefficient, Part(term.First), Part(term.Second))),
        ]);
        range = range.Plus(new(-slack, slack));
        _log.Derive(split, range, 1, polar);
        return new(function.StatedAs(new(split, 1)), range);
    }

    /// <summary>What the checker's sines may cost. It also learns what a box says of the magnitudes.</summary>
    private double Slack(Interval arc, string name, int first, int second)
    {
        double size = Reach(first) * Reach(second);
        if (arc.Width > Math.PI || (!double.IsFinite(size) && arc != default))
        {
            throw new ModelException($"'{name}' has the phase range {arc}. In the real lifting, a proof needs such a range to be "
                + "at most a half circle, and its magnitudes to be bounded.");
        }

        return arc == default ? 0 : ProofLog.CutSlack(size * (1 + arc.LargestMagnitude));
    }

    private double Reach(int variable)
    {
        if (variable < 0)
        {
            return 1;
        }

        double reach = model.Variables[variable].LargestMagnitude;
        _log.Evaluate(ModelStatement.Phasor(variable), ProofLog.WithMargin(Interval.AtMost(reach * reach)));
        return reach;
    }
}
