namespace Cqcqp.Numerics.Sparse;

/// <summary>One dense frontal matrix: its pivot columns, the rows below them, and where its data lie.</summary>
internal struct Front
{
    /// <summary>The first pivot's place in <see cref="SymbolicLdl.Permutation"/>.</summary>
    public int First;
    public int Pivots;
    public int Below;

    /// <summary>Where the rows below start in <see cref="SymbolicLdl.Rows"/> and <see cref="SymbolicLdl.ParentRows"/>.</summary>
    public int RowStart;

    /// <summary>How many of the rows below are pivots of the parent.</summary>
    public int ParentPivots;

    /// <summary>The front's range of <see cref="SymbolicLdl.Sources"/> and <see cref="SymbolicLdl.Targets"/>.</summary>
    public int EntryStart;
    public int EntryEnd;
    public int FirstChild;
    public int NextSibling;
    public long FactorOffset;
    public long UpdateOffset;

    /// <summary>Where the pivot columns start among values in panel layout.</summary>
    public long PanelOffset;

    public readonly int Size => Pivots + Below;
}
