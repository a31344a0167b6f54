using Cqcqp.Formats.Files;
using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Lp;

/// <summary>Reads the LP format of CPLEX, Gurobi and SCIP.</summary>
internal sealed class LpReader(string text, Source source)
{
    private readonly ModelDraft _draft = new(source);
    private readonly LpDisguisedTerms _disguised = new(source);
    private LpScanner _scanner = new(text, source);

    private bool AtSectionEnd
    {
        get
        {
            var copy = _scanner;
            return copy.Token == LpToken.EndOfFile || TakeHeading(ref copy) != LpSection.None;
        }
    }

    private bool AtLabel => _scanner.Token is LpToken.Name or LpToken.Number && _scanner.Peek().Token == LpToken.Colon;

    public static Model Read(string text, Source source) => new LpReader(text, source).Read();

    private Model Read()
    {
        _scanner.Advance();
        ReadObjective();
        while (true)
        {
            var heading = _scanner;
            var section = TakeHeading(ref _scanner);
            if (section == LpSection.End)
            {
                return _scanner.Token == LpToken.EndOfFile ? Finish() : throw _scanner.Expected("nothing after 'End'");
            }

            if (section == LpSection.None)
            {
                throw _scanner.Expected(
                    _scanner.Token == LpToken.EndOfFile ? "'End'" : "a sign or a section such as 'Subject To'");
            }

            if (section is LpSection.Minimize or LpSection.Maximize)
            {
                throw heading.Error("A model has only one objective.");
            }

            while (!AtSectionEnd)
            {
                ReadEntry(section, heading);
            }

            bool isList = section is LpSection.Binaries or LpSection.Integers or LpSection.Semicontinuous;
            if (isList && _draft.Find(_scanner.Text) is not null && _scanner.Peek().Token != LpToken.EndOfFile)
            {
                throw _scanner.Error($"{UserText.Quote(_scanner.Text)} is both a section and a variable. Indent a variable.");
            }
        }
    }

    private Model Finish()
    {
        _disguised.Check(_draft);
        return _draft.Build();
    }

    private LpSection TakeHeading(ref LpScanner scanner)
    {
        // An indented word that names a known variable is that variable, as in a list of binaries that holds 'gen'.
        bool isVariable = (scanner.IsIndented || !scanner.StartsLine) && _draft.Find(scanner.Text) is not null;
        return isVariable ? LpSection.None : LpKeywords.Take(ref scanner);
    }

    private void ReadObjective()
    {
        var heading = _scanner;
        _draft.Objective.Line = _scanner.Line;
        _draft.Sense = TakeHeading(ref _scanner) switch
        {
            LpSection.Minimize => Sense.Minimize,
            LpSection.Maximize => Sense.Maximize,
            _ => throw heading.Expected("'Minimize' or 'Maximize', without a colon, to open a CPLEX-style LP file"),
        };
        ReadLabel();
        if (!AtSectionEnd)
        {
            ReadSum(_draft.Objective, inBracket: false);
        }
    }

    private void ReadEntry(LpSection section, in LpScanner heading)
    {
        switch (section)
        {
            case LpSection.Constraints:
                ReadConstraint(isGeneral: false);
                break;
            case LpSection.GeneralConstraints:
                ReadConstraint(isGeneral: true);
                break;
            case LpSection.Sets:
                ReadSet();
                break;
            case LpSection.Bounds:
                ReadBound();
                break;
            case LpSection.Binaries:
                ReadDeclared().IsBinary = true;
                break;
            case LpSection.Integers:
                ReadDeclared().IsInteger = true;
                break;
            case LpSection.Semicontinuous:
                ReadDeclared().IsSemicontinuous = true;
                break;
            default:
                throw heading.Error($"The section that starts with {UserText.Quote(heading.Text)} is not supported.");
        }
    }

    private string? ReadLabel()
    {
        if (!AtLabel)
        {
            return null;
        }

        string label = _scanner.Text.ToString();
        _scanner = _scanner.Peek().Peek();
        return label;
    }

