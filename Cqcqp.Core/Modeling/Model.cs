using System.Numerics;
using Cqcqp.Core.Modeling;

namespace Cqcqp;

/// <summary>The direction of optimisation.</summary>
public enum Sense
{
    /// <summary>Smaller is better.</summary>
    Minimize,

    /// <summary>Larger is better.</summary>
    Maximize,
}

/// <summary>An immutable quadratically constrained program, made by <see cref="ModelBuilder"/>.</summary>
public sealed class Model
{
    internal Model(string name, Sense sense, Variable[] variables, QuadraticFunction objective, Constraint[] constraints)
    {
        Name = name;
        Sense = sense;
        Variables = variables.AsReadOnly();
        Objective = objective;
        Cost = sense == Sense.Minimize ? objective : objective.Times(-1);
        Constraints = constraints;
    }

    /// <summary>The model's name.</summary>
    public string Name { get; }

    /// <summary>Whether the objective is minimised or maximised.</summary>
    public Sense Sense { get; }

    /// <summary>The variables, in the order in which they were added.</summary>
    public IReadOnlyList<Variable> Variables { get; }

    /// <summary>The objective in the model's own sense.</summary>
    internal QuadraticFunction Objective { get; }

    /// <summary>The function that the solver minimises: the objective times <see cref="Sign"/>.</summary>
    internal QuadraticFunction Cost { get; }

    internal int Sign => Sense == Sense.Minimize ? 1 : -1;

    internal Constraint[] Constraints { get; }

    /// <summary>Computes the objective and the worst violation of a point, with one value for each variable.</summary>
    /// <remarks>Constraints must also hold once integer and discrete variables are moved to their nearest values.</remarks>
    public PointCheck Check(IReadOnlyList<Complex> point)
    {
        ArgumentNullException.ThrowIfNull(point);
        if (point.Count != Variables.Count)
        {
            throw new ModelException($"The point has {point.Count} values, but the model has {Variables.Count} variables.");
        }

        var values = point as Complex[] ?? [.. point];
        double worst = 0;
        string? worstName = null;
        foreach (var variable in Variables)
        {
            Note(variable.Violation(values[variable.Index]), variable.Name);
        }

        // Times a large coefficient, a binary that is nearly zero would switch on what it should rule out.
        var whole = Snap(values);
        foreach (var constraint in Constraints)
        {
            Note(constraint.Violation(values), constraint.Name);
            Note(whole == values ? 0 : constraint.Violation(whole), constraint.Name);
        }

        return new(Objective.Evaluate(values), worst, worstName);

        void Note(double violation, string name)
        {
            violation = double.IsNaN(violation) ? double.PositiveInfinity : violation;
            if (violation > worst)
            {
                worst = violation;
                worstName = name;
            }
        }
    }

    /// <summary>The point with every integer and discrete variable at its nearest value; the same array if all are.</summary>
    internal Complex[] Snap(Complex[] point)
    {
        var snapped = point;
        for (int variable = 0; variable < Math.Min(point.Length, Variables.Count); variable++)
        {
            var nearest = Variables[variable].NearestValue(point[variable]);
            if (!nearest.Equals(point[variable]))
            {
                snapped = snapped == point ? [.. point] : snapped;
                snapped[variable] = nearest;
            }
        }

        return snapped;
    }
}

/// <summary>How a point fares on a model.</summary>
public sealed class PointCheck
{
    internal PointCheck(double objective, double maxViolation, string? worstName)
    {
        Objective = objective;
        MaxViolation = maxViolation;
        WorstName = worstName;
    }

    /// <summary>The objective, in the model's own sense.</summary>
    public double Objective { get; }

    /// <summary>The largest absolute violation of any bound or constraint; infinite when a value is not a number.</summary>
    public double MaxViolation { get; }

    /// <summary>The variable or constraint with that violation, or null when nothing is violated.</summary>
    public string? WorstName { get; }
}
