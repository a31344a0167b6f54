using Cqcqp.Conic;
using Cqcqp.Core.Cuts.Box;
using Cqcqp.Core.Lifting.Box;
using Cqcqp.Core.Presolve;
using Cqcqp.Core.Search;
using Cqcqp.Core.Tightening;

namespace Cqcqp.Core.Relaxation.Box;

/// <summary>The convex relaxation of one node: its fixed rows and cones, and the cuts that it has at present.</summary>
internal sealed class BoxRelaxation
{
    /// <summary>A row without free variables that is missed by less than this is kept as met, since data are rounded.</summary>
    private const double NearMiss = 1e-9;

    private const double WideReach = 1e3;

    private readonly RowWriter _writer;

    /// <param name="lifting">The model.</param>
    /// <param name="ranges">The node.</param>
    /// <param name="focus">Where to centre the variables that are not lifted.</param>
    /// <param name="omitted">The rows to leave out, by number, and -1 for the cost.</param>
    public BoxRelaxation(BoxLifting lifting, Ranges ranges, Focus? focus = null, SortedSet<int>? omitted = null)
    {
        omitted ??= [];
        (Ranges, Focus) = (ranges, focus);
        var presolved = lifting.Presolved;
        Frame = new(lifting, ranges, focus);
        if (WithoutFlatDirections(omitted) is { } slice)
        {
            Frame = new(lifting, slice, focus);
            IsSlice = true;
        }

        _writer = new(Frame);
        Blocks = [.. lifting.Cliques.Select(clique => Array.FindAll(clique, Frame.IsFree)).Where(block => block.Length > 0)];
        Cost = omitted.Contains(-1) ? new([], 0) : Write(presolved.Cost);
        CostHasDefect = HasDefect(presolved.Cost);
        for (int row = 0; row < presolved.Rows.Length; row++)
        {
            if (!omitted.Contains(row) && !HasDefect(presolved.Rows[row]))
            {
                AddModelRow(row, presolved.Rows[row]);
            }
        }

        foreach (var norm in presolved.Norms)
        {
            AddCone(Array.ConvertAll(norm, Write));
        }

        CutRows = new(Frame, _writer, ModelRows);
        Separator = new(Frame, CutRows);
        foreach (int variable in Frame.FreeVariables)
        {
            AddRangeRows(variable, ranges[variable]);
        }
    }

    public Ranges Ranges { get; }

    public Focus? Focus { get; }

    public BoxFrame Frame { get; }

    public BoxCuts CutRows { get; }

    public BoxSeparator Separator { get; }

    public LiftedRow Cost { get; }

    /// <summary>Whether the cost is convex only up to rounding along a missing side.</summary>
    public bool CostHasDefect { get; }

    /// <summary>Whether the node's points are present only after a move that changes neither the cost nor any row.</summary>
    public bool IsSlice { get; }

    /// <summary>Whether a row without free variables is violated.</summary>
    public bool IsInfeasible { get; private set; }

    /// <summary>The free variables of each semidefinite block.</summary>
    public int[][] Blocks { get; }

    public List<LiftedRow> ModelRows { get; } = [];

    /// <summary>Bounds, and limits on squares.</summary>
    public List<LiftedRow> RangeRows { get; } = [];

    /// <summary>Second-order cones: the first entry of each is at least the norm of the others.</summary>
    public List<LiftedRow[]> Cones { get; } = [];

    /// <summary>For each convex block, its column and the forms whose squares that column sums.</summary>
    public List<Epigraph> Epigraphs { get; } = [];

    public List<LiftedRow> Cuts { get; } = [];

    /// <summary>Adds the cuts with these keys that apply here; keys of other rows are ignored.</summary>
    public void Inherit(IEnumerable<long> keys)
    {
        var known = new HashSet<long>(Cuts.Select(cut => cut.Key));
        foreach (long key in keys)
        {
            if (RowKey.IsCut(key) && known.Add(key) && CutRows.Row(key) is { } row)
            {
                Cuts.Add(row);
            }
        }
    }

    /// <summary>The value of every column at a point of the model.</summary>
    public double[] ToColumns(double[] point)
    {
        double[] columns = Frame.ToColumns(point);
        foreach (var (column, forms) in Epigraphs)
        {
            columns[column] = forms.Sum(form => Math.Pow(form.Evaluate(columns), 2));
        }

        return columns;
    }

