using Cqcqp.Core.Nodes;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Real;

/// <summary>
/// A row whose products are lifted, except for those of its convex blocks. With such blocks it has no lower side.
/// </summary>
internal sealed record SplitRow(RealFunction Function, Interval Range, RealProduct[] Lifted, QuadraticBlock[] Convex);

/// <summary>A real model with its missing bounds propagated, and its products sorted into convex and lifted ones.</summary>
internal sealed class SplitModel
{
    /// <summary>A bound this large mostly stands for none, so convex terms are treated as if it were missing.</summary>
    public const double LooseBound = 1e6;

    private readonly RealRow[] _implied;
    private readonly RealFunction[] _costs;
    private readonly bool _keepsCones;
    private readonly ProofLog? _opening;
    private readonly CancellationToken _token;

    /// <param name="model">The model.</param>
    /// <param name="cutoff">Points that cost more may be lost.</param>
    /// <param name="isPlain">Keeps to the paper: no cones are recognised, and no variable is sent to its ends.</param>
    /// <param name="keepsCones">
    /// Whether convex terms without bounds stay cones even where their variables are lifted, as on one side of an equality.
    /// </param>
    /// <param name="opening">For a proof: takes the steps that infer bounds, from the model's own rows alone.</param>
    /// <param name="token">Cancels by an exception.</param>
    public SplitModel(
        RealModel model,
        double cutoff,
        bool isPlain,
        bool keepsCones = false,
        ProofLog? opening = null,
        CancellationToken token = default)
    {
        _opening = opening;
        Model = model;
        _keepsCones = keepsCones;
        _token = token;
        FlatDirections = new(this, token);
        Bounds = model.Bounds();
        IsLifted = new bool[Bounds.Length];
        IsConstrained = new bool[Bounds.Length];
        AtEnds = Array.ConvertAll(
            model.Variables, variable => variable.IsBinary || (variable.IsInteger && !WritesProof && variable.Range.Width == 1));
        _implied = [.. model.Norms.SelectMany(EntryRanges)];
        _costs = [model.Cost];
        Curvatures = new double[Bounds.Length];
        foreach (var (first, second, coefficient) in model.Cost.Products)
        {
            Curvatures[first] += first == second ? coefficient : 0;
        }

        FillMissingBounds(cutoff);
        bool[] wasBounded = Array.ConvertAll(Bounds, range => range.LargestMagnitude < LooseBound);

        var norms = new List<NormRow>(model.Norms);
        var rows = new List<BlockedRow> { Blocked(new(model.Cost, Interval.AtMost(0))) };
        foreach (var row in model.Rows.Select(Blocked).SelectMany(row => keepsCones ? ConvexSides(row) : [row]))
        {
            bool staysRow = WritesProof || (isPlain && IsBounded(row.Function.Variables));
            var cone = row.Blocks.Count == 0 || double.IsFinite(row.Range.Lower) || staysRow
                ? null
                : ConeRecognition.Find(row.Function, row.Range.Upper, row.Blocks, Bounds)
                    ?? (row.Range.Upper == 0 ? ConeRecognition.FindHarmonic(row.Function, Bounds, VanishesWith) : null);
            if (cone is null)
            {
                rows.Add(row);
            }
            else
            {
                norms.Add(cone);
            }
        }

        if (!WritesProof && Array.IndexOf(wasBounded, false) >= 0)
        {
            _costs = [.. _costs, .. Separable(rows[0]).Select(row => row.Function)];
            _implied = [.. _implied, .. rows.Skip(1).SelectMany(Sides).SelectMany(Separable)];
            FillMissingBounds(cutoff);
        }

        Norms = [.. norms.Select(norm => Array.ConvertAll([norm.Limit, .. norm.Entries], Unsplit))];
        ChooseLifted([.. rows.SelectMany(row => row.Blocks)], wasBounded, isPlain);
        Cost = Split(rows[0]);
        Rows = [.. rows.Skip(1).Select(Split)];
        foreach (var function in model.Rows.Select(row => row.Function).Concat(model.Norms.SelectMany(norm => norm.Entries)))
        {
            Mark(IsConstrained, function.Variables);
        }

        if (!isPlain)
        {
            SendConcaveCoordinatesToEnds();
        }
    }

