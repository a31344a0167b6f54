using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Lp;

/// <summary>Names that every LP reader accepts. A name that is safe already stays as it is.</summary>
internal sealed class LpNames
{
    // Readers allow 255 bytes; this leaves room for a suffix.
    private const int LongestBytes = 230;

    private readonly UniqueNames _unique = new();
    private readonly HashSet<string> _kept = [];

    /// <param name="originals">The model's own names, which come before any made-up one.</param>
    public LpNames(IEnumerable<string> originals)
    {
        foreach (string name in originals.Where(name => Safe(name) == name))
        {
            _unique.Reserve(name);
            _kept.Add(name);
        }
    }

    /// <summary>The name for one of the originals.</summary>
    public string Original(string name) => _kept.Remove(name) ? name : Derived(name, "");

    /// <summary>The name for a part of one of the originals, or an auxiliary row or variable of it.</summary>
    public string Derived(string name, string suffix) => _unique.Take(Safe(name) + suffix);

    private static string Safe(string name)
    {
        var letters = new List<char>();
        int bytes = 0;
        foreach (char letter in name)
        {
            bytes += char.IsAscii(letter) ? 1 : 3;
            if (bytes > LongestBytes)
            {
                break;
            }

            bool isSafe = char.IsLetterOrDigit(letter) || "_.,()#$%&!?@{}~'".Contains(letter);
            letters.Add(letter switch { '[' => '(', ']' => ')', _ => isSafe ? letter : '_' });
        }

        string safe = new([.. letters]);
        if (!LpDisguisedTerms.HasMatchedParentheses(safe) || LpDisguisedTerms.FunctionArgument(safe) is not null)
        {
            safe = safe.Replace('(', '_').Replace(')', '_');
        }

        safe = safe[^1] == ',' ? safe + "_" : safe;
        bool startsWell = char.IsLetter(safe[0]) || safe[0] == '_';

        // Readers that try strtod on every word take 'info' and 'nanometres' to start with a number.
        bool startsLikeNumber = safe.StartsWith("inf", StringComparison.OrdinalIgnoreCase)
            || safe.StartsWith("nan", StringComparison.OrdinalIgnoreCase);
        return startsWell && !startsLikeNumber && !LpKeywords.IsReserved(safe) ? safe : "_" + safe;
    }
}
