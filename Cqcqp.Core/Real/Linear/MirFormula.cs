using System.Runtime.InteropServices;
using Cqcqp.Conic;
using Cqcqp.Conic.Simplex;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>A cut, and its distance from the vertex that it cuts off.</summary>
internal readonly record struct FoundCut(StoredCut Cut, double Efficacy);

/// <summary>
/// Complemented mixed-integer rounding (Marchand and Wolsey) of an <see cref="Aggregation"/>. Each step adds its rounding error
/// to the right side, so the cut holds in exact arithmetic. All columns must have finite sides.
/// </summary>
internal sealed class MirFormula(NodeProgram program)
{
    /// <summary>A right side nearer than this to a whole number gives a weak or a steep cut.</summary>
    private const double LeastFraction = 0.02;
    private const double LeastEfficacy = 1e-3;

    /// <summary>
    /// Of a cut's size: far above all rounding, and enough to keep points that miss a row by the rounding of its data.
    /// </summary>
    private const double Margin = 1e-10;

    /// <summary>A coefficient this far below the largest is replaced by its most favourable value.</summary>
    private const double Negligible = 1e-6;

    private readonly List<Term> _integers = [];
    private readonly List<Term> _reals = [];
    private readonly List<double> _divisors = [];
    private readonly Aggregation _cut = new(program.Simplex.Program);

    // The base inequality is Σ integers + Σ reals ≤ side, where the reals have negative coefficients.
    private double _side;
    private double _realSum;
    private double _realSquares;

    private LinearProgram Linear => program.Simplex.Program;

    public bool IsInteger(int column) => column < program.Frame.FreeVariables.Count
        && program.Frame.Lifting.Presolved.Model.Variables[program.Frame.FreeVariables[column]].IsInteger;

    /// <summary>The best cut from sign × the sum ≤ 0, if it is violated enough and has at most so many terms.</summary>
    public FoundCut? Round(Aggregation sum, int sign, int mostTerms)
    {
        Substitute(sum, sign);
        _divisors.Clear();
        foreach (var term in _integers)
        {
            double size = Math.Abs(term.Coefficient);
            if (term.Value > 1e-6 && term.Value < term.Width - 1e-6 && size > 1e-6 * sum.Size && _divisors.Count < 8
                && !_divisors.Exists(divisor => Math.Abs(divisor - size) < 1e-6 * size))
            {
                _divisors.Add(size);
            }
        }

        var (divisor, efficacy) = (0.0, 1e-6);
        void Try(double other) =>
            (divisor, efficacy) = Efficacy(other) is var found && found > efficacy ? (other, found) : (divisor, efficacy);
        _divisors.ForEach(Try);
        if (divisor == 0)
        {
            return null;
        }

        Array.ForEach([divisor / 2, divisor / 4, divisor / 8], Try);
        for (int place = 0, tries = 0; place < _integers.Count && tries < 20; place++)
        {
            if (_integers[place].Value > 1e-6)
            {
                tries++;
                Complement(place);
                double before = efficacy;
                Try(divisor);
                if (efficacy == before)
                {
                    Complement(place);
                }
            }
        }

        return efficacy > LeastEfficacy / 10 ? Write(divisor, sum.Size / divisor, mostTerms) : null;
    }

    private static double Rounding(double coefficient, double fraction)
    {
        double floor = Math.Floor(coefficient);
        return floor + (double.MaxNative(0, coefficient - floor - fraction) / (1 - fraction));
    }