    public RealModel Model { get; }

    public bool WritesProof => _opening is not null;

    public FlatDirections FlatDirections { get; }

    /// <summary>
    /// The model's own bounds, and inferred ones where it has none. Only the formulation's set-up writes to them.
    /// </summary>
    public Interval[] Bounds { get; }

    /// <summary>Whether propagation showed that no point is of interest.</summary>
    public bool IsInfeasible { get; set; }

    public SplitRow Cost { get; }

    public SplitRow[] Rows { get; }

    /// <summary>Second-order cones: the first function of each is the limit on the norm of the others.</summary>
    public SplitRow[][] Norms { get; }

    public bool[] IsLifted { get; }

    /// <summary>Whether a variable is in any constraint.</summary>
    public bool[] IsConstrained { get; }

    /// <summary>Integers with two values, and variables of which some optimum takes an end of the range.</summary>
    public bool[] AtEnds { get; }

    /// <summary>The coefficient of each variable's square in the cost.</summary>
    public double[] Curvatures { get; }

    /// <summary>The lifted variables that lack a bound.</summary>
    public IEnumerable<int> OpenVariables =>
        Enumerable.Range(0, Bounds.Length).Where(variable => !IsInfeasible && IsLifted[variable] && !Bounds[variable].IsBounded);

    /// <summary>All the products to lift, some more than once.</summary>
    public IEnumerable<RealProduct> Products => Functions.SelectMany(function => function.Lifted);

    public IEnumerable<SplitRow> Functions => Rows.Prepend(Cost).Concat(Norms.SelectMany(norm => norm));

    public BoxFbbt CreateFbbt() => new(Model, _implied, _costs, AtEnds);

    /// <summary>Replaces infinite bounds by those that propagation gives. Finite ones stay as the model has them.</summary>
    public void FillMissingBounds(double cutoff)
    {
        IsInfeasible |= Array.Exists(Bounds, range => range.IsEmpty);
        if (IsInfeasible || Array.TrueForAll(Bounds, range => range.IsBounded))
        {
            return;
        }

        var ranges = new Ranges([.. Bounds]);
        IsInfeasible = !CreateFbbt().Tighten(ranges, cutoff, _opening, _token);
        for (int variable = 0; variable < Bounds.Length && !IsInfeasible; variable++)
        {
            var (lower, upper) = Bounds[variable];
            Bounds[variable] = new(
                double.IsFinite(lower) ? lower : ranges[variable].Lower, double.IsFinite(upper) ? upper : ranges[variable].Upper);
        }
    }

    private static IEnumerable<RealRow> EntryRanges(NormRow norm) =>
        norm.Entries.Select(entry => new RealRow(entry, new(-norm.Limit.Constant, norm.Limit.Constant)));

    private static void Mark(bool[] flags, int[] variables)
    {
        foreach (int variable in variables)
        {
            flags[variable] = true;
        }
    }

    public bool IsBounded(int[] variables) =>
        Array.TrueForAll(variables, variable => Bounds[variable].LargestMagnitude < LooseBound);

    /// <summary>
    /// Whether a nonnegative variable is zero wherever two others are, since they cannot be or a linear row says so.
    /// </summary>
    private bool VanishesWith(int variable, int first, int second)
    {
        bool Holds(RealFunction function, int sign, double side) => sign * function.Constant >= side
            && Array.Exists(function.Linear, term => term.Variable == variable)
            && Array.TrueForAll(function.Linear, term => term.Variable == first || term.Variable == second
                || (sign * term.Coefficient > 0 && Bounds[term.Variable].Lower >= 0));
        return Bounds[first].Lower > 0 || Bounds[second].Lower > 0 || Array.Exists(Model.Rows, row => row.Function.Products is []
            && (Holds(row.Function, 1, row.Range.Upper) || Holds(row.Function, -1, -row.Range.Lower)));
    }

