using System.Numerics;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Real;

/// <summary>
/// Writes the steps that one relaxation of a node supports: its bound, and the ranges that it narrows. One thread.
/// </summary>
internal sealed class BoxProof(BoxRelaxation relaxation, ProofLog log)
{
    /// <summary>The share of its gain that a bound from OBBT may lose to shorter multipliers.</summary>
    private const double GivenUp = 1e-3;

    private readonly BoxFrame _frame = relaxation.Frame;
    private readonly Multiple _cost = relaxation.Frame.Lifting.Presolved.Model.Cost.Stated;
    private readonly BoxQuantities _quantities = new(relaxation, log);
    private (BoxProblem Problem, BoxCertifier Certifier)? _last;

    /// <summary>A row or a cone without free variables is violated.</summary>
    public void Refute(Combination contradiction)
    {
        _quantities.Begin();
        log.Combine(contradiction);
    }

    /// <summary>Returns the bound that a solve proves, and writes its step if that is above the known one.</summary>
    public double Bound(BoxSolution solution, bool isRefutation, double known, double cutoff)
    {
        double slack = Certifier.SlackBeside(solution.Bound, cutoff);
        var certificate = CertifierOf(solution.Problem).Of(solution.Result, [], slack, isRefutation);
        if (double.IsPositiveInfinity(certificate.Bound))
        {
            log.Combine(Combine(solution.Problem, certificate));
        }
        else if (certificate.Bound > known)
        {
            var combination = Combine(solution.Problem, certificate).Add(_cost.Quantity, -_cost.Factor);
            log.Combine(combination, (_cost.Quantity, Interval.AtLeast(certificate.Bound / _cost.Factor)));
        }

        return certificate.Bound;
    }

    /// <summary>The range of a variable's t that a solve with a cost of ±t proves, and the means to write its step.</summary>
    public (Interval Span, Action Write) Extreme(BoxSolution solution, double[] costs, int variable, Side side)
    {
        double gain = solution.Bound - (side.Sign() * _frame.Span(variable).End(side));
        bool isRefutation = double.IsPositiveInfinity(solution.Bound);
        var certificate = CertifierOf(solution.Problem).Of(solution.Result, costs, GivenUp * gain, isRefutation);
        var span = Interval.AtLeast(certificate.Bound + _frame.Lifting.Fault.At(FaultSite.Obbt)).Times(side.Sign());
        return (span, Write);

        void Write()
        {
            var combination = Combine(solution.Problem, certificate);
            int quantity = _quantities.Of(variable);
            log.Combine(combination.Add(quantity, isRefutation ? 0 : -side.Sign()), isRefutation ? [] : [(quantity, span)]);
        }
    }

    /// <summary>The bound of a solve, the reduced cost of each column, and the means to claim ranges of t from them.</summary>
    public (double Bound, double[] Costs, Action<List<(int Variable, Interval Span)>> Write) ReducedCosts(BoxSolution solution)
    {
        var certificate = CertifierOf(solution.Problem).WithReducedCosts(solution.Result);
        return (certificate.Bound, certificate.Columns, Write);

        void Write(List<(int Variable, Interval Span)> spans)
        {
            var combination = Combine(solution.Problem, certificate).Add(_cost.Quantity, -_cost.Factor);
            log.Combine(combination, [.. spans.Select(claim => (_quantities.Of(claim.Variable), claim.Span))]);
        }
    }

    /// <summary>Carries the range that has been claimed for a variable's t over to the variable.</summary>
    public void Narrow(int variable, Interval claim) =>
        log.Shave(SplitProof.Quantity(_frame.Lifting.Presolved.Model.Variables[variable]), claim, _quantities.Of(variable));

    private BoxCertifier CertifierOf(BoxProblem problem)
    {
        _last = _last?.Problem == problem ? _last : (problem, new(problem));
        return _last.Value.Certifier;
    }

    private Combination Combine(BoxProblem problem, Certificate certificate)
    {
        _quantities.Begin();
        var certifier = CertifierOf(problem);
        var combination = new Combination { Squares = Array.ConvertAll(certifier.Squares, _quantities.Of) };
        int row = 0;
        for (; row < problem.Rows.Length; row++)
        {
            if (certificate.Rows[row] != 0)
            {
                var (quantity, factor) = _quantities.Of(problem.Rows[row], certifier);
                combination.Add(quantity, factor * certificate.Rows[row]);
            }
        }

        foreach (var cone in relaxation.Cones)
        {
            AddCone(combination, cone, certificate.Rows.AsSpan(row, cone.Length));
            row += cone.Length;
        }

        for (int column = 0; column < _frame.ColumnCount; column++)
        {
            if (certificate.Columns[column] != 0)
            {
                combination.Add(_quantities.OfColumn(column), certificate.Columns[column]);
            }
        }

        return combination;
    }

    /// <summary>A disc of the model has its own multipliers. The cone of a convex term gives a sum of squares.</summary>
    private void AddCone(Combination combination, LiftedRow[] cone, ReadOnlySpan<double> multipliers)
    {
        if (cone[0].Key > 0)
        {
            combination.Discs[(int)cone[0].Key] = cone[0].Factor * new Complex(multipliers[1], multipliers[2]);
            return;
        }

        // With s = Σ form², the entries are (s + 1)/2, (s − 1)/2 and the forms.
        double weight = (multipliers[0] + multipliers[1]) / 2;
        int[] forms = _quantities.FormsOf(cone[0].Terms[0].Variable);
        var terms = new List<ProofTerm> { new((multipliers[0] - multipliers[1]) / 2) };
        for (int form = 0; form < forms.Length; form++)
        {
            terms.Add(new(weight, forms[form], forms[form]));
            terms.Add(new(multipliers[2 + form], forms[form]));
        }

        combination.Add(log.Evaluate(log.Sum([.. terms]), Interval.AtLeast(-ProofLog.CutSlack(multipliers[0] / 2))), 1);
    }
}
