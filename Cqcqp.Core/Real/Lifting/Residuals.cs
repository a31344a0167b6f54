using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Real;

/// <summary>
/// Gives each residual of a singular sum of squares a variable, defined by an equality. Expanded, such a sum is convex only up to
/// rounding, and over wide ranges that rounding drowns every bound.
/// </summary>
internal sealed class Residuals
{
    private readonly Interval[] _bounds;
    private readonly CancellationToken _token;
    private readonly List<RealVariable> _variables;
    private readonly List<RealRow> _definitions = [];
    private Variable? _firstRounded;

    private Residuals(RealModel model, Interval[] bounds, CancellationToken token)
    {
        _bounds = bounds;
        _token = token;
        _variables = [.. model.Variables];
    }

    /// <summary>The model with its residuals after the other variables, or null if it needs none.</summary>
    /// <param name="model">The model.</param>
    /// <param name="bounds">Tell which variables are wide.</param>
    /// <param name="token">Cancels by an exception.</param>
    public static RealModel? Introduce(RealModel model, Interval[] bounds, CancellationToken token)
    {
        var residuals = new Residuals(model, bounds, token);
        var cost = residuals.Restate(model.Cost, 1, ConvexTerms.WideReach, double.NaN) ?? model.Cost;
        var rows = Array.ConvertAll(model.Rows, residuals.Restate);
        return residuals._definitions.Count == 0 ? null : model with
        {
            Variables = [.. residuals._variables],
            Cost = cost,
            Rows = [.. rows, .. residuals._definitions],
            Notes = residuals._firstRounded is not { } variable ? model.Notes :
            [
                .. model.Notes,
                $"The quadratic terms in '{variable.Name}' are convex to within the rounding of their coefficients, and were "
                    + "taken as the sum of squares that they round. The bound holds for that sum.",
            ],
        };
    }

    /// <summary>
    /// A row with two sides is lifted in any case, and gains only where its variables have no bounds to lift by.
    /// </summary>
    private RealRow Restate(RealRow row)
    {
        var (function, range) = row;
        double width = range.IsBounded ? SplitModel.LooseBound : ConvexTerms.WideReach;
        var restated = (double.IsFinite(range.Upper) ? Restate(function, 1, width, range.Upper) : null)
            ?? (double.IsFinite(range.Lower) ? Restate(function, -1, width, range.Lower) : null);
        return row with { Function = restated ?? function };
    }

    /// <summary>
    /// Restates the singular convex blocks of sign × function with a range of at least this width; null if none.
    /// </summary>
    private RealFunction? Restate(RealFunction function, int sign, double width, double side)
    {
        bool IsWide(int variable) => _bounds[variable].Width >= width;
        if (!Array.Exists(function.Products, term => term.First != term.Second && (IsWide(term.First) || IsWide(term.Second))))
        {
            return null;
        }

        _token.ThrowIfCancellationRequested();
        var signed = sign > 0 ? function : function.Negate();
        var blocks = QuadraticBlock.Of(signed, _bounds, testConvexity: true)
            .FindAll(block => block is not { Forms: not null, Loss: 0 } && Array.Exists(block.Variables, IsWide));
        if (blocks.Count > 0 && function.AsBuilt is var (rest, built)
            && Array.TrueForAll(built, square => sign * square.Weight >= 0)
            && Array.TrueForAll(rest.Products, term => term.First == term.Second && sign * term.Coefficient > 0))
        {
            return new(rest.Constant, rest.Linear, [.. rest.Products, .. Define(built)]);
        }

        bool keepsExactForms = width < SplitModel.LooseBound;
        var restated = Complete(signed, blocks.FindAll(block => block.Forms is not null), keepsExactForms, sign * side);
        return sign > 0 ? restated : restated?.Negate();
    }

    private RealFunction? Complete(RealFunction function, List<QuadraticBlock> blocks, bool keepsExactForms, double side)
    {
        var replaced = new HashSet<int>();
        var products = new HashSet<RealProduct>();
        var slopes = new List<ConicTerm>();
        var squares = new List<RealSquare>();
        double constant = function.Constant;
        double size = Math.Abs(constant);
        bool isExact = true;
        foreach (var block in blocks)
        {
            if (CompletedSquares.Of(block, function, _token) is not { } completed
                || (!completed.IsExact && keepsExactForms && IsExactlyConvex(block, function, completed)))
            {
                continue;
            }

            replaced.UnionWith(block.Variables);
            products.UnionWith(block.Products);
            slopes.AddRange(completed.Slopes);
            squares.AddRange(completed.Squares);
            isExact &= completed.IsExact && !double.IsNaN(Unrounded.Sum(constant, completed.Constant));
            _firstRounded ??= isExact ? null : _variables[block.Variables[0]].Source;
            constant += completed.Constant;
            size -= completed.Constant;
        }

        // What is left of the constant must not, by its rounding alone, rule out residuals of zero.
        constant = !isExact && Math.Abs(constant - side) <= CompletedSquares.Tolerance(replaced.Count) * size ? side : constant;
        return squares.Count == 0 ? null : new(
            constant,
            [.. function.Linear.Where(term => !replaced.Contains(term.Variable)), .. slopes],
            [.. function.Products.Where(product => !products.Contains(product)), .. Define(squares)]);
    }

    /// <summary>
    /// Whether a block has the same rank in exact arithmetic, with the linear terms that belong to its squares. It is then proven
    /// as it stands.
    /// </summary>
    private bool IsExactlyConvex(QuadraticBlock block, RealFunction function, CompletedSquares completed)
    {
        int one = _bounds.Length;
        var homogeneous = function.Linear.Where(term => Array.BinarySearch(block.Variables, term.Variable) >= 0)
            .Select(term => new RealProduct(term.Variable, one, term.Coefficient))
            .Append(new(one, one, -2 * completed.Constant));
        var forms = QuadraticBlock.FactorExactly([.. block.Products, .. completed.AbsorbsSlopes ? homogeneous : []]);
        return forms?.Length == completed.Squares.Count + (completed.AbsorbsSlopes ? 1 : 0);
    }

    private List<RealProduct> Define(IEnumerable<RealSquare> squares)
    {
        var products = new List<RealProduct>();
        foreach (var (weight, root) in squares.Where(square => square.Weight != 0))
        {
            int residual = _variables.Count;
            var source = _variables[root.Variables.FirstOrDefault()].Source;
            _variables.Add(new(source, VariablePart.Residual, Interval.All) { Definition = root });
            _definitions.Add(new(new(0, [.. root.Linear, new(residual, -1)], []), Interval.Exactly(-root.Constant)));
            products.Add(new(residual, residual, weight));
        }

        return products;
    }
}
