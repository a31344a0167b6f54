using Cqcqp.Formats;
using Cqcqp.Formats.Files;

namespace Cqcqp.Power.Script;

/// <summary>Keeps the time, memory and stack that a file's statements use in proportion to the file.</summary>
internal sealed class Budget(Scanner scanner, int fileLength)
{
    private const int DeepestNesting = 100;
    private const long FreeEntries = 5_000_000;
    private const long EntriesPerCharacter = 20;

    private long _limit = FreeEntries + (EntriesPerCharacter * fileLength);
    private double _spent;
    private int _depth;

    public InputFileException Error(string cause) => scanner.Error(cause);

    public InputFileException Unsupported(string cause) => scanner.Unsupported(cause);

    public void Spend(double entries)
    {
        RequireSize(entries);
        _spent += entries;
        if (_spent > _limit)
        {
            throw Unsupported($"The statements compute more than {_limit} numbers, the limit for a file of this length.");
        }
    }

    /// <summary>Raises the limit for the numbers that came from another file.</summary>
    public void Allow(IEnumerable<Value> loaded) => _limit += EntriesPerCharacter * (long)loaded.Sum(Size);

    public void RequireSize(double entries)
    {
        if (!(entries <= InputLimits.Terms))
        {
            throw Error($"A table is larger than the limit of {InputLimits.Terms} numbers.");
        }
    }

    /// <summary>Pays for a matrix. An empty one still has rows or columns to walk.</summary>
    public void Spend(double rows, double columns) => Spend(Math.Max(rows, 1) * Math.Max(columns, 1));

    public Matrix Zeros(double rows, double columns)
    {
        Spend(rows, columns);
        return new((int)rows, (int)columns, new double[(int)rows * (int)columns]);
    }

    /// <summary>A value that later writes to the original cannot change.</summary>
    public Value Copy(Value value)
    {
        if (value is Matrix matrix)
        {
            Spend(matrix.Rows, matrix.Columns);
            return matrix.Resized(matrix.Rows, matrix.Columns);
        }

        Spend(Size(value));
        return value;
    }

    public void Enter()
    {
        if (++_depth > DeepestNesting)
        {
            throw Error($"Brackets, signs or conditions nest deeper than the limit of {DeepestNesting}.");
        }
    }

    public void Leave() => _depth--;

    private static double Size(Value value) => 1 + value switch
    {
        TextValue text => text.Text.Length,
        Matrix matrix => matrix.Count,
        SparseMatrix sparse => sparse.Arguments.Sum(Size),
        CellArray cells => cells.Rows.Sum(row => row.Entries.Sum(Size)),
        _ => 0,
    };
}