    private void ReadConstraint(bool isGeneral)
    {
        int line = _scanner.Line;
        if (_scanner.IsComparison)
        {
            throw _scanner.Expected("a constraint's name or first term");
        }

        var row = _draft.AddRow(ReadLabel(), line);
        if (AtIndicator())
        {
            var column = ReadVariable();
            double value = _scanner.Peek().Value;
            _draft.Disjunctions.Indicators.Add(
                value is 0 or 1 ? new(row, column, value == 1, line) : throw _scanner.Error("An indicator's value is 0 or 1."));
            _scanner = _scanner.Peek().Peek().Peek();
        }
        else if (isGeneral)
        {
            throw _scanner.Error("Of the general constraints only indicators are read, and any other is not supported.");
        }

        var (lower, upper) = ReadComparisons(() => ReadSum(row, inBracket: false));
        row.Range = new(lower ?? double.NegativeInfinity, upper ?? double.PositiveInfinity);
        if (!_scanner.StartsLine && !AtLabel && !AtSectionEnd)
        {
            throw _scanner.Expected("the end of the line, since a right-hand side is one number");
        }
    }

    /// <summary>Whether 'name = number ->' comes next.</summary>
    private bool AtIndicator() => _scanner.Token == LpToken.Name && _scanner.Peek() is { Token: LpToken.Equal } equal
        && equal.Peek() is { Token: LpToken.Number } value && value.Peek().Token == LpToken.Implies;

    /// <summary>Reads a set's heading, or one member of the last set.</summary>
    private void ReadSet()
    {
        var sets = _draft.Disjunctions.Sets;
        if (LpSets.TakeHeading(ref _scanner) is { } set)
        {
            sets.Add(set);
            return;
        }

        var column = sets.Count > 0 ? ReadDeclared() : throw _scanner.Expected("a set such as 'name: S1:: x:1 y:2'");
        double sign = Accept(LpToken.Colon) ? ReadSigns() : throw _scanner.Expected("a colon and the member's weight");
        sets[^1].Members.Add((column, sign * ReadFinite("a weight")));
    }

    private void ReadBound()
    {
        int line = _scanner.Line;
        if (_scanner.Token == LpToken.Name && _scanner.Peek().Is("free"))
        {
            var free = ReadDeclared();
            free.SetLower(double.NegativeInfinity, line);
            free.SetUpper(double.PositiveInfinity, line);
            _scanner.Advance();
            return;
        }

        Column? column = null;
        var (lower, upper) = ReadComparisons(() => column = ReadDeclared());
        if (lower is not null)
        {
            column!.SetLower(lower.Value, line);
        }

        if (upper is not null)
        {
            column!.SetUpper(upper.Value, line);
        }
    }

    /// <summary>Reads 'middle ≤ b', 'a ≤ middle' or 'a ≤ middle ≤ b', with any comparisons.</summary>
    private (double? Lower, double? Upper) ReadComparisons(Action readMiddle)
    {
        double? lower = null;
        double? upper = null;
        if (AtLeftSide())
        {
            double side = ReadSide();
            (lower, upper) = (_scanner.Token == LpToken.AtLeast ? null : side, _scanner.Token == LpToken.AtMost ? null : side);
            _scanner.Advance();
        }

        readMiddle();
        if (!_scanner.IsComparison)
        {
            return (lower ?? upper) is null ? throw _scanner.Expected("a sign, or a comparison such as '<='") : (lower, upper);
        }

        var comparison = _scanner.Token;
        if ((comparison != LpToken.AtMost && lower is not null) || (comparison != LpToken.AtLeast && upper is not null))
        {
            throw _scanner.Error("The two comparisons of a range must both be '<=' or both be '>='.");
        }

        _scanner.Advance();
        double right = ReadSide();
        return (comparison == LpToken.AtMost ? lower : right, comparison == LpToken.AtLeast ? upper : right);
    }

    /// <summary>Whether a number and a comparison come next, and then more than the lone number of a row such as 0 ≤ 1.</summary>
    private bool AtLeftSide()
    {
        if (!SkipsSide(_scanner, out var comparison) || !comparison.IsComparison)
        {
            return false;
        }

        return !SkipsSide(comparison.Peek(), out var after) || !after.StartsLine;

        static bool SkipsSide(LpScanner from, out LpScanner after)
        {
            from = from.IsSign ? from.Peek() : from;
            bool isSide = from.Token == LpToken.Number || from.IsInfinity;
            after = isSide ? from.Peek() : from;
            return isSide;
        }
    }

    private double ReadSide()
    {
        double sign = ReadSigns();
        double value = _scanner.IsInfinity ? double.PositiveInfinity
            : _scanner.Token == LpToken.Number ? _scanner.Value
            : throw _scanner.Expected("a number as the side of a comparison");
        _scanner.Advance();
        return sign * Numbers.Saturate(value);
    }

