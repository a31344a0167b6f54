using System.Text;
using Cqcqp.Conic.Sdpa;

namespace Cqcqp.Conic;

/// <summary>
/// Reads and writes the sparse SDPA format (.dat-s), which means: minimise cᵀx subject to Σ x_i·F_i − F_0 ⪰ 0.
/// The entries of diagonal blocks become inequalities, in the file's order, and the other blocks real symmetric ones.
/// </summary>
public static class SdpaFile
{
    /// <summary>The largest order of a block that is not diagonal.</summary>
    private const int OrderLimit = 20_000;

    private const int CountLimit = 50_000_000;
    private const int LengthLimit = 1_000_000_000;

    /// <summary>Reads a file.</summary>
    /// <exception cref="SdpaFormatException">The file is malformed or past a limit.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    public static ConicProblem Read(string path)
    {
        using var reader = new StreamReader(path);
        return Read(reader, path);
    }

    /// <summary>Reads text to its end. The name appears in errors.</summary>
    /// <exception cref="SdpaFormatException">The text is malformed or past a limit.</exception>
    public static ConicProblem Read(TextReader reader, string name)
    {
        ArgumentNullException.ThrowIfNull(reader);
        var text = new StringBuilder();
        char[] buffer = new char[1 << 15];
        for (int count; (count = reader.Read(buffer)) > 0;)
        {
            if (text.Append(buffer, 0, count).Length > LengthLimit)
            {
                throw new SdpaFormatException(name, 1, $"the file has more than {LengthLimit} characters, which is the limit");
            }
        }

        return Parse(text.ToString(), name);
    }

    /// <summary>
    /// Writes a problem in the cones that the format has: an equality as two inequalities, a second-order cone as an arrow
    /// matrix, and a Hermitian block as a real one of twice the order. The objective's constant goes into a comment only.
    /// </summary>
    public static void Write(ConicProblem problem, TextWriter writer)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(writer);
        SdpaWriter.Write(problem, writer);
    }

    internal static ConicProblem Parse(string text, string name)
    {
        var tokens = new SdpaTokens(text, name);
        int variableCount = ReadCount(tokens, "the number of variables");
        int[] sizes = new int[ReadCount(tokens, "the number of blocks")];
        long rowCount = 0;
        for (int block = 0; block < sizes.Length; block++)
        {
            tokens.MoveToNumber();
            long size = sizes[block] = tokens.Integer("a block's size", -CountLimit, OrderLimit);
            rowCount += size < 0 ? -size : size * (size + 1) / 2;
            if (size == 0 || rowCount > ConicProblemBuilder.RowLimit)
            {
                throw tokens.Error(size == 0
                    ? "a block's size cannot be 0"
                    : $"the blocks have more than {ConicProblemBuilder.RowLimit} entries together, which is the limit");
            }
        }

        tokens.SkipLabel($"the {sizes.Length} block sizes");
        var builder = new ConicProblemBuilder();
        for (int variable = 0; variable < variableCount; variable++)
        {
            tokens.MoveToNumber();
            builder.AddVariable(tokens.Number("a cost"));
        }

        tokens.SkipLabel($"the {variableCount} costs");
        int[] firsts = new int[sizes.Length];
        for (int block = 0; block < sizes.Length; block++)
        {
            firsts[block] = sizes[block] > 0 ? builder.AddSymmetricBlock(sizes[block]) : builder.AddInequalities(-sizes[block]);
        }

        if (!tokens.MoveToNumber())
        {
            throw tokens.Error("the file ends before its first matrix entry");
        }

        ReadEntries(tokens, builder, sizes, firsts);
        return builder.Build();
    }

    private static int ReadCount(SdpaTokens tokens, string what)
    {
        tokens.MoveToNumber();
        int count = tokens.Integer(what, 1, CountLimit);
        tokens.SkipLabel(what);
        return count <= tokens.Remaining
            ? count
            : throw tokens.Error($"{what} is {count}, but the file is too short for that many");
    }

    private static void ReadEntries(SdpaTokens tokens, ConicProblemBuilder builder, int[] sizes, int[] firsts)
    {
        var seen = new HashSet<long>();
        long[] offsets = new long[sizes.Length + 1];
        for (int block = 0; block < sizes.Length; block++)
        {
            offsets[block + 1] = offsets[block] + (sizes[block] < 0 ? -sizes[block] : BlockShape.Triangle(sizes[block]));
        }

        while (tokens.MoveToNumber())
        {
            int matrix = tokens.Integer("the matrix number", 0, builder.VariableCount);
            int block = tokens.Integer("the block number", 1, sizes.Length) - 1;
            int row = tokens.Integer("the row", 1, Math.Abs(sizes[block])) - 1;
            int column = tokens.Integer("the column", 1, Math.Abs(sizes[block])) - 1;
            double value = tokens.Number("the entry's value");
            if (!tokens.AtLineEnd())
            {
                throw tokens.Error("an entry has five numbers, but this line has more (decimals need a point, not a comma)");
            }

            bool diagonal = sizes[block] < 0;
            if (diagonal && row != column)
            {
                throw tokens.Error($"block {block + 1} is diagonal, so it has no entry ({row + 1}, {column + 1})");
            }

            long place = diagonal ? row : BlockShape.Triangle(Math.Max(row, column)) + Math.Min(row, column);
            if (!seen.Add((matrix * offsets[^1]) + offsets[block] + place))
            {
                throw tokens.Error($"entry ({row + 1}, {column + 1}) of matrix {matrix}, block {block + 1}, "
                    + "or its mirror image, is given twice");
            }

            ReadOnlySpan<ConicTerm> terms = matrix == 0 ? [] : [new ConicTerm(matrix - 1, value)];
            if (diagonal)
            {
                builder.AddToScalarRow(firsts[block] + row, terms, matrix == 0 ? -value : 0);
            }
            else
            {
                builder.AddToBlock(firsts[block], row, column, terms, matrix == 0 ? -value : 0);
            }
        }
    }
}