    /// <summary>
    /// For each cone, the plane that its multiplier gives. Together they prove the same bound as the cones did.
    /// </summary>
    public List<LiftedRow> SupportingPlanes(ConicResult result)
    {
        var planes = new List<LiftedRow>();
        for (int cone = 0; cone < Cones.Count; cone++)
        {
            double[] normal = [.. Enumerable.Range(0, Cones[cone].Length).Select(entry => result.ConeMultiplier(cone, entry))];
            normal[0] = Math.Sqrt(normal.Skip(1).Sum(value => value * value)) * (1 + ((normal.Length + 4) * Rounded.Unit));
            if (normal[0] is > 1e-100 and < 1e100)
            {
                for (int entry = 0; entry < normal.Length; entry++)
                {
                    _writer.AddRow(normal[entry], Cones[cone][entry]);
                }

                planes.Add(_writer.Take().Constrain(RowKey.Of(RowKind.Derived, 1 + cone), 1, 0));
            }
        }

        return planes;
    }

    /// <summary>The keys of all products of two bounds, for relaxations in which more rows cost less than more solves.</summary>
    public List<long> BoundProducts()
    {
        var keys = new List<long>();
        var pattern = Frame.Lifting.Pattern;
        for (int product = 0; product < pattern.Count; product++)
        {
            var (i, j) = pattern[product];
            if (i != j)
            {
                keys.Add(RowKey.Product(2 * i, (2 * j) + 1));
                keys.Add(RowKey.Product((2 * i) + 1, 2 * j));
            }
            else if (Blocks.Length > 0)
            {
                continue;
            }
            else
            {
                keys.Add(RowKey.Of(RowKind.Tangent, i, BoxCuts.TangentGrid / 2));
            }

            keys.Add(RowKey.Product(2 * i, 2 * j));
            keys.Add(RowKey.Product((2 * i) + 1, (2 * j) + 1));
        }

        return keys;
    }

    private Ranges? WithoutFlatDirections(SortedSet<int> omitted)
    {
        if (Frame.IsBounded)
        {
            return null;
        }

        var presolved = Frame.Lifting.Presolved;
        var spans = Frame.FreeVariables.Where(variable => IsOpen(variable) && !presolved.IsLifted[variable])
            .ToDictionary(variable => variable, Frame.Span);
        return presolved.FlatDirections.Remove(Ranges, new(spans), Frame.Centre, omitted);
    }

    private bool IsOpen(int variable) => Frame.IsOpen(Frame.Columns[variable]);

    /// <summary>The loss of a singular block drowns the bound on a wide range, and has no limit along a missing side.</summary>
    private bool NeedsExactForms(QuadraticBlock block) =>
        block.Loss > 0 && Array.Exists(block.Variables, variable => IsOpen(variable) || Frame.Reach[variable] > WideReach);

    private bool HasDefect(SplitRow row) =>
        row.Convex.Any(block => block.Loss > 0 && Array.Exists(block.Variables, IsOpen) && block.ExactForms is null);

    private void AddModelRow(int index, SplitRow row)
    {
        var function = Write(row);
        var (lower, upper) = row.Range;
        var values = function.RangeIn(Frame);
        if (function.Terms.Length == 0)
        {
            double miss = Math.Max(lower - values.Upper, values.Lower - upper);
            IsInfeasible |= Frame.HiddenColumns.Count == 0
                && miss > NearMiss * Math.Max(row.Range.FiniteSize(), function.Error / row.Function.Rounding);
            return;
        }

        // The plain relaxation's entries can leave the box, so there no row is implied by it.
        bool keepAll = Frame.Lifting.Kind is RelaxationKind.Sdp or RelaxationKind.Cvi && row.Lifted.Length > 0;
        long Key(bool isUpper) => RowKey.Of(RowKind.Model, BoxCuts.RowFactor(Frame.Columns.Length, index, isUpper));

        // In a very narrow node, rounding can be so large beside the ranges that an equality has to be a slab.
        if (lower == upper && function.Constrain(Key(false), 1, lower, isEquality: true) is { Error: < 1e-10 } equality)
        {
            ModelRows.Add(equality);
            return;
        }

        if (double.IsFinite(lower) && (keepAll || values.Lower < lower))
        {
            ModelRows.Add(function.Constrain(Key(false), 1, lower));
        }

        if (double.IsFinite(upper) && (keepAll || values.Upper > upper))
        {
            ModelRows.Add(function.Constrain(Key(true), -1, upper));
        }
    }

