namespace Cqcqp.Formats.Lp;

internal enum LpSection
{
    None,
    Minimize,
    Maximize,
    Constraints,
    Bounds,
    Binaries,
    Integers,
    Semicontinuous,
    Sets,
    GeneralConstraints,
    Unsupported,
    End,
}

/// <summary>The words that open the sections of an LP file.</summary>
internal static class LpKeywords
{
    private const int LongestKeyword = 14;

    /// <summary>Whether some reader would take this name for a keyword or a number.</summary>
    public static bool IsReserved(string name) => OneWord(name) != LpSection.None
        || name.ToLowerInvariant() is "subject" or "such" or "lazy" or "user" or "free" or "inf" or "infinity" or "nan";

    /// <summary>The section whose heading starts at the scanner's token; the scanner moves past a heading.</summary>
    public static LpSection Take(ref LpScanner scanner)
    {
        if (scanner.Token != LpToken.Name || scanner.Text.Length > LongestKeyword)
        {
            return LpSection.None;
        }

        var next = scanner.Peek();
        bool continues = !next.StartsLine;
        var section = continues ? TwoWords(scanner, next) : LpSection.None;
        if (section != LpSection.None)
        {
            // Gurobi may end the heading of lazy constraints with their level, which is no coefficient.
            var after = next.Peek();
            var level = after is { IsSign: true, StartsLine: false } ? after.Peek() : after;
            bool hasLevel = level is { Token: LpToken.Number, StartsLine: false } && level.Peek().StartsLine;
            scanner = hasLevel && (scanner.Is("lazy") || scanner.Is("user")) ? level.Peek() : after;
            return section;
        }

        section = scanner.StartsLine || MayStandInLine(scanner) ? OneWord(scanner.Text) : LpSection.None;
        if (section == LpSection.Semicontinuous && next.Token == LpToken.Minus && next.Peek().Is("continuous"))
        {
            scanner = next.Peek().Peek();
            return section;
        }

        // Rows and variables may be called 'gen' or 'end'; what follows on the line tells them from a heading.
        bool takesSign = section == LpSection.Bounds
            || (scanner.StartsLine && section is LpSection.Minimize or LpSection.Maximize or LpSection.Constraints);
        bool isUsed = next.IsComparison || next.Is("free") || next.Token is LpToken.Colon or LpToken.Times or LpToken.Power
            || (next.IsSign && !takesSign);
        if (section == LpSection.None || (continues && isUsed))
        {
            return LpSection.None;
        }

        scanner = next;
        return section;
    }

    /// <summary>Within a line, a short form such as 'gen' or 'bin' is far more likely to be a variable.</summary>
    private static bool MayStandInLine(in LpScanner word) =>
        word.Is("st") || word.Is("s.t.") || word.Is("bounds") || word.Is("binary") || word.Is("binaries") || word.Is("general")
        || word.Is("generals") || (word.Is("end") && word.Peek().Token == LpToken.EndOfFile);

    private static LpSection TwoWords(in LpScanner first, in LpScanner second)
    {
        bool opensConstraints = (first.Is("subject") && second.Is("to")) || (first.Is("such") && second.Is("that"))
            || (first.Is("lazy") && second.Is("constraints")) || (first.Is("user") && second.Is("cuts"));
        return opensConstraints ? LpSection.Constraints
            : first.Is("general") && second.Is("constraints") ? LpSection.GeneralConstraints
            : LpSection.None;
    }

    private static LpSection OneWord(ReadOnlySpan<char> word)
    {
        Span<char> lower = stackalloc char[LongestKeyword];
        int length = Math.Max(0, word.ToLowerInvariant(lower));
        return lower[..length] switch
        {
            "minimize" or "minimise" or "minimum" or "min" => LpSection.Minimize,
            "maximize" or "maximise" or "maximum" or "max" => LpSection.Maximize,
            "st" or "s.t." or "st." => LpSection.Constraints,
            "bounds" or "bound" => LpSection.Bounds,
            "binary" or "binaries" or "bin" => LpSection.Binaries,
            "general" or "generals" or "gen" or "integer" or "integers" or "int" => LpSection.Integers,
            "semi" or "semis" or "semicontinuous" => LpSection.Semicontinuous,
            "sos" => LpSection.Sets,
            "gencons" => LpSection.GeneralConstraints,
            "sos1" or "sos2" or "pwl" or "pwlobj" or "scenario" => LpSection.Unsupported,
            "end" => LpSection.End,
            _ => LpSection.None,
        };
    }
}
