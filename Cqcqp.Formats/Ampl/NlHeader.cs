using System.Text;
using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Ampl;

/// <summary>The ten lines of text that open every NL file.</summary>
internal sealed class NlHeader
{
    private const int LineCount = 10;
    private const string TooMuch = "more than the file can hold. It may be truncated";

    private readonly int[] _nonlinear;
    private readonly int[] _discrete;
    private readonly bool _isBigEndian;

    private NlHeader(LineScanner scanner, int fileSize, Source source)
    {
        Options = new int[HasField(scanner) ? scanner.Integer("the number of options", 0, 9) : 0];
        for (int index = 0; index < Options.Length; index++)
        {
            Options[index] = scanner.Integer("an option", int.MinValue);
        }

        BoundTolerance = Options is [_, 3, ..] ? scanner.Finite("the bound tolerance") : null;
        var sizes = ReadCounts(scanner, 3);
        (Variables, Constraints, Objectives) = (sizes[0], sizes[1], sizes[2]);
        source.RequireDimension(Variables, scanner.Line, "variables");
        source.RequireDimension((long)Constraints + Objectives, scanner.Line, "constraints and objectives");
        Require(scanner, (long)Variables + Constraints + Objectives <= fileSize, TooMuch);
        Require(scanner, sizes[5] == 0, "logical constraints, which are not supported");
        ReadCounts(scanner, 2);
        ReadCounts(scanner, 2);
        _nonlinear = ReadCounts(scanner, 2);
        Require(scanner, Math.Max(_nonlinear[0], _nonlinear[1]) <= Variables, "more nonlinear variables than variables");
        _isBigEndian = ReadCounts(scanner, 2)[2] == 2;
        _discrete = ReadCounts(scanner, 2);
        bool fits = _discrete[2] <= _nonlinear[2] && _discrete[3] <= _nonlinear[0] && _discrete[4] <= _nonlinear[1];
        Require(scanner, fits && (long)_discrete[0] + _discrete[1] <= Variables, "more integer variables than variables");
        var nonzeros = ReadCounts(scanner, 2);
        LinearTerms = (long)nonzeros[0] + nonzeros[1];
        ReadCounts(scanner, 2);
        var defined = ReadCounts(scanner, 3);
        long definedCount = (long)defined[0] + defined[1] + defined[2] + defined[3] + defined[4];
        source.RequireDimension(definedCount, scanner.Line, "defined variables");
        Require(scanner, definedCount <= fileSize, TooMuch);
        DefinedVariables = (int)definedCount;
    }

    /// <summary>The numbers on the first line, which the answer must echo.</summary>
    public int[] Options { get; }

    /// <summary>AMPL's vbtol, present when the second option is 3.</summary>
    public double? BoundTolerance { get; }

    public int Variables { get; }

    public int Constraints { get; }

    public int Objectives { get; }

    public int DefinedVariables { get; }

    /// <summary>The number of entries in the J and G segments together.</summary>
    public long LinearTerms { get; }

    /// <summary>Reads the header, and opens what follows it.</summary>
    public static NlHeader Read(ArraySegment<byte> bytes, Source source, out NlInput input)
    {
        int end = bytes.AsSpan() is [(byte)'b', not 0, ..] ? BinaryStart(bytes) : -1;
        string text = end < 0 ? TextDecoder.Decode(bytes, source.Name) : Encoding.Latin1.GetString(bytes.AsSpan(0, end));
        var scanner = new LineScanner(text, source);
        scanner.RequireLine("the header");
        if (scanner.Letter() != (end < 0 ? 'g' : 'b') || (HasField(scanner) && !char.IsAsciiDigit(scanner.Rest[0])))
        {
            throw scanner.Error($"Expected an NL header such as 'g3 1 1 0', but found {UserText.Quote(scanner.WholeLine)}.");
        }

        var header = new NlHeader(scanner, bytes.Count, source);
        input = end < 0 ? new NlTextInput(scanner) : new NlBinaryInput(bytes, end, header._isBigEndian, source);
        return header;
    }

    /// <summary>Binary variables stand just before the general integers, which end the list.</summary>
    public bool IsBinary(int variable) => Ends(variable, Variables - _discrete[1], _discrete[0]);

    /// <summary>
    /// The variables that are nonlinear in both constraints and objectives come first, then those that are so in
    /// constraints alone, then in objectives alone, then the linear ones. Each group ends with its integers.
    /// </summary>
    public bool IsInteger(int variable) => Ends(variable, _nonlinear[2], _discrete[2])
        || Ends(variable, _nonlinear[0], _discrete[3])
        || Ends(variable, Math.Max(_nonlinear[0], _nonlinear[1]), _discrete[4])
        || Ends(variable, Variables, _discrete[1]);

    private static bool Ends(int variable, int groupEnd, int count) => variable < groupEnd && variable >= groupEnd - count;

    private static int BinaryStart(ReadOnlySpan<byte> bytes)
    {
        int position = 0;
        for (int line = 0; line < LineCount; line++)
        {
            int length = bytes[position..].IndexOf((byte)'\n');
            position = length < 0 ? bytes.Length : position + length + 1;
        }

        return position;
    }

    private static bool HasField(LineScanner scanner) => !scanner.AtLineEnd && scanner.Rest[0] != '#';

    /// <summary>Reads a line of up to six counts; older writers leave out the later ones, which are then 0.</summary>
    private static int[] ReadCounts(LineScanner scanner, int required)
    {
        scanner.RequireLine("the end of the header", "#");
        var counts = new int[6];
        for (int index = 0; index < counts.Length && (index < required || HasField(scanner)); index++)
        {
            counts[index] = scanner.Integer("a count in the header");
        }

        return counts;
    }

    private static void Require(LineScanner scanner, bool condition, string claim)
    {
        if (!condition)
        {
            throw scanner.Error($"The header claims {claim}.");
        }
    }
}
