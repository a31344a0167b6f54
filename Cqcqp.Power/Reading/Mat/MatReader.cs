using System.IO.Compression;
using Cqcqp.Formats;
using Cqcqp.Formats.Files;
using Cqcqp.Power.Script;

namespace Cqcqp.Power.Reading.Mat;

/// <summary>
/// Reads the variables of a MAT-file of version 5, 6 or 7. A struct's fields become variables with dotted names.
/// </summary>
internal sealed class MatReader(string fileName)
{
    private const int HeaderLength = 128;
    private const int DeepestNesting = 32;
    private const int CellClass = 1;
    private const int StructClass = 2;
    private const int CharacterClass = 4;
    private const int SparseClass = 5;
    private const int LastNumericClass = 15;
    private const int ComplexFlag = 0x800;
    private const string SaveAgain = "Load it there, and write it again with save('-v7', 'case.mat', 'mpc').";

    private readonly Dictionary<string, Binding> _variables = [];
    private long _values;
    private int _expanded;

    public Dictionary<string, Binding> Read(ArraySegment<byte> bytes)
    {
        try
        {
            var elements = Open(bytes);
            while (!elements.AtEnd)
            {
                ReadArray(elements.AtCompressed ? elements.Inside(Expand(elements.Next().Data)) : elements, path: null, depth: 0);
            }

            return _variables;
        }
        catch (InvalidDataException)
        {
            throw Error("The MAT-file is truncated or damaged.");
        }
    }

    private static bool IsIdentifier(string name) =>
        name is [var first, ..] && char.IsAsciiLetter(first) && name.All(Scanner.IsWordLetter);

    /// <summary>A line break could end a string in a case file that is written from this one.</summary>
    private static TextValue OneLine(IEnumerable<char> letters) =>
        new(string.Concat(letters.Select(letter => char.IsControl(letter) ? ' ' : letter)));

    private static Matrix Row(IEnumerable<double> numbers)
    {
        double[] values = [.. numbers];
        return new(1, values.Length, values);
    }

    private MatElements Open(ArraySegment<byte> bytes)
    {
        var span = bytes.AsSpan();
        if (span.StartsWith("MATLAB 7.3"u8) || span.StartsWith<byte>([0x89, (byte)'H', (byte)'D', (byte)'F']))
        {
            throw Error($"This is a MAT-file of version 7.3 (HDF5), which needs MATLAB or Octave to be read. {SaveAgain}");
        }

        if (span.StartsWith("# Created by Octave"u8) || span.StartsWith("Octave-1-"u8))
        {
            throw Error($"This is not a MAT-file, but a file in a format that is Octave's own. {SaveAgain}");
        }

        if (span.Length >= HeaderLength && span[(HeaderLength - 4)..HeaderLength] is [0, 1, 0x49, 0x4d] or [1, 0, 0x4d, 0x49])
        {
            return new(bytes[HeaderLength..], isBigEndian: span[HeaderLength - 4] == 1);
        }

        MatElements.Require(!TextDecoder.IsMatFile(span));
        throw Error($"This is not a MAT-file of version 5, 6 or 7, as MATLAB and Octave write it. {SaveAgain}");
    }

    private ArraySegment<byte> Expand(ArraySegment<byte> packed)
    {
        using var stream = new ZLibStream(
            new MemoryStream(packed.Array!, packed.Offset, packed.Count), CompressionMode.Decompress);
        try
        {
            var bytes = InputFile.ReadAtMost(stream, InputLimits.Bytes - _expanded, 0)
                ?? throw Error($"The MAT-file expands past the limit of {InputLimits.Bytes >> 20} MiB.");
            _expanded += bytes.Count;
            return bytes;
        }
        catch (IOException error)
        {
            throw new InvalidDataException(error.Message, error);
        }
    }

