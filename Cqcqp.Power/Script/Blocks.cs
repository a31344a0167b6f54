namespace Cqcqp.Power.Script;

/// <summary>What ended a run of statements.</summary>
internal enum Stop
{
    EndOfFile,
    Return,
    End,
    Else,
    ElseIf,
    Break,
    Continue,
}

/// <summary>Finds where blocks of statements end.</summary>
internal static class Blocks
{
    public static Stop? StopOf(string? word) => word switch
    {
        "end" or "endif" or "endfunction" or "endfor" or "endwhile" or "endswitch" => Stop.End,
        "else" => Stop.Else,
        "elseif" => Stop.ElseIf,
        _ => null,
    };

    /// <summary>Passes a branch that is not taken, so it may hold statements that could not be run.</summary>
    public static Stop Skip(Scanner scanner)
    {
        int brackets = 0;
        int blocks = 0;
        while (scanner.SkipSeparators())
        {
            if (scanner.ReadName() is { } word)
            {
                var stop = brackets == 0 ? StopOf(word) : null;
                if (stop is not null && blocks == 0)
                {
                    return stop.Value;
                }

                blocks += stop == Stop.End ? -1 : word is "if" or "for" or "parfor" or "while" or "switch" or "try" ? 1 : 0;
                continue;
            }

            brackets += SkipSymbol(scanner);
        }

        return Stop.EndOfFile;
    }

    /// <summary>Passes the rest of a statement, and tells whether it can change no variable.</summary>
    public static bool SkipStatement(Scanner scanner)
    {
        bool isHarmless = true;
        int brackets = 0;
        for (scanner.SkipBlanks(); !scanner.AtEnd && (brackets > 0 || !scanner.AtStatementEnd); scanner.SkipBlanks())
        {
            if (scanner.ReadName() is { } word)
            {
                isHarmless &= word is not ("eval" or "evalc" or "evalin" or "assignin" or "load" or "run")
                    && (brackets > 0 || StopOf(word) is null);
                continue;
            }

            bool isComparison = scanner.Peek(1) == '=' || scanner.Peek(-1) is '=' or '<' or '>' or '~' or '!';
            isHarmless &= scanner.Current != '=' || isComparison;
            brackets += SkipSymbol(scanner);
        }

        return isHarmless && brackets == 0;
    }

    /// <summary>Passes a string or one character, and returns the change in the depth of brackets.</summary>
    private static int SkipSymbol(Scanner scanner)
    {
        char letter = scanner.Current;
        bool followsValue = Scanner.IsWordLetter(scanner.Peek(-1)) || scanner.Peek(-1) is ')' or ']' or '}' or '.' or '\'';
        if (letter == '"' || (letter == '\'' && !followsValue))
        {
            scanner.ReadString();
            return 0;
        }

        scanner.Advance();
        return letter switch { '(' or '[' or '{' => 1, ')' or ']' or '}' => -1, _ => 0 };
    }
}