    private BlockedRow Blocked(RealRow row)
    {
        var (function, range) = row;
        if (function.Products.Length == 0)
        {
            return new(function, range, []);
        }

        _token.ThrowIfCancellationRequested();
        if (double.IsPositiveInfinity(range.Upper))
        {
            function = function.Negate();
            range = Interval.AtMost(-range.Lower);
        }

        return new(function, range, QuadraticBlock.Of(function, Bounds, testConvexity: !double.IsFinite(range.Lower)));
    }

    private IEnumerable<BlockedRow> Sides(BlockedRow row)
    {
        Interval[] sides = [Interval.AtMost(row.Range.Upper), Interval.AtLeast(row.Range.Lower)];
        return !row.Range.IsBounded || row.Blocks.TrueForAll(block => IsBounded(block.Variables))
            ? [row]
            : sides.Select(side => Blocked(new(row.Function, side)));
    }

    private BlockedRow[] ConvexSides(BlockedRow row) =>
        Sides(row).ToArray() is var sides && sides.Any(side => side.Blocks.Exists(block => block.Forms is not null))
            ? sides
            : [row];

    /// <summary>A weaker row in which strictly convex blocks are diagonal, so that propagation bounds them.</summary>
    private IEnumerable<RealRow> Separable(BlockedRow row)
    {
        var replaced = new HashSet<RealProduct>();
        var squares = new List<RealProduct>();
        foreach (var block in row.Blocks.Where(block => block.Variables.Length > 1 && !IsBounded(block.Variables)))
        {
            double share = block.DiagonalShare();
            if (share > 0)
            {
                replaced.UnionWith(block.Products);
                squares.AddRange(
                    block.Variables.Select((variable, k) => new RealProduct(variable, variable, share * block.Diagonal[k])));
            }
        }

        var function = row.Function;
        return squares.Count == 0
            ? []
            : [new(new(function.Constant, function.Linear, [.. function.Products.Except(replaced), .. squares]), row.Range)];
    }

    private SplitRow Unsplit(RealFunction function)
    {
        var blocks = QuadraticBlock.Of(function, Bounds, testConvexity: false);
        blocks.ForEach(block => Mark(IsLifted, block.Variables));
        return Split(new(function, Interval.All, blocks));
    }

    /// <summary>
    /// Lifts the nonconvex blocks, and the bounded convex ones that meet them, since they then strengthen each other.
    /// </summary>
    private void ChooseLifted(List<QuadraticBlock> blocks, bool[] wasBounded, bool isPlain)
    {
        blocks.FindAll(block => block.Forms is null).ForEach(block => Mark(IsLifted, block.Variables));
        var waiting = blocks.FindAll(block => block.Forms is not null && Array.TrueForAll(block.Variables, k => wasBounded[k]));
        bool Joins(QuadraticBlock block)
        {
            bool joins = (isPlain && block.Variables.Length > 1) || Array.Exists(block.Variables, variable => IsLifted[variable]);
            if (joins)
            {
                Mark(IsLifted, block.Variables);
            }

            return joins;
        }

        int joined;
        do
        {
            joined = waiting.RemoveAll(Joins);
        }
        while (joined > 0);
    }

    private SplitRow Split(BlockedRow row)
    {
        var lifted = new List<RealProduct>();
        var convex = new List<QuadraticBlock>();
        foreach (var block in row.Blocks)
        {
            bool staysCone = _keepsCones && block.Forms is not null && !IsBounded(block.Variables);
            if (!staysCone && Array.TrueForAll(block.Variables, variable => IsLifted[variable]))
            {
                lifted.AddRange(block.Products);
            }
            else
            {
                convex.Add(block);
            }
        }

        return new(row.Function, row.Range, [.. lifted], [.. convex]);
    }

    /// <summary>Along a variable that only its box holds, a concave cost is least at an end.</summary>
    private void SendConcaveCoordinatesToEnds()
    {
        for (int variable = 0; variable < Bounds.Length; variable++)
        {
            AtEnds[variable] |=
                IsLifted[variable] && !IsConstrained[variable] && Curvatures[variable] <= 0
                    && Model.Variables[variable].Range.IsBounded && !(WritesProof && Model.Variables[variable].IsInteger);
        }
    }

    private sealed record BlockedRow(RealFunction Function, Interval Range, List<QuadraticBlock> Blocks);
}
