using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Real;

/// <summary>FBBT for the real lifting: one row at a time, until the ranges settle. Not thread-safe.</summary>
/// <param name="model">The model.</param>
/// <param name="implied">Further rows that every feasible point satisfies.</param>
/// <param name="costs">Functions that are nowhere above the cost.</param>
/// <param name="atEnds">The variables that may only take the ends of their ranges.</param>
internal sealed class BoxFbbt(RealModel model, RealRow[] implied, RealFunction[] costs, bool[] atEnds)
{
    /// <summary>Propagation can square a bound in every pass. It stops here, far short of where products overflow.</summary>
    public const double FarthestBound = 1e30;

    private const int MostPasses = 20;

    // Shares of a range. Smaller steps would only leave ranges that almost touch a row, and creep on for ever.
    private const double LeastStep = 1e-4;
    private const double StepWorthAPass = 0.02;

    private readonly RowPropagator _row = new(model.Variables.Length);
    private readonly int[] _changedInPass = new int[model.Variables.Length];
    private ProofLog? _proof;
    private int _pass;
    private bool _changed;

    /// <summary>Keeps every feasible point that costs at most the cutoff. False when there is none.</summary>
    public bool Tighten(Ranges ranges, double cutoff, CancellationToken token = default) => Tighten(ranges, cutoff, null, token);

    /// <summary>The same, which also writes its steps if it is given a log.</summary>
    public bool Tighten(Ranges ranges, double cutoff, ProofLog? proof, CancellationToken token)
    {
        Array.Clear(_changedInPass);
        return Run(ranges, cutoff, proof, token);
    }

    /// <summary>The same for ranges that had settled before some of them were narrowed.</summary>
    public bool TightenAfter(Ranges ranges, ReadOnlySpan<int> narrowed, double cutoff, CancellationToken token)
    {
        Array.Fill(_changedInPass, -1);
        foreach (int variable in narrowed)
        {
            _changedInPass[variable] = 0;
        }

        return Run(ranges, cutoff, null, token);
    }

    private bool Run(Ranges ranges, double cutoff, ProofLog? proof, CancellationToken token)
    {
        _proof = proof;
        for (int variable = 0; variable < ranges.Count; variable++)
        {
            if (ranges[variable].IsEmpty)
            {
                return false;
            }
        }

        _changed = true;
        for (_pass = 1; _changed && _pass <= MostPasses && !token.IsCancellationRequested; _pass++)
        {
            _changed = false;
            if (!TightenAll(model.Rows, ranges) || !TightenAll(implied, ranges))
            {
                return false;
            }

            foreach (var cost in costs)
            {
                if (!TightenSide(cost, 1, cutoff, ranges))
                {
                    return false;
                }
            }
        }

        return true;
    }

    private bool TightenAll(RealRow[] rows, Ranges ranges)
    {
        foreach (var (function, range) in rows)
        {
            if (!TightenSide(function, 1, range.Upper, ranges) || !TightenSide(function, -1, -range.Lower, ranges))
            {
                return false;
            }
        }

        return true;
    }

    private bool IsStale(RealFunction function)
    {
        foreach (int variable in function.Variables)
        {
            if (_changedInPass[variable] >= _pass - 1)
            {
                return true;
            }
        }

        return _pass == 1 && (function.Variables.Length == 0 || function == model.Cost);
    }

    /// <summary>Applies sign × function ≤ limit.</summary>
    private bool TightenSide(RealFunction function, int sign, double limit, Ranges ranges)
    {
        if (double.IsPositiveInfinity(limit) || !IsStale(function))
        {
            return true;
        }

        Load(function, sign, limit, ranges);
        if (_row.IsInfeasible)
        {
            _proof?.Evaluate(function.Stated.Quantity, Intervals.Empty);
            return false;
        }

        foreach (int variable in _row.Variables)
        {
            var old = ranges[variable];
            var range = _row.Narrow(variable, atEnds[variable]);
            if (range.IsEmpty)
            {
                Prove(variable, old, range, function);
                return false;
            }

            range = WithinSight(old, _proof is null || atEnds[variable] ? range : ProofLog.WithMargin(range));

            // The checker rounds a claim by itself, and never less than this does.
            var rounded = model.Variables[variable].IsInteger ? range.WholePart() : range;
            if (rounded.IsEmpty || Accept(variable, rounded, ranges))
            {
                Prove(variable, old, range, function);
            }

            if (rounded.IsEmpty)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Of a variable at its ends only the ends are ruled out, and the checker drops what lies between.</summary>
    private void Prove(int variable, Interval old, Interval range, RealFunction row)
    {
        if (_proof is not null && range != old)
        {
            var inner = new Interval(
                range.IsEmpty || range.Lower > old.Lower ? Math.BitIncrement(old.Lower) : old.Lower,
                range.IsEmpty || range.Upper < old.Upper ? Math.BitDecrement(old.Upper) : old.Upper);
            _proof.Shave(SplitProof.Quantity(model.Variables[variable]), atEnds[variable] ? inner : range, row.Stated.Quantity);
        }
    }

    private static Interval WithinSight(Interval old, Interval range) => old.Intersect(new(
        range.Lower < -FarthestBound ? old.Lower : Math.Min(range.Lower, FarthestBound),
        range.Upper > FarthestBound ? old.Upper : Math.Max(range.Upper, -FarthestBound)));

    /// <summary>Takes a narrower range if the step is worth it, and tells whether it did.</summary>
    private bool Accept(int variable, Interval range, Ranges ranges)
    {
        var old = ranges[variable];
        double scale = old.IsBounded ? old.Width : old.FiniteSize();
        double gain = Math.Max(
            range.Lower > old.Lower ? range.Lower - old.Lower : 0, range.Upper < old.Upper ? old.Upper - range.Upper : 0);
        if (gain > LeastStep * scale)
        {
            ranges[variable] = range;
        }

        if (gain > StepWorthAPass * scale)
        {
            _changedInPass[variable] = _pass;
            _changed = true;
        }

        return gain > LeastStep * scale;
    }

    private void Load(RealFunction function, int sign, double limit, Ranges ranges)
    {
        _row.Begin(sign * function.Constant);
        foreach (var (variable, coefficient) in function.Linear)
        {
            _row.AddLinear(variable, ranges[variable], sign * coefficient);
        }

        foreach (var (first, second, coefficient) in function.Products)
        {
            var (x, y) = (ranges[first], ranges[second]);
            if (first == second)
            {
                _row.AddSquare(first, x, sign * coefficient);
            }
            else
            {
                _row.AddProduct(first, x, y.Times(sign * coefficient), second, y, x.Times(sign * coefficient));
            }
        }

        _row.Finish(limit);
    }
}
