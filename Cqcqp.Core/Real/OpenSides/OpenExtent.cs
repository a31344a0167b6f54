using Cqcqp.Conic;
using Cqcqp.Conic.Bounds;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Core.Real;

/// <summary>
/// Proves that a set of linear rows and second-order cones with the origin inside is bounded. One solve limits the sum of all
/// slacks within a box, which limits the columns. If they then stay clear of its faces, the convex set has no point outside.
/// </summary>
internal static class OpenExtent
{
    /// <summary>The columns without any side need a dense factorisation, which takes too long beyond this many.</summary>
    private const int MostFreeColumns = 4000;

    /// <summary>A limit on the magnitude of every column, or +∞ if none is proven.</summary>
    /// <param name="cones">Each says that its first form plus a positive room is at least the norm of its other forms.</param>
    /// <param name="count">The number of columns.</param>
    /// <param name="solve">Solves a problem.</param>
    /// <param name="token">Cancels by an exception.</param>
    public static double Of(
        List<(ConicTerm[][] Forms, double Room)> cones,
        int count,
        Func<ConicProblem, ConicResult> solve,
        CancellationToken token = default)
    {
        // A row on one column gives it a side. All other columns are held by the rows in which they appear.
        var held = new double[count];
        foreach (var (forms, _) in cones)
        {
            if (forms is [[var (column, coefficient)]])
            {
                held[column] = Math.Max(held[column], Math.Abs(coefficient));
            }
        }

        bool IsFree(ConicTerm term) => held[term.Variable] == 0;
        var summed = cones.FindAll(cone => cone.Forms is [[_]] || cone.Forms.Any(form => form.Any(IsFree)));
        ConicTerm[][] holding = [.. summed.SelectMany(cone => cone.Forms).Where(form => form.Any(IsFree))];
        double gain = LeastGain(holding, held, token);
        if (!(gain > 0))
        {
            return double.PositiveInfinity;
        }

        var squares = new double[count];
        foreach (var (column, coefficient) in holding.SelectMany(form => form))
        {
            squares[column] += coefficient * coefficient;
        }

        var sided = Enumerable.Range(0, count).Where(column => held[column] > 0).ToList();
        double fromSide = sided.Select(column => 1 / held[column]).Append(0).Max();
        double leverage = sided.Select(column => Math.Sqrt(squares[column]) / held[column]).Append(0).Max();

        // Forms have a norm of at most 3 times the sum of the slacks and rooms; the rest of the factor is for rounding.
        double factor = 1.01 * Math.Max(fromSide, (3 + leverage) / gain);
        double rooms = summed.Sum(cone => cone.Room);
        ConicTerm[] total = [.. summed.SelectMany(cone => cone.Forms[0])];
        double rounding = (summed.Count + 2) * SafeBound.Epsilon * total.Sum(term => Math.Abs(term.Coefficient));
        var problem = Build(cones, count, total);
        var result = solve(problem);
        double radius = 2 * factor * (Math.Abs(result.Objective) + (2 * rooms));
        double[] upper = [.. Enumerable.Repeat(radius, count)];
        double most = -new SafeBound().Bound(problem, [], result.Multipliers, Array.ConvertAll(upper, side => -side), upper, []);
        double extent = factor * (most + (rounding * radius) + (2 * rooms));
        return extent < radius ? extent : double.PositiveInfinity;
    }

    private static ConicProblem Build(List<(ConicTerm[][] Forms, double Room)> cones, int count, ConicTerm[] maximised)
    {
        var builder = new ConicProblemBuilder();
        builder.AddVariables(count);
        builder.AddToObjective(Array.ConvertAll(maximised, term => term with { Coefficient = -term.Coefficient }), 0);
        foreach (var (forms, room) in cones)
        {
            if (forms.Length == 1)
            {
                builder.AddInequality(forms[0], room);
                continue;
            }

            int cone = builder.AddSecondOrderCone(forms.Length);
            for (int entry = 0; entry < forms.Length; entry++)
            {
                builder.AddToCone(cone, entry, forms[entry], entry == 0 ? room : 0);
            }
        }

        return builder.Build();
    }

    /// <summary>A number g with ‖forms(u)‖₂ ≥ g·‖u‖∞ for all u in the columns without a side, or zero.</summary>
    private static double LeastGain(ConicTerm[][] forms, double[] held, CancellationToken token)
    {
        int order = 0;
        int[] places = Array.ConvertAll(held, coefficient => coefficient == 0 ? order++ : -1);
        if (order is 0 or > MostFreeColumns)
        {
            return order == 0 ? double.PositiveInfinity : 0;
        }

        var gram = new double[order * order];
        foreach (var form in forms.Select(form => Array.FindAll(form, term => places[term.Variable] >= 0)))
        {
            token.ThrowIfCancellationRequested();
            foreach (var (column, first) in form)
            {
                foreach (var (row, second) in form)
                {
                    gram[places[row] + (places[column] * order)] += first * second;
                }
            }
        }

        // Half of the share of the diagonal that Cholesky's method can spare covers its rounding and that of the products.
        double least = Enumerable.Range(0, order).Min(place => gram[place * (order + 1)]);
        double error = 2.0 * order * (order + forms.Length + 8) * SafeBound.Epsilon;
        var matrix = new double[gram.Length];
        var workspace = new DenseWorkspace { Cancellation = token };
        for (double share = 0.5; share > error && least > 1e-200; share /= 16)
        {
            gram.CopyTo(matrix, 0);
            for (int place = 0; place < order; place++)
            {
                matrix[place * (order + 1)] *= 1 - share;
            }

            bool isDefinite = Cholesky.Factor<double>(order, matrix, order, workspace);
            token.ThrowIfCancellationRequested();
            if (isDefinite)
            {
                return Math.Sqrt(least * share / 2);
            }
        }

        return 0;
    }
}
