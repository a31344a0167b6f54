using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats;

/// <summary>Reads n, then c, then Q by rows, meaning: maximise xᵀQx/2 + cᵀx on the unit box.</summary>
internal static class BoxQpReader
{
    public static Model Read(string text, Source source)
    {
        var scanner = new LineScanner(text, source);
        scanner.RequireLine("the number of variables");
        int size = scanner.Integer("a BoxQP's number of variables", 1, InputLimits.Dimension);
        var draft = new ModelDraft(source) { Sense = Sense.Maximize };

        // Numbers may be wrapped in any way; but where c has a line of its own, so must each row of Q.
        bool rowsAreLines = scanner.AtLineEnd;
        for (int row = Row.One; row < size; row++)
        {
            string what = row == Row.One ? "an entry of c" : $"an entry in row {row + 1} of Q";
            for (int column = 0; column < size; column++)
            {
                if (scanner.AtLineEnd)
                {
                    rowsAreLines &= row != Row.One || column == 0;
                    if (rowsAreLines && column > 0)
                    {
                        throw scanner.Error($"Row {row + 1} of Q has {column} entries, not {size}.");
                    }

                    scanner.RequireLine(what);
                }

                double value = scanner.Finite(what);
                if (value != 0)
                {
                    draft.Objective.Add(row == Row.One ? value : value / 2, row, column);
                }
            }

            if (rowsAreLines && !scanner.AtLineEnd)
            {
                throw scanner.Error($"The line has more than the {size} entries of one row.");
            }
        }

        if (!scanner.AtLineEnd || scanner.NextLine())
        {
            throw scanner.Error($"{UserText.Quote(scanner.Rest)} follows the last row of Q.");
        }

        for (int column = 0; column < size; column++)
        {
            draft.AddColumn(null, 0).Upper = 1;
        }

        return draft.Build();
    }
}