    /// <summary>Reads an array and stores it. A variable brings its own name, and a cell has none and is not stored.</summary>
    private Value ReadArray(MatElements parts, string? path, int depth)
    {
        Count(1 + (path?.Length ?? 0));
        if (depth > DeepestNesting)
        {
            throw Error($"Structs and cells nest deeper than the limit of {DeepestNesting}.");
        }

        long end = parts.EnterArray();
        if (parts.IsAt(end))
        {
            return Store(path, new Matrix(0, 0, []));
        }

        double[] flags = parts.Numbers(Count);
        MatElements.Require(flags.Length > 0);
        int kind = (int)flags[0] & 0xff;
        if (kind > LastNumericClass)
        {
            return Store(path, Pass());
        }

        double[] sizes = parts.Numbers(Count);
        MatElements.Require(sizes.Length >= 2 && sizes.All(size => size is >= 0 and <= int.MaxValue && double.IsInteger(size)));
        string name = parts.Text(Count);
        path = depth == 0 && IsIdentifier(name) ? name : path;
        var (rows, columns) = ((int)sizes[0], (int)sizes[1]);
        bool isPlain = sizes.Skip(2).All(size => size == 1) && ((int)flags[0] & ComplexFlag) == 0;
        if (kind == StructClass && isPlain && (rows, columns) == (1, 1))
        {
            ReadFields(parts, path, depth);
            return new OpaqueValue();
        }

        return Store(path, !isPlain ? Pass() : kind switch
        {
            CellClass => ReadCells(parts, rows, columns, depth),
            CharacterClass => ReadCharacters(parts.Text(Count), rows),
            SparseClass => ReadSparse(parts, rows, columns),
            > SparseClass => ReadMatrix(parts.Numbers(Count), rows, columns),
            _ => Pass(),
        });

        Value Pass()
        {
            parts.SkipTo(end);
            return new OpaqueValue();
        }
    }

    private Value Store(string? path, Value value)
    {
        if (path is not null)
        {
            _variables[path] = new(value, 0);
        }

        return value;
    }

    private void ReadFields(MatElements parts, string? path, int depth)
    {
        int width = parts.Numbers(Count) is [>= 0 and <= 256 and var length] ? (int)length : throw new InvalidDataException();
        foreach (char[] padded in parts.Text(Count).Chunk(Math.Max(width, 1)))
        {
            string name = new string(padded).Split('\0')[0];
            ReadArray(parts, path is not null && IsIdentifier(name) ? $"{path}.{name}" : null, depth + 1);
        }
    }

    private Value ReadCells(MatElements parts, int rows, int columns, int depth)
    {
        var entries = new List<Value>();
        for (long index = 0; index < (long)rows * columns; index++)
        {
            entries.Add(ReadArray(parts, path: null, depth + 1));
        }

        var cells = new CellArray(isCharacterMatrix: false);
        for (int row = 0; row < rows && columns > 0; row++)
        {
            cells.Rows.Add((0, [.. Enumerable.Range(0, columns).Select(column => entries[(column * rows) + row])]));
        }

        return entries.TrueForAll(entry => entry is TextValue or Matrix) ? cells : new OpaqueValue();
    }

    private static Value ReadCharacters(string text, int rows)
    {
        if (rows <= 1 || text.Length == 0)
        {
            return OneLine(text);
        }

        var lines = new CellArray(isCharacterMatrix: true);
        for (int row = 0; row < rows && text.Length % rows == 0; row++)
        {
            lines.Rows.Add((0, [OneLine(Enumerable.Range(0, text.Length / rows).Select(column => text[(column * rows) + row]))]));
        }

        return lines.Rows.Count > 0 ? lines : new OpaqueValue();
    }

    private static Matrix ReadMatrix(double[] byColumns, int rows, int columns)
    {
        MatElements.Require(byColumns.Length == (long)rows * columns);
        var matrix = byColumns.Length == 0 ? new(0, 0, []) : new Matrix(rows, columns, new double[byColumns.Length]);
        for (int position = 0; position < byColumns.Length; position++)
        {
            matrix.At(position) = byColumns[position];
        }

        return matrix;
    }

    private Value ReadSparse(MatElements parts, int rows, int columns)
    {
        double[] rowIndices = parts.Numbers(Count);
        double[] starts = parts.Numbers(Count);
        double[] values = parts.Numbers(Count);
        MatElements.Require(starts.Length == columns + 1L && starts[^1] <= rowIndices.Length);
        var columnIndices = new List<double>();
        for (int column = 1; column <= columns; column++)
        {
            MatElements.Require(starts[column] <= starts[^1]);
            while (columnIndices.Count < starts[column])
            {
                columnIndices.Add(column);
            }
        }

        // MATLAB stores the values of a logical matrix under the wrong type.
        int count = columnIndices.Count;
        var rowNumbers = Row(rowIndices.Take(count).Select(row => row + 1));
        return values.Length < count
            ? new OpaqueValue()
            : new SparseMatrix([rowNumbers, Row(columnIndices), Row(values[..count]), new(rows), new(columns)]);
    }

    private void Count(long values)
    {
        _values += values;
        if (_values > InputLimits.Terms)
        {
            throw Error($"The MAT-file holds more than the limit of {InputLimits.Terms} values.");
        }
    }

    private InputFileException Error(string cause) => new(fileName, null, cause);
}
