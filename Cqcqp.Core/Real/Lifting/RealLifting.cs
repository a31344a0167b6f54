using Cqcqp.Conic.Chordal;
using Cqcqp.Core.Nodes;

namespace Cqcqp.Core.Real;

/// <summary>The ways in which a product could move to lower the cost, or to help a row.</summary>
[Flags]
internal enum Push
{
    None = 0,
    Down = 1,
    Up = 2,
}

/// <summary>Which products of a presolved model are lifted, and which of them form semidefinite blocks.</summary>
internal sealed class RealLifting
{
    /// <summary>
    /// Up to this order, one full block is cheap whatever the sparsity, and it admits every product of constraints.
    /// </summary>
    public const int AlwaysDense = 16;

    private RealLifting(SplitModel presolved, RelaxationKind kind, int[][] cliques)
    {
        Presolved = presolved;
        Kind = kind;
        Cliques = cliques;
        int count = presolved.Bounds.Length;
        var keys = new HashSet<long>();
        foreach (var product in presolved.Products)
        {
            keys.Add(ProductPattern.Key(count, product.First, product.Second));
        }

        if (cliques.Length == 0 && kind == RelaxationKind.Auto)
        {
            PatternCompletion.Complete(presolved, keys);
        }

        foreach (int[] clique in cliques)
        {
            for (int first = 0; first < clique.Length; first++)
            {
                for (int second = first; second < clique.Length; second++)
                {
                    keys.Add(ProductPattern.Key(count, clique[first], clique[second]));
                }
            }
        }

        Pattern = new(count, keys);
        Switches = Switch.Find(presolved);
        Pushes = new Push[Pattern.Count];
        foreach (var row in presolved.Functions)
        {
            foreach (var (first, second, coefficient) in row.Lifted)
            {
                bool isOneSided = double.IsFinite(row.Range.Upper) && !double.IsFinite(row.Range.Lower);
                Pushes[Pattern.Find(first, second)] |= !isOneSided ? Push.Down | Push.Up : coefficient > 0 ? Push.Down : Push.Up;
            }
        }
    }

    public SplitModel Presolved { get; }

    public InjectedFault Fault { get; set; }

    /// <summary>Which cuts may be used.</summary>
    public RelaxationKind Kind { get; }

    /// <summary>
    /// The variables of each block, ascending; every block also has the leading row. None in a polyhedral lifting.
    /// </summary>
    public int[][] Cliques { get; }

    public ProductPattern Pattern { get; }

    /// <summary>By product.</summary>
    public Push[] Pushes { get; }

    /// <summary>By variable.</summary>
    public Switch?[] Switches { get; }

    public int VariableCount => Presolved.Bounds.Length;

    /// <summary>Whether one block holds all the lifted variables.</summary>
    public bool IsDense => Cliques.Length == 1;

    /// <summary>
    /// An estimate of the operations that a first solve with the blocks takes, by ADMM or the interior-point method.
    /// </summary>
    public double BlockWork => IsDense && Presolved.Norms.Length == 0 && Presolved.Functions.All(row => row.Convex.Length == 0)
        ? 2000 * Math.Pow(Cliques[0].Length, 3)
        : 7 * Cliques.Sum(clique => Math.Pow((clique.Length + 1.0) * (clique.Length + 2) / 2, 3));

    /// <summary>Lifts the model's own products and no others.</summary>
    public static RealLifting Polyhedral(SplitModel presolved) => new(presolved, RelaxationKind.Auto, []);

    /// <summary>Lifts every product inside the given cliques.</summary>
    public static RealLifting Semidefinite(SplitModel presolved, RelaxationKind kind, int[][] cliques) =>
        new(presolved, kind, cliques);

    /// <summary>An estimate of the memory that one relaxation with these blocks takes.</summary>
    public static double Bytes(int[][] cliques)
    {
        double bytes = 0;
        foreach (int[] clique in cliques)
        {
            // Blocks that share entries leave the interior-point method a dense matrix over the entries of each.
            double entries = (clique.Length + 1.0) * (clique.Length + 2) / 2;
            bytes += (1000 * entries) + (cliques.Length > 1 ? 16 * entries * entries : 0);
        }

        return bytes;
    }

    /// <summary>The cliques of a chordal extension of the products, or one clique where that is about as cheap.</summary>
    public static int[][] FindCliques(SplitModel presolved, bool isPlain)
    {
        int[] lifted = [.. Enumerable.Range(0, presolved.Bounds.Length).Where(variable => presolved.IsLifted[variable])];
        if (lifted.Length <= (isPlain ? 2 : AlwaysDense) || presolved.Cost.Lifted.Length >= 0.15 * lifted.Length * lifted.Length)
        {
            return lifted.Length == 0 ? [] : [lifted];
        }

        var edges = presolved.Products.Select(
            product => (Array.BinarySearch(lifted, product.First), Array.BinarySearch(lifted, product.Second)));
        int[][] cliques = CliqueTree.Build(lifted.Length, edges).MergeForSharedEntries(hermitian: false).Cliques;

        // One block costs a multiple of n³ by ADMM: a small one on a box, and more, less surely, with rows.
        double multiple = presolved.Norms.Length > 0 ? double.PositiveInfinity : presolved.Rows.Length == 0 ? 100 : 1e4;
        double sharedCost = cliques.Sum(clique => Math.Pow((clique.Length + 1.0) * (clique.Length + 2) / 2, 3));
        return cliques.Max(clique => clique.Length) > 0.6 * lifted.Length || sharedCost > multiple * Math.Pow(lifted.Length, 3)
            ? [lifted]
            : Array.ConvertAll(cliques, clique => Array.ConvertAll(clique, place => lifted[place]));
    }
}