    /// <summary>Measures each column from its nearer side: an integer in its own unit, and the others in the column's.</summary>
    private void Substitute(Aggregation sum, int sign)
    {
        var (frame, simplex) = (program.Frame, program.Simplex);
        _integers.Clear();
        _reals.Clear();
        _side = -sign * sum.Constant;
        double size = sum.Size;
        foreach (int column in sum.Columns)
        {
            var (lower, upper, value) = (Linear.Lower[column], Linear.Upper[column], simplex.Point[column]);
            int direction = value - lower <= upper - value ? 1 : -1;
            double coefficient = sign * sum[column];
            double end = direction > 0 ? lower : upper;
            _side -= coefficient * end;
            var term = new Term(column, direction, direction * coefficient, Math.Abs(value - end), upper - lower);
            if (IsInteger(column) && upper > lower)
            {
                int variable = frame.FreeVariables[column];
                double scale = frame.Scale[variable];
                size += Math.Abs(coefficient * frame.Centre[variable]) / scale;
                _integers.Add(
                    new(column, direction, term.Coefficient / scale, term.Value * scale, Math.Round(term.Width * scale)));
            }
            else if (term.Coefficient < 0 && upper > lower)
            {
                _reals.Add(term);
            }
        }

        foreach (var (row, weight) in sum.Rows)
        {
            if (sign * weight > 0 && Linear.Lower[row] != Linear.Upper[row])
            {
                _reals.Add(new(row, 1, -sign * weight, Math.Max(0, simplex.Slack(row)), double.PositiveInfinity));
            }
        }

        // The sum has room for the roundings of all later changes of the side, too.
        _side += sum.Error + (4 * Rounded.Sum(sum.Columns.Count + sum.Rows.Count + 50) * size);
        _realSum = _realSquares = 0;
        foreach (var term in _reals)
        {
            _realSum += term.Coefficient * term.Value;
            _realSquares += term.Coefficient * term.Coefficient;
        }
    }

    private void Complement(int place)
    {
        var (column, direction, coefficient, value, width) = _integers[place];
        _side -= coefficient * width;
        _integers[place] = new(column, -direction, -coefficient, width - value, width);
    }

    private double Efficacy(double divisor)
    {
        double side = _side / divisor;
        double fraction = side - Math.Floor(side);
        if (!(fraction is > LeastFraction and < 1 - LeastFraction))
        {
            return 0;
        }

        double slope = 1 / (divisor * (1 - fraction));
        double violation = (slope * _realSum) - Math.Floor(side);
        double squares = (slope * slope * _realSquares) + 1e-12;
        foreach (ref var term in CollectionsMarshal.AsSpan(_integers))
        {
            double coefficient = Rounding(term.Coefficient / divisor, fraction);
            violation += coefficient * term.Value;
            squares += coefficient * coefficient;
        }

        return violation / Math.Sqrt(squares);
    }

    /// <summary>
    /// Puts the columns and the rows back in the place of their distances and slacks, as a function that is ≥ 0.
    /// </summary>
    private FoundCut? Write(double divisor, double baseSize, int mostTerms)
    {
        var frame = program.Frame;
        double side = _side / divisor;
        double fraction = side - Math.Floor(side);
        void AddDistance(Term term, double coefficient)
        {
            _cut.AddTerm(term.Index, coefficient * term.Direction);
            _cut.AddConstant(coefficient * (term.Direction > 0 ? -Linear.Lower[term.Index] : Linear.Upper[term.Index]));
        }

        _cut.Clear();
        _cut.AddConstant(Math.Floor(side) - frame.Lifting.Fault.At(FaultSite.RoundingCut));
        foreach (var term in _integers)
        {
            AddDistance(term, -Rounding(term.Coefficient / divisor, fraction) * frame.Scale[frame.FreeVariables[term.Index]]);
        }

        foreach (var term in _reals)
        {
            double coefficient = -term.Coefficient / (divisor * (1 - fraction));
            if (term.Index < Linear.VariableCount)
            {
                AddDistance(term, coefficient);
            }
            else
            {
                _cut.Add(term.Index, coefficient);
            }
        }

        double constant = _cut.Constant + (Margin * (_cut.Size + (baseSize / 100)));
        double largest = _cut.Columns.Aggregate(0.0, (most, column) => Math.Max(most, Math.Abs(_cut[column])));
        var terms = new List<ConicTerm>();
        foreach (int column in _cut.Columns)
        {
            var range = new Interval(Linear.Lower[column], Linear.Upper[column]);
            bool isKept = Math.Abs(_cut[column]) > Negligible * largest && range.Width > 0;
            constant += isKept ? 0 : range.Times(_cut[column]).Upper;
            terms.AddRange(isKept ? [new(column, _cut[column])] : []);
        }

        var row = new LiftedRow([.. terms], constant);
        double efficacy =
            -row.Evaluate(program.Simplex.Point) / Math.Sqrt(terms.Sum(term => term.Coefficient * term.Coefficient));
        return efficacy > LeastEfficacy && terms.Count > 0 && terms.Count <= mostTerms
            ? new(StoredCut.Of(frame, row, program.ProductOf), efficacy)
            : null;
    }

    /// <summary>A nonnegative distance of a column from one side, or a row's slack, with its value at the vertex.</summary>
    private readonly record struct Term(int Index, int Direction, double Coefficient, double Value, double Width);
}
