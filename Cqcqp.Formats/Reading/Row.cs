namespace Cqcqp.Formats.Reading;

/// <summary>A real constraint or objective while its file is being read.</summary>
internal sealed class Row(Source source, string? name, int line)
{
    /// <summary>Stands for the constant one in place of a variable's index.</summary>
    public const int One = -1;

    /// <summary>Null when the file gives none.</summary>
    public string? Name { get; set; } = name;

    /// <summary>What one that the reader adds is called, unless that name is taken.</summary>
    public string? WantedName { get; set; }

    /// <summary>Its place among the constraints.</summary>
    public int Index { get; init; }

    public int Line { get; set; } = line;

    public Interval Range { get; set; } = Interval.All;

    public List<RealTerm> Terms { get; } = [];

    /// <summary>Adds coefficient × first × second, where either may be <see cref="One"/>.</summary>
    public void Add(double coefficient, int first = One, int second = One)
    {
        source.CountTerms(1, Line);
        Terms.Add(RealTerm.Of(first, second, coefficient));
    }

    public Expression ToExpression(ModelBuilder builder) => builder.RealPartOf(Terms.Select(term => term.ToExpressionTerm()));
}
