using Cqcqp.Formats.Files;
using Cqcqp.Power.Grid;
using Cqcqp.Power.Script;

namespace Cqcqp.Power.Results;

/// <summary>Writes every field of a case, to the last digit, with the source's comments where they stood.</summary>
internal sealed class CaseWriter(TextWriter writer, CaseData source)
{
    private const int LongestFunctionName = 63;

    private int _nextComment;

    public void Write(Dictionary<string, Binding> fields, string fileName, string origin)
    {
        writer.Write($"function mpc = {FunctionName(fileName)}\n");
        writer.Write($"% The case {UserText.Printable(source.Name)}, {origin} by Cqcqp.\n");
        writer.Write("% Any statements of the source are already applied: all tables are in MATPOWER's own units.\n");
        if (source.IsLibraryCase && !source.Comments.Exists(comment => CaseData.NamesLibrary(comment.Text.Span)))
        {
            writer.Write($"% It follows the conventions of the {CaseData.LibraryTitle}.\n");
        }

        foreach (var (name, binding) in fields.OrderBy(field => field.Value.Line).ThenBy(field => field.Key != "version"))
        {
            writer.Write('\n');
            WriteCommentsBefore(binding.Line + 1);
            writer.Write($"mpc.{name} = ");
            WriteField(binding.Value);
            writer.Write(";\n");
        }

        WriteCommentsBefore(int.MaxValue);
    }

    private static string FunctionName(string fileName)
    {
        string name = string.Concat(Path.GetFileName(InputFile.Stub(fileName)).Select(c => Scanner.IsWordLetter(c) ? c : '_'));
        bool isKeyword = name is "break" or "case" or "catch" or "classdef" or "continue" or "else" or "elseif" or "end" or "for"
            or "function" or "global" or "if" or "otherwise" or "parfor" or "persistent" or "return" or "spmd" or "switch"
            or "try" or "while";
        name = name.Length > 0 && char.IsAsciiLetter(name[0]) && !isKeyword ? name : $"case_{name}";
        return name[..Math.Min(name.Length, LongestFunctionName)];
    }

    private static string Row(Matrix matrix, int row, char separator) =>
        string.Join(separator, Enumerable.Range(0, matrix.Columns).Select(column => Wording.Number(matrix[row, column])));

    private static string Inline(Value value) => value switch
    {
        TextValue text => $"'{text.Text.Replace("'", "''", StringComparison.Ordinal)}'",
        Matrix { Values: [var number] } => Wording.Number(number),
        Matrix { Count: 0 } empty => empty is { Rows: 0, Columns: 0 } ? "[]" : $"zeros({empty.Rows}, {empty.Columns})",
        Matrix matrix => $"[{string.Join("; ", Enumerable.Range(0, matrix.Rows).Select(row => Row(matrix, row, ' ')))}]",
        SparseMatrix sparse => $"sparse({string.Join(", ", sparse.Arguments.Select(Inline))})",
        _ => "[]",
    };

    private void WriteField(Value value)
    {
        switch (value)
        {
            case Matrix { Count: > 1 } matrix:
                writer.Write("[\n");
                for (int row = 0; row < matrix.Rows; row++)
                {
                    WriteRow(Row(matrix, row, '\t'), row < matrix.RowLines.Length ? matrix.RowLines[row] : 0);
                }

                writer.Write(']');
                break;
            case CellArray cells:
                writer.Write(cells.IsCharacterMatrix ? "[\n" : "{\n");
                foreach (var (line, entries) in cells.Rows)
                {
                    WriteRow(string.Join('\t', entries.Select(Inline)), line);
                }

                writer.Write(cells.IsCharacterMatrix ? ']' : '}');
                break;
            default:
                writer.Write(Inline(value));
                break;
        }
    }

    private void WriteRow(string entries, int sourceLine)
    {
        WriteCommentsBefore(sourceLine);
        writer.Write($"\t{entries};");
        bool hasComment = _nextComment < source.Comments.Count && source.Comments[_nextComment].Line == sourceLine;
        writer.Write(hasComment ? ' ' : '\n');
        WriteCommentsBefore(sourceLine + 1);
    }

    private void WriteCommentsBefore(int line)
    {
        for (; _nextComment < source.Comments.Count && source.Comments[_nextComment].Line < line; _nextComment++)
        {
            var comment = source.Comments[_nextComment];
            string text = string.Join('\t', comment.Text.ToString().Split('\t').Select(part => UserText.Printable(part)));

            // A brace straight after the mark could open or close a block comment.
            writer.Write(comment.IsInBlock || text is ['{' or '}', ..] ? $"% {text}\n" : $"%{text}\n");
        }
    }
}