    private double ReadSigns()
    {
        double sign = 1;
        while (_scanner.IsSign)
        {
            sign = _scanner.Token == LpToken.Minus ? -sign : sign;
            _scanner.Advance();
        }

        return sign;
    }

    private void ReadSum(Row row, bool inBracket)
    {
        // A sum may be empty: SCIP writes rows such as 'c: = 0'.
        bool hasTerm = !_scanner.IsComparison && _scanner.Token != LpToken.Close;
        while (hasTerm)
        {
            ReadTerm(row, inBracket);
            hasTerm = _scanner.IsSign;
        }
    }

    private void ReadTerm(Row row, bool inBracket)
    {
        bool isSigned = _scanner.IsSign;
        double coefficient = ReadSigns();
        if (_scanner.Token == LpToken.Number)
        {
            coefficient *= ReadFinite("a coefficient");
            if (!Accept(LpToken.Times) && _scanner.Token != LpToken.Open && (_scanner.Token != LpToken.Name || AtNextEntry()))
            {
                row.Add(coefficient);
                return;
            }
        }
        else if (isSigned && AtNextEntry())
        {
            throw _scanner.Expected("a term after the sign");
        }

        if (!inBracket && _scanner.Token == LpToken.Open)
        {
            ReadBracket(row, coefficient);
            return;
        }

        int first = ReadVariable().Index;
        bool isProduct = Accept(LpToken.Times) || (inBracket && _scanner is { Token: LpToken.Name, StartsLine: false });
        int second = isProduct ? ReadVariable().Index : Row.One;
        if (second == Row.One && Accept(LpToken.Power))
        {
            second = _scanner is { Token: LpToken.Number, Value: 2 } ? first : throw _scanner.Expected("the exponent 2");
            _scanner.Advance();
        }

        if (_scanner.Token is LpToken.Times or LpToken.Power)
        {
            throw _scanner.Error("A term has degree above two.");
        }

        row.Add(coefficient, first, second);
    }

    private bool AtNextEntry() =>
        _scanner.StartsLine ? AtSectionEnd || AtLabel : _scanner.Is("subject") && AtSectionEnd;

    private void ReadBracket(Row row, double factor)
    {
        int line = _scanner.Line;
        int start = row.Terms.Count;
        _scanner.Advance();
        ReadSum(row, inBracket: true);
        if (!Accept(LpToken.Close))
        {
            throw _scanner.Expected("a sign or ']'");
        }

        if (Accept(LpToken.Divide))
        {
            factor /= _scanner.Value != 0 ? ReadFinite("a divisor") : throw _scanner.Expected("a divisor other than 0");
        }
        else if (row == _draft.Objective)
        {
            source.Note(line, "The objective's bracket is not followed by '/ 2', so its terms count at face value.");
        }

        for (int index = start; index < row.Terms.Count; index++)
        {
            row.Terms[index] = row.Terms[index].Times(factor);
        }
    }

    private double ReadFinite(string what)
    {
        double value = _scanner.Value;
        if (_scanner.Token != LpToken.Number || !double.IsFinite(value))
        {
            throw _scanner.Expected($"a finite number as {what}");
        }

        _scanner.Advance();
        return value;
    }

    private Column ReadVariable()
    {
        if (_scanner.Token != LpToken.Name || _scanner.IsInfinity || _scanner.Is("nan"))
        {
            throw _scanner.Expected(_scanner.Token == LpToken.Name ? "a finite number or a variable" : "a variable");
        }

        var column = _draft.Find(_scanner.Text);
        if (column is null)
        {
            column = _draft.AddColumn(_scanner.Text.ToString(), _scanner.Line);
            _disguised.Watch(column);
        }

        _scanner.Advance();
        return column;
    }

    /// <summary>Reads the variable of a bound or a type.</summary>
    private Column ReadDeclared()
    {
        int line = _scanner.Line;
        int known = _draft.Columns.Count;
        var column = ReadVariable();
        column.Line = line;
        if (column.Index >= known)
        {
            source.Note(
                line, $"Variable {UserText.Quote(column.Name)} is in no constraint or objective. Is it misspelt?", "unused");
        }
        else
        {
            _disguised.Confirm(column);
        }

        return column;
    }

    private bool Accept(LpToken token)
    {
        bool isThere = _scanner.Token == token;
        if (isThere)
        {
            _scanner.Advance();
        }

        return isThere;
    }
}
