using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Lp;

/// <summary>The entries of an LP file's SOS section: 'name: S1:: x:1 y:2'.</summary>
internal static class LpSets
{
    /// <summary>The set whose heading starts at the scanner, which moves past it; or null.</summary>
    public static OrderedSet? TakeHeading(ref LpScanner scanner)
    {
        bool isNamed = !AtType(scanner) && scanner.Peek().Token == LpToken.Colon;
        var type = isNamed ? scanner.Peek().Peek() : scanner;
        if (!AtType(type))
        {
            return null;
        }

        var set = new OrderedSet(
            isNamed ? scanner.Text.ToString() : null,
            type.Is("S1") ? 1 : type.Is("S2") ? 2 : throw type.Expected("the type S1 or S2"),
            scanner.Line);
        scanner = type.Peek().Peek().Peek();
        return set;
    }

    private static bool AtType(in LpScanner word) =>
        word.Token == LpToken.Name && word.Peek() is { Token: LpToken.Colon } colon && colon.Peek().Token == LpToken.Colon;
}
