namespace Cqcqp.Cli.Options;

/// <summary>Finds the word that a user probably meant.</summary>
internal static class Spelling
{
    private const int MostEdits = 2;

    /// <summary>A question to append to a message, or nothing when no word is near.</summary>
    public static string Suggest(string typed, IEnumerable<string> words)
    {
        string? nearest = words.MinBy(word => Distance(typed, word));
        return nearest is not null && Distance(typed, nearest) <= MostEdits ? $" Did you mean {nearest}?" : "";
    }

    /// <summary>Levenshtein's distance, except that the beginning of a word is next to it.</summary>
    private static int Distance(string typed, string word)
    {
        if (typed.Length > 3 && word.StartsWith(typed, StringComparison.Ordinal))
        {
            return 1;
        }

        int[] row = [.. Enumerable.Range(0, word.Length + 1)];
        foreach (char letter in typed)
        {
            int diagonal = row[0]++;
            for (int column = 1; column < row.Length; column++)
            {
                int replaced = diagonal + (char.ToLowerInvariant(letter) == word[column - 1] ? 0 : 1);
                diagonal = row[column];
                row[column] = Math.Min(replaced, Math.Min(row[column], row[column - 1]) + 1);
            }
        }

        return row[^1];
    }
}
