using Cqcqp.Numerics.Dense;

namespace Cqcqp.Numerics.Sparse;

/// <summary>
/// A multifrontal P A Pᵀ = L D Lᵀ of a sparse symmetric matrix. Pivots never leave their front, so the analysis holds for all
/// values and factoring allocates nothing. One caller at a time; subtrees can go to the workspace's team.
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
    private readonly FrontSchedule _schedule;

    /// <summary>For each part, what it gathers in a solve, and its dense workspace.</summary>
    private readonly (double[] Local, DenseWorkspace Workspace)[] _parts;
    private readonly double[] _extended;
    private readonly int[] _unknowns;

    /// <param name="symbolic">The analysis.</param>
    /// <param name="workspace">For the dense kernels.</param>
    /// <param name="partCount">With more than one, the workspace must have a team of this size at every call.</param>
    public SparseLdl(SymbolicLdl symbolic, DenseWorkspace? workspace = null, int partCount = 1)
    {
        Symbolic = symbolic;
        _workspace = workspace ?? new DenseWorkspace();
        _schedule = new(symbolic, partCount);
        _factor = Allocate(_schedule.FactorLength);
        _scratch = Allocate((partCount * symbolic.PanelLength) + _schedule.UpdateLength + (CacheLine / sizeof(double)));
        _parts = [.. Enumerable.Range(0, partCount).Select(_ => (Allocate(symbolic.LargestFront), new DenseWorkspace()))];
        _extended = new double[partCount > 1 ? symbolic.Order + (partCount * _schedule.TopUnknowns.Length) : 0];
        _inverse = new double[symbolic.Order];
        _coupling = new double[symbolic.Order];
        _unknowns = [.. symbolic.Permutation];
    }

    public int PartCount => _parts.Length;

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
        if (PartCount > 1)
        {
            SolveInParts(x);
            SolveInParts(y);
            return;
        }

        Substitute(_schedule.Top, 0, isForward: true, x, y);
        Substitute(_schedule.Top, 0, isForward: false, x, y);
    }

    private void SolveInParts(Span<double> x)
    {
        if (x.IsEmpty)
        {
            return;
        }

        int[] top = _schedule.TopUnknowns;
        x[..Symbolic.Order].CopyTo(_extended);
        _extended.AsSpan(Symbolic.Order).Clear();
        _workspace.Team!.Run(part => Substitute(_schedule.Parts[part], part, isForward: true, _extended, default));
        for (int copy = Symbolic.Order; copy < _extended.Length; copy++)
        {
            _extended[top[(copy - Symbolic.Order) % top.Length]] += _extended[copy];
        }

        Substitute(_schedule.Top, 0, isForward: true, _extended, default);
        Substitute(_schedule.Top, 0, isForward: false, _extended, default);
        _workspace.Team.Run(part => Substitute(_schedule.Parts[part], part, isForward: false, _extended, default));
        _extended.AsSpan(0, Symbolic.Order).CopyTo(x);
    }

    private void Substitute(int[] order, int part, bool isForward, Span<double> x, Span<double> y)
    {
        Front[] fronts = _schedule.Fronts;
        fixed (double* first = x, second = y, l = _factor, d = _inverse, e = _coupling, gathered = _parts[part].Local)
        fixed (int* pivots = _unknowns, rows = isForward ? _schedule.ForwardRows : Symbolic.Rows)
        {
            var step =
                new Substitution { Factor = l, Inverse = d, Coupling = e, Unknowns = pivots, Rows = rows, Local = gathered };
            for (int f = 0; isForward && f < order.Length; f++)
            {
                step.Forward(fronts[order[f]], first);
                if (second != null)
                {
                    step.Forward(fronts[order[f]], second);
                }
            }

            for (int f = order.Length - 1; !isForward && f >= 0; f--)
            {
                step.Backward(fronts[order[f]], first);
                if (second != null)
                {
                    step.Backward(fronts[order[f]], second);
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
        fixed (double* entries = values)
        {
            bool isFinite = (PartCount == 1 || FactorParts(entries, inPanels, ref panel, token))
                && FactorFronts(_schedule.Top, 0, entries, inPanels, ref panel, _workspace, token);
            if (!isFinite)
            {
                // Solves rely on even the unused parts of the factor being finite.
                Array.Clear(_factor);
            }

            return new Inertia(panel.Positive, panel.Negative, panel.Regularised, isFinite);
        }
    }

    private bool FactorParts(double* entries, bool inPanels, ref Panel panel, CancellationToken token)
    {
        var inertias = new Inertia[PartCount];
        var (pivoting, threshold, replacement) = (panel.Pivoting, panel.Threshold, panel.Replacement);
        var (signCount, sizeCount) = (panel.Signs.Length, panel.Sizes.Length);
        fixed (sbyte* pinnedSigns = panel.Signs)
        fixed (double* pinnedSizes = panel.Sizes)
        {
            sbyte* signs = pinnedSigns;
            double* sizes = pinnedSizes;
            _workspace.Team!.Run(part =>
            {
                var own = new Panel { Signs = new(signs, signCount), Sizes = new(sizes, sizeCount) };
                (own.Pivoting, own.Threshold, own.Replacement) = (pivoting, threshold, replacement);
                bool isFinite =
                    FactorFronts(_schedule.Parts[part], part, entries, inPanels, ref own, _parts[part].Workspace, token);
                inertias[part] = new(own.Positive, own.Negative, own.Regularised, isFinite);
            });
        }

        panel.Positive = inertias.Sum(inertia => inertia.Positive);
        panel.Negative = inertias.Sum(inertia => inertia.Negative);
        panel.Regularised = inertias.Sum(inertia => inertia.Regularised);
        return Array.TrueForAll(inertias, inertia => inertia.IsFinite);
    }

    /// <summary>False as soon as a pivot is not finite.</summary>
    private bool FactorFronts(
        int[] order, int part, double* entries, bool inPanels, ref Panel panel, DenseWorkspace workspace, CancellationToken token)
    {
        fixed (double* l = _factor, d = _inverse, e = _coupling, memory = _scratch)
        fixed (int* pivots = _unknowns, parentRows = Symbolic.ParentRows)
        {
            double* aligned = (double*)(((nint)memory + CacheLine - 1) & -CacheLine);
            double* work = panel.Work = aligned + (part * Symbolic.PanelLength);
            double* updates = aligned + (PartCount * Symbolic.PanelLength);
            foreach (int f in order)
            {
                ref readonly Front front = ref _schedule.Fronts[f];
                token.ThrowIfCancellationRequested();
                Load(front, entries, inPanels, work);
                Assemble(front, work, updates, parentRows);
                panel.Size = front.Size;
                panel.Factor = l + front.FactorOffset;
                panel.Inverse = d + front.First;
                panel.Coupling = e + front.First;
                panel.Unknowns = pivots + front.First;
                int counted = panel.Positive + panel.Negative;
                panel.Eliminate(front.Pivots, workspace, token);
                if (panel.Positive + panel.Negative < counted + front.Pivots)
                {
                    return false;
                }

                FormUpdate(front, work, panel.Factor, updates, parentRows, workspace);
            }
        }

        return true;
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
            ref readonly Front child = ref _schedule.Fronts[c];
            FrontKernels.ExtendAdd(
                updates + child.UpdateOffset, child.Below, parentRows + child.RowStart, 0, child.ParentPivots, work, stride);
            c = child.NextSibling;
        }
    }

    // The product is written first and the children's remainders are added to it, which saves clearing the update.
    private void FormUpdate(in Front front, double* work, double* l, double* updates, int* parentRows, DenseWorkspace workspace)
    {
        int below = front.Below;
        int pivots = front.Pivots;
        int ld = FrontKernels.PaddedRows(below);
        int stride = FrontKernels.PaddedRows(front.Size);
        double* update = updates + front.UpdateOffset;
        FrontKernels.Best.SubtractProduct(
            below, below, pivots, work + pivots, stride, l + pivots, front.Size, update, ld, false, workspace);
        double* origin = update - (pivots * (ld + 1L));
        for (int c = front.FirstChild; c >= 0;)
        {
            ref readonly Front child = ref _schedule.Fronts[c];
            int* map = parentRows + child.RowStart;
            FrontKernels.ExtendAdd(
                updates + child.UpdateOffset, child.Below, map, child.ParentPivots, child.Below, origin, ld);
            c = child.NextSibling;
        }
    }
}
