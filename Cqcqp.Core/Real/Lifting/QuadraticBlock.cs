using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Core.Real;

/// <summary>A connected set of a function's products, and its factor if it is convex.</summary>
internal sealed class QuadraticBlock
{
    /// <summary>A larger block would take too long to factor densely, and counts as nonconvex.</summary>
    private const int LargestOrder = 3000;

    private readonly Lazy<ConicTerm[][]?> _exactForms;

    private QuadraticBlock(RealProduct[] products, bool testConvexity)
    {
        Products = products;
        _exactForms = new(() => FactorExactly(products));
        Variables = new RealFunction(0, [], products).Variables;
        Diagonal = new double[Variables.Length];
        foreach (var (first, second, coefficient) in products)
        {
            Diagonal[Position(first)] += first == second ? coefficient : 0;
        }

        int order = Variables.Length;
        if (!testConvexity || order > LargestOrder || Array.Exists(Diagonal, value => value <= 0))
        {
            return;
        }

        // A shift by Cholesky's backward error leaves a factor whose product is below the exact matrix.
        double error = BackwardError;
        Forms = Factor(error);
        if (Forms is null)
        {
            double shift = Math.Max(4 * error, 1e-13);
            Forms = Factor(-shift);
            Loss = shift + error;
        }
    }

    public RealProduct[] Products { get; }

    /// <summary>Ascending.</summary>
    public int[] Variables { get; }

    /// <summary>The coefficient of each variable's square.</summary>
    public double[] Diagonal { get; }

    /// <summary>
    /// Linear forms with Σ products ≥ Σ forms² − Loss · Σ diagonal·x², or null when the block is not convex. Form k starts at
    /// variable k.
    /// </summary>
    public ConicTerm[][]? Forms { get; }

    /// <summary>Zero unless the block is singular.</summary>
    public double Loss { get; }

    /// <summary>
    /// Linear forms whose squares sum to the products, but for eight roundings in each coefficient. Null if the block is not
    /// convex in exact arithmetic, or too large to tell.
    /// </summary>
    public ConicTerm[][]? ExactForms => _exactForms.Value;

    /// <summary>Twice what Cholesky's method can be off by, as a share of the diagonal.</summary>
    private double BackwardError => 2.0 * Variables.Length * (Variables.Length + 8) * Rounded.Unit;

    /// <summary>The blocks of the products in which no variable is fixed.</summary>
    public static List<QuadraticBlock> Of(RealFunction function, Interval[] bounds, bool testConvexity)
    {
        int[] variables = function.Variables;
        var connected = new DisjointSets(variables.Length);
        var free =
            Array.FindAll(function.Products, product => bounds[product.First].Width > 0 && bounds[product.Second].Width > 0);
        foreach (var product in free)
        {
            connected.Join(Place(product.First), Place(product.Second));
        }

        var groups = new List<RealProduct>?[variables.Length];
        foreach (var product in free)
        {
            (groups[connected.Find(Place(product.First))] ??= []).Add(product);
        }

        return [.. groups.OfType<List<RealProduct>>().Select(group => new QuadraticBlock([.. group], testConvexity))];

        int Place(int variable) => Array.BinarySearch(variables, variable);
    }

    /// <summary>A share of its own diagonal that the block is proven to exceed; zero if none is found.</summary>
    public double DiagonalShare()
    {
        for (double share = 0.5; Forms is not null && share > Math.Max(1e-9, 2 * BackwardError); share /= 8)
        {
            if (Factor(share) is not null)
            {
                return share / 2;
            }
        }

        return 0;
    }

    /// <summary>As <see cref="ExactForms"/>, for any products.</summary>
    public static ConicTerm[][]? FactorExactly(RealProduct[] products)
    {
        var rows = ExactRow.Hessian(products).ToDictionary(row => row.Key, row => new ExactRow(row));
        var forms = new List<ConicTerm[]>();
        double work = 0;
        foreach (int pivot in rows.Keys.OrderBy(variable => (rows[variable].Numerators.Count, variable)))
        {
            var row = rows[pivot];
            if (row.Numerators.Count == 0)
            {
                continue;
            }

            if (row.Numerators.GetValueOrDefault(pivot).Sign <= 0 || row[pivot] < 1e-200)
            {
                return null;
            }

            double root = Math.Sqrt(2 * row[pivot]);
            forms.Add([.. row.Numerators.Keys.Select(variable => new ConicTerm(variable, row[variable] / root))]);
            foreach (int other in row.Numerators.Keys.Where(other => other != pivot))
            {
                work += rows[other].Eliminate(row, pivot);
                if (work > ExactRow.WorkLimit)
                {
                    return null;
                }
            }
        }

        return [.. forms];
    }

    private int Position(int variable) => Array.BinarySearch(Variables, variable);

    /// <summary>Factors the block minus a multiple of its diagonal.</summary>
    private ConicTerm[][]? Factor(double shift)
    {
        int order = Variables.Length;
        double[] roots = Array.ConvertAll(Diagonal, Math.Sqrt);
        var matrix = new double[order * order];
        foreach (var (first, second, coefficient) in Products)
        {
            int column = Position(first);
            int row = Position(second);
            matrix[row + (column * order)] = row == column ? 1 - shift : coefficient / (2 * roots[row] * roots[column]);
        }

        if (order == 1)
        {
            matrix[0] = Math.Sqrt(matrix[0]);
        }
        else if (!Cholesky.Factor<double>(order, matrix, order, new DenseWorkspace()))
        {
            return null;
        }

        var forms = new ConicTerm[order][];
        var terms = new List<ConicTerm>();
        for (int column = 0; column < order; column++)
        {
            terms.Clear();
            for (int row = column; row < order; row++)
            {
                if (matrix[row + (column * order)] != 0)
                {
                    terms.Add(new(Variables[row], matrix[row + (column * order)] * roots[row]));
                }
            }

            forms[column] = [.. terms];
        }

        return forms;
    }
}
