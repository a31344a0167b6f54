using Cqcqp.Conic.Systems;

namespace Cqcqp.Conic.Cones;

/// <summary>
/// Some of a problem's cones, as the iteration sees them. Vectors span all the problem's rows, and a cone touches only its own.
/// Every cone uses the HKM direction, which for matrices is dZ = −Z − sym((Z dS + T) S⁻¹), with T = 0 in the predictor and
/// T = dZ dS − μI, from the predictor's direction, in the corrector.
/// </summary>
internal abstract class Cone
{
    /// <summary>The barrier's parameter: the sum of the matrix orders, with 1 for each other cone.</summary>
    public int Degree { get; protected set; }

    /// <summary>The estimated operations of preparing and assembling. Those in the blocked dense kernels count a third.</summary>
    public double FactorWork { get; protected set; }

    /// <summary>The same for one direction and its step lengths.</summary>
    public double SolveWork { get; protected set; }

    /// <summary>Takes the iterate for the calls that follow. False if it is not inside the cone.</summary>
    public abstract bool Prepare(double[] slack, double[] dual);

    /// <summary>Adds FᵀHF, where H dS = sym(Z dS S⁻¹).</summary>
    public abstract void AddSchur(NewtonSystem system, CancellationToken cancellation);

    /// <summary>
    /// Says that the slack directions that follow are F·dy for this dy, or with null that nothing is known of them.
    /// </summary>
    public virtual void SetSource(double[]? change)
    {
    }

    /// <summary>Sets T = weight·dZ dS − μI.</summary>
    public abstract void SetTarget(double mu, double weight, double[] slackDirection, double[] dualDirection);

    /// <summary>Sets result to sym((Z X + T) S⁻¹), where T counts only if targeted. X may then be null for zero.</summary>
    public abstract void Apply(double[]? x, bool targeted, double[] result);

    /// <summary>As <see cref="Apply"/>, but rows without variables may get any finite value.</summary>
    public virtual void ApplyOnPattern(double[]? x, bool targeted, double[] result) => Apply(x, targeted, result);

    /// <summary>About the longest step, up to the limit, that keeps the prepared slack or multiplier inside the cone.</summary>
    public abstract double StepLength(bool dual, double[] direction, double limit, double tolerance);
}
