using Cqcqp.Conic;
using Cqcqp.Core.Mathematics;
using Cqcqp.Core.Proofs;

namespace Cqcqp.Core.Real;

/// <summary>A column that stands for a sum of squares of forms.</summary>
internal sealed record Epigraph(int Column, LiftedRow[] Forms);

/// <summary>
/// Writes a node's functions. Their convex terms are not lifted, but kept as second-order cones, or as outer squares if given
/// those.
/// </summary>
internal sealed class ConvexTerms(BoxFrame frame, RowWriter writer, OuterSquares? outer)
{
    /// <summary>
    /// Beyond this distance from the centre, what the shifted factor of a singular block loses drowns the bound.
    /// </summary>
    public const double WideReach = 1e3;

    /// <summary>
    /// The first entry of each is at least the norm of the others. Its key is the cone's disc in a proof, or 0.
    /// </summary>
    public List<LiftedRow[]> Cones { get; } = [];

    public List<Epigraph> Epigraphs { get; } = [];

    public OuterSquares? Outer => outer;

    /// <summary>Present if a cone without free variables is violated.</summary>
    public Combination? Contradiction { get; private set; }

    /// <summary>A function in the node's columns: never above the true one, and equal to it without a convex block.</summary>
    public LiftedRow Write(SplitRow row)
    {
        writer.AddFunction(row);
        foreach (var block in row.Convex)
        {
            AddEpigraph(block);
        }

        return writer.Take();
    }

    /// <summary>Whether a function is convex only up to rounding along a missing side, where that loss has no limit.</summary>
    public bool HasDefect(SplitRow row) =>
        row.Convex.Any(block => block.Loss > 0 && Array.Exists(block.Variables, IsOpen) && block.ExactForms is null);

    /// <summary>Adds a cone: the first function is at least the norm of the others.</summary>
    public void AddCone(SplitRow[] norm)
    {
        var entries = Array.ConvertAll(norm, Write);
        int disc = norm[^1].Function.Stated.Quantity is > 0 and int imaginary ? imaginary + 1 : 0;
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
            double length = Math.Sqrt(entries.Skip(1).Sum(entry => Math.Pow(entry.Constant / largest, 2)));
            if (frame.HiddenColumns.Count == 0 && length > (entries[0].Constant / largest) + ModelRows.NearMiss)
            {
                Contradiction = new() { Discs = { [disc] = new(-entries[1].Constant, -entries[^1].Constant) } };
            }

            outer?.AddCone(null, norm.Length);
            return;
        }

        double scale = Math.ScaleB(1, -Math.ILogB(largest));
        ConicTerm Scaled(ConicTerm term) => term with { Coefficient = scale * term.Coefficient };
        Cones.Add(Array.ConvertAll(
            entries, entry => new LiftedRow(Array.ConvertAll(entry.Terms, Scaled), scale * entry.Constant)));
        Cones[^1][0] = Cones[^1][0] with { Key = disc, Factor = scale, Loosening = scale * error };
        outer?.AddCone(Cones[^1], norm.Length);
    }

    /// <summary>For each cone, the plane that its multiplier gives. Together they prove what the cones did.</summary>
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
                    writer.AddRow(normal[entry], Cones[cone][entry]);
                }

                planes.Add(writer.Take().Constrain(RowKey.Of(RowKind.Derived, 1 + cone), 1, 0));
            }
        }

        return planes;
    }

    private bool IsOpen(int variable) => frame.IsOpen(frame.Columns[variable]);

    private bool NeedsExactForms(QuadraticBlock block) =>
        block.Loss > 0 && Array.Exists(block.Variables, variable => IsOpen(variable) || frame.Reach[variable] > WideReach);

    /// <summary>
    /// Adds a column s ≥ Σ forms(t)² for the second-order part of a convex block, scaled so that s is of order one.
    /// </summary>
    private void AddEpigraph(QuadraticBlock block)
    {
        if (outer is not null && block.Variables is [int only])
        {
            outer.AddSquare(only, block.Diagonal[0]);
            return;
        }

        var exactForms = NeedsExactForms(block) ? block.ExactForms : null;
        double loss = exactForms is null ? block.Loss : 0;
        double weight = 0;
        for (int place = 0; place < block.Variables.Length; place++)
        {
            int variable = block.Variables[place];
            weight += block.Diagonal[place] * frame.Scale[variable] * frame.Scale[variable];
            writer.Allow(loss * block.Diagonal[place] * frame.Reach[variable] * frame.Reach[variable]);
        }

        if (outer is not null)
        {
            Array.ForEach(exactForms ?? block.Forms!, outer.AddSquare);
            return;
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
                if (frame.IsFree(variable))
                {
                    terms.Add(new(frame.Columns[variable], coefficient * frame.Scale[variable] / root));
                    size += Math.Abs(coefficient) * frame.Reach[variable] / root;
                }
            }

            if (terms.Count > 0)
            {
                forms.Add(new([.. terms], 0));
                largest += frame.RangeOf(forms[^1]).Squared().Upper;
            }
        }

        int column = frame.AddColumn(new(0, largest * (1 + 1e-9)));
        writer.Add(column, root * root);
        Epigraphs.Add(new(column, [.. forms]));

        // (s + 1)/2 ≥ ‖((s − 1)/2, forms)‖.
        double error = exactForms is null ? 0 : (16 * Rounded.Unit * size) + Rounded.Unit;
        Cones.Add([new([new(column, 0.5)], 0.5 + error) { Loosening = error }, new([new(column, 0.5)], -0.5), .. forms]);
    }
}
