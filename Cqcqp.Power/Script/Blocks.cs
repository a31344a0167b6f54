namespace Cqcqp.Power.Script;

/// <summary>What ended a run of statements.</summary>
internal enum Stop
{
    EndOfFile,
    Return,
    End,
    Else,
    ElseIf,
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

            bool followsValue = Scanner.IsWordLetter(scanner.Peek(-1)) || scanner.Peek(-1) is ')' or ']' or '}' or '.' or '\'';
            if (scanner.Current == '"' || (scanner.Current == '\'' && !followsValue))
            {
                scanner.ReadString();
                continue;
            }

            brackets += scanner.Current switch { '(' or '[' or '{' => 1, ')' or ']' or '}' => -1, _ => 0 };
            scanner.Advance();
        }

        return Stop.EndOfFile;
    }
}
