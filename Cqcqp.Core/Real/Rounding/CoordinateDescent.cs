using Cqcqp.Conic;

namespace Cqcqp.Core.Real;

/// <summary>Lowers the cost one variable at a time, along the variables that only their bounds hold.</summary>
internal sealed class CoordinateDescent
{
    private const int MostSweeps = 60;

    private readonly SplitModel _presolved;
    private readonly int[] _movable;
    private readonly double[] _squares;
    private readonly ConicTerm[][] _partners;

    public CoordinateDescent(SplitModel presolved)
    {
        _presolved = presolved;
        int count = presolved.Bounds.Length;
        _movable = [.. Enumerable.Range(0, count)
            .Where(variable => !presolved.IsConstrained[variable] && presolved.Bounds[variable].IsBounded)];
        _squares = new double[count];
        var partners = new List<ConicTerm>?[count];
        foreach (var (first, second, coefficient) in _movable.Length == 0 ? [] : presolved.Model.Cost.Products)
        {
            if (first == second)
            {
                _squares[first] = coefficient;
                continue;
            }

            (partners[first] ??= []).Add(new(second, coefficient));
            (partners[second] ??= []).Add(new(first, coefficient));
        }

        _partners = Array.ConvertAll(partners, list => list?.ToArray() ?? []);
    }

    /// <summary>
    /// Descends until no variable gains. With endsOnly, it just moves each variable that must be at an end to the better one.
    /// </summary>
    public void Improve(double[] point, bool endsOnly = false)
    {
        // Each slope leaves out the variable's own square.
        var slopes = new double[point.Length];
        foreach (var (variable, coefficient) in _presolved.Model.Cost.Linear)
        {
            slopes[variable] = coefficient;
        }

        for (int variable = 0; variable < point.Length; variable++)
        {
            Spread(variable, point[variable], slopes);
        }

        bool hasMoved = true;
        for (int sweep = 0; hasMoved && sweep < (endsOnly ? 1 : MostSweeps); sweep++)
        {
            hasMoved = false;
            foreach (int variable in _movable)
            {
                var range = _presolved.Bounds[variable];
                bool atEnds = _presolved.AtEnds[variable];
                if (endsOnly && (!atEnds || point[variable] == range.Lower || point[variable] == range.Upper))
                {
                    continue;
                }

                double best = _squares[variable] > 0 && !atEnds
                    ? Math.Clamp(-slopes[variable] / (2 * _squares[variable]), range.Lower, range.Upper)
                    : (2 * _squares[variable] * range.Middle) + slopes[variable] > 0 ? range.Lower : range.Upper;
                best = _presolved.Model.Variables[variable].IsInteger ? Math.Round(best) : best;
                hasMoved |= Math.Abs(best - point[variable]) > 1e-7 * range.Width;
                Spread(variable, best - point[variable], slopes);
                point[variable] = best;
            }
        }
    }

    private void Spread(int variable, double change, double[] slopes)
    {
        foreach (var (partner, coefficient) in change == 0 ? [] : _partners[variable])
        {
            slopes[partner] += coefficient * change;
        }
    }
}