    private void AddCone(LiftedRow[] entries)
    {
        double error = 0;
        double largest = 1e-290;
        foreach (var entry in entries)
        {
            error += entry.Error;
            largest = Math.Max(largest, Math.Abs(entry.Constant));
            foreach (var term in entry.Terms)
            {
                largest = Math.Max(largest, Math.Abs(term.Coefficient));
            }
        }

        entries[0] = entries[0] with { Constant = Rounded.Up(entries[0].Constant + error) };
        if (Array.TrueForAll(entries, entry => entry.Terms.Length == 0))
        {
            double norm = Math.Sqrt(entries.Skip(1).Sum(entry => Math.Pow(entry.Constant / largest, 2)));
            IsInfeasible |= Frame.HiddenColumns.Count == 0 && norm > (entries[0].Constant / largest) + NearMiss;
            return;
        }

        double scale = Math.ScaleB(1, -Math.ILogB(largest));
        ConicTerm Scaled(ConicTerm term) => term with { Coefficient = scale * term.Coefficient };
        Cones.Add(Array.ConvertAll(
            entries, entry => new LiftedRow(Array.ConvertAll(entry.Terms, Scaled), scale * entry.Constant)));
        Cones[^1][0] = Cones[^1][0] with { Loosening = scale * error };
    }

    private void AddRangeRows(int variable, Interval range)
    {
        int square = Frame.ProductColumn(variable, variable);
        bool isPlain = Frame.Lifting.Kind == RelaxationKind.Sdp;
        bool hasSquare = square >= 0 && CutRows.IsUnit(variable);
        long key = RowKey.Of(RowKind.Square, variable);
        if (hasSquare && Frame.Lifting.Presolved.AtEnds[variable])
        {
            RangeRows.Add(new([new(square, -1)], 1) { Key = key, IsEquality = true });
        }
        else if (hasSquare && isPlain)
        {
            CutRows.AddMagnitudeLimits(variable, range, RangeRows);
        }
        else if (hasSquare)
        {
            RangeRows.Add(new([new(square, -1)], 1) { Key = key });
        }

        // In a block, the limit on the square implies both bounds.
        for (int side = 0; side < 2 && (!hasSquare || isPlain || Blocks.Length == 0); side++)
        {
            if (CutRows.Factor((2 * variable) + side) is { } bound)
            {
                RangeRows.Add(bound);
            }
        }
    }

    /// <summary>
    /// A function in the node's columns: never above the true one, and equal to it when it has no convex block.
    /// </summary>
    private LiftedRow Write(SplitRow row)
    {
        _writer.AddFunction(row);
        foreach (var block in row.Convex)
        {
            AddEpigraph(block);
        }

        return _writer.Take();
    }

    /// <summary>
    /// Adds a column s ≥ Σ forms(t)² for the second-order part of a convex block, scaled so that s is of order one.
    /// </summary>
    private void AddEpigraph(QuadraticBlock block)
    {
        var exactForms = NeedsExactForms(block) ? block.ExactForms : null;
        double loss = exactForms is null ? block.Loss : 0;
        double weight = 0;
        for (int place = 0; place < block.Variables.Length; place++)
        {
            int variable = block.Variables[place];
            weight += block.Diagonal[place] * Frame.Scale[variable] * Frame.Scale[variable];
            _writer.Allow(loss * block.Diagonal[place] * Frame.Reach[variable] * Frame.Reach[variable]);
        }

        if (weight < 1e-290)
        {
            return;
        }

        double root = Math.ScaleB(1, Math.ILogB(weight / block.Variables.Length) / 2);
        double largest = 0;
        double size = 0;
        var forms = new List<LiftedRow>();
        var terms = new List<ConicTerm>();
        foreach (var form in exactForms ?? block.Forms!)
        {
            terms.Clear();
            foreach (var (variable, coefficient) in form)
            {
                if (Frame.IsFree(variable))
                {
                    terms.Add(new(Frame.Columns[variable], coefficient * Frame.Scale[variable] / root));
                    size += Math.Abs(coefficient) * Frame.Reach[variable] / root;
                }
            }

            if (terms.Count > 0)
            {
                forms.Add(new([.. terms], 0));
                largest += forms[^1].RangeIn(Frame).Squared().Upper;
            }
        }

        int column = Frame.AddColumn(new(0, largest * (1 + 1e-9)));
        _writer.Add(column, root * root);
        Epigraphs.Add(new(column, [.. forms]));

        // (s + 1)/2 ≥ ‖((s − 1)/2, forms)‖.
        double error = exactForms is null ? 0 : (16 * Rounded.Unit * size) + Rounded.Unit;
        Cones.Add([new([new(column, 0.5)], 0.5 + error) { Loosening = error }, new([new(column, 0.5)], -0.5), .. forms]);
    }
}

/// <summary>A column that stands for a sum of squares of forms.</summary>
internal sealed record Epigraph(int Column, LiftedRow[] Forms);
