using Cqcqp.Numerics.Dense;

namespace Cqcqp.Numerics.Sparse;

/// <summary>
/// A multifrontal P A Pᵀ = L D Lᵀ of a sparse symmetric matrix. Pivots never leave their front, so the analysis holds for all
/// values and factoring allocates nothing. One thread at a time.
/// </summary>
internal sealed unsafe class SparseLdl
{
    private const int CacheLine = 64;
    private const double ZeroPivot = 1e-100;
    private const double ZeroPivotReplacement = 1e-20;

    private readonly DenseWorkspace _workspace;
    private readonly double[] _factor;
    private readonly double[] _scratch;
    private readonly double[] _inverse;
    private readonly double[] _coupling;
    private readonly double[] _local;
    private readonly int[] _unknowns;

    public SparseLdl(SymbolicLdl symbolic, DenseWorkspace? workspace = null)
    {
        Symbolic = symbolic;
        _workspace = workspace ?? new DenseWorkspace();
        _factor = Allocate(symbolic.FactorLength + (FrontKernels.Group * symbolic.LargestFront));
        _scratch = Allocate(symbolic.PanelLength + symbolic.UpdateLength + (CacheLine / sizeof(double)));
        _local = Allocate(symbolic.LargestFront);
        _inverse = new double[symbolic.Order];
        _coupling = new double[symbolic.Order];
        _unknowns = [.. symbolic.Permutation];
    }

    public SymbolicLdl Symbolic { get; }

    /// <summary>
    /// Factors in the analysed order, which suits definite and quasi-definite matrices. Values follow the pattern.
    /// </summary>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public Inertia Factor(ReadOnlySpan<double> values, CancellationToken token = default) =>
        Factor(values, default, ZeroPivot, ZeroPivotReplacement, token);

    /// <summary>
    /// Factors in the analysed order with each unknown's expected sign, +1 or -1. A pivot d with sign · d ≤ threshold becomes
    /// sign · replacement. Without signs, each pivot keeps its own.
    /// </summary>
    public Inertia Factor(
        ReadOnlySpan<double> values, ReadOnlySpan<sbyte> signs, double threshold, double replacement,
        CancellationToken token = default)
    {
        var panel = new Panel { Signs = signs, Threshold = threshold, Replacement = replacement };
        return Factor(values, inPanels: false, ref panel, token);
    }

    /// <summary>
    /// The same, for values in the layout of <see cref="SymbolicLdl.PanelPlaces"/> with zeros elsewhere, which saves scattering
    /// them. The threshold and the replacement are relative to each unknown's size, unless the sizes are empty.
    /// </summary>
    public Inertia FactorPanels(
        ReadOnlySpan<double> values, ReadOnlySpan<sbyte> signs, ReadOnlySpan<double> sizes, double threshold, double replacement,
        CancellationToken token = default)
    {
        var panel = new Panel { Signs = signs, Sizes = sizes, Threshold = threshold, Replacement = replacement };
        return Factor(values, inPanels: true, ref panel, token);
    }

    /// <summary>Factors an indefinite matrix, choosing 1 by 1 and 2 by 2 pivots among the columns of each front.</summary>
    public Inertia FactorWithPivoting(ReadOnlySpan<double> values, CancellationToken token = default)
    {
        var panel = new Panel { Pivoting = true, Threshold = ZeroPivot, Replacement = ZeroPivotReplacement };
        return Factor(values, inPanels: false, ref panel, token);
    }

    /// <summary>Overwrites x with A⁻¹ x.</summary>
    public void Solve(Span<double> x) => Solve(x, default);

