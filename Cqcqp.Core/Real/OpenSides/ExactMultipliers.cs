using System.Numerics;
using Cqcqp.Conic;

namespace Cqcqp.Core.Real;

/// <summary>
/// Moves some numbers, in rational arithmetic, until they satisfy homogeneous linear equations and keep their signs. It is a
/// simplex method without a cost: each equation has a basic unknown, and the others keep their first values or rest at zero. From
/// a nearly right start, few pivots are needed and nothing moves far.
/// </summary>
/// <param name="values">The start of each unknown; overwritten. Basic ones need none.</param>
/// <param name="signs">The range of each: a half-line from zero, the whole line, or its own start alone.</param>
internal sealed class ExactMultipliers(double[] values, Interval[] signs)
{
    /// <summary>The method has no rule against cycling, and ends after this many pivots for each equation.</summary>
    private const int PivotsPerEquation = 4;

    /// <summary>What a term costs when an equation is evaluated, in the units of <see cref="ExactRow.WorkLimit"/>.</summary>
    private const double CheckWork = 16;

    private readonly List<(ExactRow Row, int Basic)> _equations = [];

    /// <summary>Adds Σ terms = 0, with a basic unknown that no other equation has.</summary>
    public void Add(IEnumerable<ConicTerm> terms, int basic) => _equations.Add((new(terms), basic));

    /// <summary>Whether a solution was found. The values are then that solution, to four roundings.</summary>
    public bool Solve(CancellationToken token)
    {
        double work = 0;
        for (int pivots = 0; pivots <= PivotsPerEquation * _equations.Count && !token.IsCancellationRequested; pivots++)
        {
            int violated = _equations.FindIndex(equation => Correction(equation.Row, equation.Basic) != 0);
            work += CheckWork * _equations.Take(violated).Sum(equation => equation.Row.Numerators.Count);
            if (violated < 0)
            {
                _equations.ForEach(equation => values[equation.Basic] = BasicValue(equation.Row, equation.Basic));
                return true;
            }

            var (row, leaving) = _equations[violated];
            int entering = Entering(row, leaving);
            if (entering < 0)
            {
                return false;
            }

            values[leaving] = 0;
            _equations[violated] = (row, entering);
            foreach (var (other, _) in _equations.Where(equation => equation.Row != row))
            {
                work += other.Eliminate(row, entering);
                if (work > ExactRow.WorkLimit || token.IsCancellationRequested)
                {
                    return false;
                }
            }
        }

        return false;
    }

    /// <summary>The way in which a basic unknown has to move, or zero.</summary>
    private int Correction(ExactRow row, int basic)
    {
        int sign = -Rest(row, basic).Sign * row.Numerators[basic].Sign;
        return (sign < 0 && signs[basic].Lower == 0) || (sign > 0 && signs[basic].Upper == 0) ? -sign : 0;
    }

    private double BasicValue(ExactRow row, int basic) =>
        ExactRow.Ratio(-Rest(row, basic), row.Numerators[basic] << ExactRow.FractionBits);

    private BigInteger Rest(ExactRow row, int basic)
    {
        var sum = BigInteger.Zero;
        foreach (var (unknown, numerator) in row.Numerators)
        {
            sum += unknown == basic ? 0 : ExactRow.Times(numerator, values[unknown]);
        }

        return sum;
    }

    /// <summary>Of the unknowns that can correct a basic one, that whose relative change is least; or -1.</summary>
    private int Entering(ExactRow row, int basic)
    {
        int needed = -Correction(row, basic) * row.Numerators[basic].Sign;
        int best = -1;
        double largest = double.NegativeInfinity;
        foreach (var (unknown, numerator) in row.Numerators)
        {
            double limit = needed * numerator.Sign > 0 ? signs[unknown].Upper : signs[unknown].Lower;
            double size = BigInteger.Log(BigInteger.Abs(numerator)) + Math.Log(Math.Abs(values[unknown]) + 1e-100);
            if (unknown != basic && values[unknown] != limit && size > largest)
            {
                (best, largest) = (unknown, size);
            }
        }

        return best;
    }
}
