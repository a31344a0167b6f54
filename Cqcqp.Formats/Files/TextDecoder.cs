using System.Text;
using System.Text.Unicode;

namespace Cqcqp.Formats.Files;

/// <summary>Turns the bytes of a text file into text: UTF-8, UTF-16 or UTF-32, and otherwise Latin-1.</summary>
internal static class TextDecoder
{
    private const char DosEndOfFile = '\u001a';

    public static bool IsMatFile(ReadOnlySpan<byte> bytes) =>
        bytes.StartsWith("MATLAB "u8) && bytes[..Math.Min(bytes.Length, 20)].IndexOf("MAT-file"u8) > 0;

    public static string Decode(ReadOnlySpan<byte> bytes, string name)
    {
        if (ForeignKind(bytes) is { } kind)
        {
            throw new InputFileException(name, null, $"This is {kind}, not a text file or a gzip of one.");
        }

        string text = bytes switch
        {
            [0xff, 0xfe, 0, 0, ..] => Encoding.UTF32.GetString(bytes),
            [0, 0, 0xfe, 0xff, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false).GetString(bytes),
            [0xff, 0xfe, ..] => Encoding.Unicode.GetString(bytes),
            [0xfe, 0xff, ..] => Encoding.BigEndianUnicode.GetString(bytes),
            [0xef, 0xbb, 0xbf, .. var rest] => DecodeNarrow(rest),
            _ when IsMostlyZero(bytes, 1) => Encoding.Unicode.GetString(bytes),
            _ when IsMostlyZero(bytes, 0) => Encoding.BigEndianUnicode.GetString(bytes),
            _ => DecodeNarrow(bytes),
        };
        text = text.TrimStart('\ufeff').TrimEnd(DosEndOfFile);
        if (text.Contains('\r'))
        {
            text = text.Replace("\r\r\n", "\n").Replace("\r\n", "\n").Replace('\r', '\n');
        }

        int zero = text.IndexOf('\0');
        if (zero >= 0)
        {
            throw new InputFileException(name, text.AsSpan(0, zero).Count('\n') + 1, "The file holds binary data, not text.");
        }

        return string.IsNullOrWhiteSpace(text) ? throw new InputFileException(name, null, "The file is empty.") : text;
    }

    /// <summary>Only the bytes that are not UTF-8 are taken as Latin-1, so one such comment does not garble every name.</summary>
    private static string DecodeNarrow(ReadOnlySpan<byte> bytes)
    {
        if (Utf8.IsValid(bytes))
        {
            return Encoding.UTF8.GetString(bytes);
        }

        var text = new char[bytes.Length];
        int length = 0;
        while (true)
        {
            Utf8.ToUtf16(bytes, text.AsSpan(length), out int read, out int written, replaceInvalidSequences: false);
            length += written;
            if (read == bytes.Length)
            {
                return new string(text, 0, length);
            }

            text[length++] = (char)bytes[read];
            bytes = bytes[(read + 1)..];
        }
    }

    /// <summary>Models are mostly ASCII, so in UTF-16 most high bytes are zero and most low bytes are not.</summary>
    private static bool IsMostlyZero(ReadOnlySpan<byte> bytes, int highByte)
    {
        int pairs = Math.Min(bytes.Length, 4096) / 2;
        int count = 0;
        for (int pair = 0; pair < pairs; pair++)
        {
            count += bytes[(2 * pair) + highByte] == 0 && bytes[(2 * pair) + 1 - highByte] != 0 ? 1 : 0;
        }

        return 2 * count > pairs;
    }

    private static string? ForeignKind(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [(byte)'P', (byte)'K', 3, 4, ..] => "a zip archive or a spreadsheet",
        [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, ..] => "a bzip2 file",
        [0xfd, (byte)'7', (byte)'z', ..] => "an xz file",
        _ when IsMatFile(bytes) => "a MAT-file",
        _ when bytes.StartsWith("%PDF-"u8) => "a PDF document",
        _ => null,
    };
}
