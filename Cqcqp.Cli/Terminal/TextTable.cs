using System.Text;

namespace Cqcqp.Cli.Terminal;

/// <summary>Rows of text in aligned columns. The first <paramref name="leftColumns"/> align left, the others right.</summary>
internal sealed class TextTable(int leftColumns, params string[] header)
{
    private readonly List<string[]> _rows = [header];

    public void Add(params string[] cells) => _rows.Add(cells);

    public string Render(Channel channel)
    {
        var widths = new int[header.Length];
        foreach (string[] row in _rows)
        {
            for (int column = 0; column < row.Length; column++)
            {
                widths[column] = Math.Max(widths[column], row[column].Length);
            }
        }

        var text = new StringBuilder();
        foreach (string[] row in _rows)
        {
            var line = new StringBuilder();
            for (int column = 0; column < row.Length; column++)
            {
                string cell = row[column];
                line.Append("  ").Append(column < leftColumns ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]));
            }

            text.Append(channel.Paint(row == header ? Style.Dim : Style.Plain, line.ToString().TrimEnd())).Append('\n');
        }

        return text.ToString();
    }
}
