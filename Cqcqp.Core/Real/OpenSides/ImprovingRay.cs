using System.Numerics;
using Cqcqp.Conic;
using Cqcqp.Conic.Simplex;
using Cqcqp.Core.Heuristics;
using Cqcqp.Core.Modeling;

namespace Cqcqp.Core.Real;

/// <summary>Looks for a ray from a feasible point that stays feasible while the cost falls without end.</summary>
internal static class ImprovingRay
{
    private const int CurvatureStarts = 6;
    private const int MostAxes = 200;
    private const int MostVariablesToSearch = 1200;

    /// <summary>True only for a ray that has been checked in exact arithmetic. False proves nothing.</summary>
    public static bool Exists(Model model, Complex[] feasiblePoint, CancellationToken token)
    {
        if (model.Variables.All(
            variable => variable.MagnitudeRange.IsBounded || (variable.RealRange.IsBounded && variable.ImaginaryRange.IsBounded)))
        {
            return false;
        }

        // A sum of squares can fall for ever by the rounding of its expansion alone. That is not what the model means.
        var real = RealSplit.Of(model);
        try
        {
            bool hasOpenCost = Array.Exists(real.Cost.Variables, variable => !real.Variables[variable].Range.IsBounded);
            return hasOpenCost
                && (Residuals.Introduce(real, real.Bounds(), token) is not { } squares || Exists(squares, feasiblePoint, token))
                && Exists(real, feasiblePoint, token);
        }
        catch (OperationCanceledException) when (token.IsCancellationRequested)
        {
            return false;
        }
    }

    /// <summary>A guess of a feasible point, for a model on which the local solver follows the cost out of sight.</summary>
    public static Complex[] GuessStart(Model model, CancellationToken token)
    {
        var costless = new Model(model.Name, Sense.Minimize, [.. model.Variables], QuadraticFunction.Zero, model.Constraints);
        return new LocalSolver(costless).Solve([], new LocalSettings(), token).Point;
    }

    private static bool Exists(RealModel real, Complex[] feasiblePoint, CancellationToken token)
    {
        double[] point = real.Split(feasiblePoint);
        var signs = Array.ConvertAll(real.Variables, variable =>
            new Interval(double.IsFinite(variable.Range.Lower) ? 0 : -1, double.IsFinite(variable.Range.Upper) ? 0 : 1));
        int[] open = Array.FindAll(real.Cost.Variables, variable => signs[variable].Width > 0);
        RealRow[] rows =
            [.. real.Rows, .. real.Norms.SelectMany(norm => norm.Entries).Select(entry => new RealRow(entry, new(0, 0)))];
        var ray = new ExactRay(real, rows, point, token);
        foreach (int variable in open.Take(MostAxes))
        {
            foreach (double sign in (double[])[signs[variable].Lower, signs[variable].Upper])
            {
                var axis = new double[point.Length];
                axis[variable] = sign;
                if (sign != 0 && !token.IsCancellationRequested && ray.Holds(axis, []))
                {
                    return true;
                }
            }
        }

        if (point.Length > MostVariablesToSearch)
        {
            return false;
        }

        var blocks = QuadraticBlock.Of(real.Cost, real.Bounds(), testConvexity: true);
        var curved = blocks.Where(block => block is { Forms: not null, Loss: 0 }).SelectMany(block => block.Variables);
        return (open.Except(curved).Any() && Search(real, rows, signs, ray, null, token))
            || (blocks.Exists(block => block.Forms is null) && Search(real, rows, signs, ray, new(0), token));
    }

    /// <summary>
    /// Searches the directions along which no constraint curves. Without a generator the cost must not curve either, and its
    /// slope is minimised; with one, its curvature is lowered from random starts, one linearisation after another.
    /// </summary>
    private static bool Search(
        RealModel real, RealRow[] rows, Interval[] signs, ExactRay ray, Random? random, CancellationToken token)
    {
        var conditions = new List<RealRow>();
        foreach (var (function, range) in rows)
        {
            conditions.Add(new(new(0, function.Linear, []), range));
            conditions.AddRange(Gradients(function));
        }

        conditions.AddRange(random is null ? Gradients(real.Cost) : []);
        var problem = Cone(conditions, signs.Length);
        var simplex = new ConicSimplex();
        var options = new ConicOptions
        {
            Lower = Array.ConvertAll(signs, sign => sign.Lower),
            Upper = Array.ConvertAll(signs, sign => sign.Upper),
        };
        for (int start = 0; start < (random is null ? 1 : CurvatureStarts) && !token.IsCancellationRequested; start++)
        {
            double[] direction = Array.ConvertAll(signs, sign => sign.Lower + ((random?.NextDouble() ?? 0) * sign.Width));
            for (int step = 0; step < (random is null ? 1 : 4); step++)
            {
                var costs = new double[signs.Length];
                foreach (var (variable, coefficient) in random is null ? real.Cost.Linear : [])
                {
                    costs[variable] = coefficient;
                }

                foreach (var (first, second, coefficient) in random is null ? [] : real.Cost.Products)
                {
                    costs[first] += coefficient * direction[second];
                    costs[second] += coefficient * direction[first];
                }

                var vertex = simplex.Solve(problem, options with { Costs = costs }, token).Point;
                direction = [.. vertex.Select(value => Math.Abs(value) > 1e-9 ? value : 0)];
            }

            if (ray.Holds(direction, conditions.ConvertAll(condition => condition.Function.Linear)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The rows of a function's Hessian, each held to zero.</summary>
    private static IEnumerable<RealRow> Gradients(RealFunction function) => function.Products
        .SelectMany(product => product.First == product.Second
            ? (RealProduct[])[product with { Coefficient = 2 * product.Coefficient }]
            : [product, new(product.Second, product.First, product.Coefficient)])
        .GroupBy(product => product.First, product => new ConicTerm(product.Second, product.Coefficient))
        .Select(terms => new RealRow(new(0, [.. terms], []), new(0, 0)));

    private static ConicProblem Cone(List<RealRow> conditions, int variableCount)
    {
        var builder = new ConicProblemBuilder();
        builder.AddVariables(variableCount);
        foreach (var (function, range) in conditions.Where(condition => condition.Function.Linear.Length > 0))
        {
            double scale = (double.IsFinite(range.Lower) ? 1 : -1) * function.Linear.Max(term => Math.Abs(term.Coefficient));
            var terms = Array.ConvertAll(function.Linear, term => term with { Coefficient = term.Coefficient / scale });
            _ = range.IsBounded ? builder.AddEquality(terms) : builder.AddInequality(terms);
        }

        return builder.Build();
    }
}