    /// <summary>Solves for two right-hand sides in one pass over the factor. The second may be empty.</summary>
    public void Solve(Span<double> x, Span<double> y)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(x.Length, Symbolic.Order);
        ArgumentOutOfRangeException.ThrowIfLessThan(y.Length, y.IsEmpty ? 0 : Symbolic.Order);
        Front[] fronts = Symbolic.Fronts;
        fixed (double* first = x, second = y, l = _factor, d = _inverse, e = _coupling, gathered = _local)
        fixed (int* pivots = _unknowns, rows = Symbolic.Rows)
        {
            var step =
                new Substitution { Factor = l, Inverse = d, Coupling = e, Unknowns = pivots, Rows = rows, Local = gathered };
            for (int f = 0; f < fronts.Length; f++)
            {
                step.Forward(fronts[f], first);
                if (second != null)
                {
                    step.Forward(fronts[f], second);
                }
            }

            for (int f = fronts.Length - 1; f >= 0; f--)
            {
                step.Backward(fronts[f], first);
                if (second != null)
                {
                    step.Backward(fronts[f], second);
                }
            }
        }
    }

    private static double[] Allocate(long length) => length + FrontKernels.Slack > Array.MaxLength
        ? throw new InsufficientMemoryException($"The sparse factor needs an array of {length >> 27} GB, beyond the limit of 16.")
        : new double[length + FrontKernels.Slack];

    private Inertia Factor(ReadOnlySpan<double> values, bool inPanels, ref Panel panel, CancellationToken token)
    {
        long length = inPanels ? Symbolic.PanelValuesLength : Symbolic.Sources.Length;
        ArgumentOutOfRangeException.ThrowIfLessThan(values.Length, length);
        Symbolic.Permutation.CopyTo(_unknowns, 0);
        fixed (double* entries = values, l = _factor, d = _inverse, e = _coupling, memory = _scratch)
        fixed (int* pivots = _unknowns, parentRows = Symbolic.ParentRows)
        {
            double* work = (double*)(((nint)memory + CacheLine - 1) & -CacheLine);
            double* updates = work + Symbolic.PanelLength;
            panel.Work = work;
            foreach (ref readonly Front front in Symbolic.Fronts.AsSpan())
            {
                token.ThrowIfCancellationRequested();
                Load(front, entries, inPanels, work);
                Assemble(front, work, updates, parentRows);
                panel.Size = front.Size;
                panel.Factor = l + front.FactorOffset;
                panel.Inverse = d + front.First;
                panel.Coupling = e + front.First;
                panel.Unknowns = pivots + front.First;
                panel.Eliminate(front.Pivots, _workspace, token);
                if (panel.Positive + panel.Negative < front.First + front.Pivots)
                {
                    // Solves rely on even the unused parts of the factor being finite.
                    Array.Clear(_factor);
                    return new Inertia(panel.Positive, panel.Negative, panel.Regularised, IsFinite: false);
                }

                FormUpdate(front, work, panel.Factor, updates, parentRows);
            }
        }

        return new Inertia(panel.Positive, panel.Negative, panel.Regularised, IsFinite: true);
    }

    // Fills the pivot columns with the matrix's entries.
    private void Load(in Front front, double* values, bool inPanels, double* work)
    {
        int stride = FrontKernels.PaddedRows(front.Size);
        var columns = new Span<double>(work, stride * FrontKernels.PaddedColumns(front.Pivots));
        if (inPanels)
        {
            new ReadOnlySpan<double>(values + front.PanelOffset, stride * front.Pivots).CopyTo(columns);
            columns[(stride * front.Pivots)..].Clear();
            return;
        }

        columns.Clear();
        fixed (int* sources = Symbolic.Sources, targets = Symbolic.Targets)
        {
            for (nint entry = front.EntryStart, end = front.EntryEnd; entry < end; entry++)
            {
                work[targets[entry]] += values[sources[entry]];
            }
        }
    }

    // Adds the children's updates to the pivot columns.
    private void Assemble(in Front front, double* work, double* updates, int* parentRows)
    {
        nint stride = FrontKernels.PaddedRows(front.Size);
        for (int c = front.FirstChild; c >= 0;)
        {
            ref readonly Front child = ref Symbolic.Fronts[c];
            FrontKernels.ExtendAdd(
                updates + child.UpdateOffset, child.Below, parentRows + child.RowStart, 0, child.ParentPivots, work, stride);
            c = child.NextSibling;
        }
    }

    // The product is written first and the children's remainders are added to it, which saves clearing the update.
    private void FormUpdate(in Front front, double* work, double* l, double* updates, int* parentRows)
    {
        int below = front.Below;
        int pivots = front.Pivots;
        int ld = FrontKernels.PaddedRows(below);
        int stride = FrontKernels.PaddedRows(front.Size);
        double* update = updates + front.UpdateOffset;
        FrontKernels.Best.SubtractProduct(
            below, below, pivots, work + pivots, stride, l + pivots, front.Size, update, ld, false, _workspace);
        double* origin = update - (pivots * (ld + 1L));
        for (int c = front.FirstChild; c >= 0;)
        {
            ref readonly Front child = ref Symbolic.Fronts[c];
            int* map = parentRows + child.RowStart;
            FrontKernels.ExtendAdd(
                updates + child.UpdateOffset, child.Below, map, child.ParentPivots, child.Below, origin, ld);
            c = child.NextSibling;
        }
    }
}
