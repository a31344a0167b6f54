using Cqcqp.Core.Modeling;

namespace Cqcqp.Formats.Reading;

/// <summary>A real constraint or objective while its file is being read.</summary>
internal sealed class Row(Source source, string? name, int line)
{
    /// <summary>Stands for the constant one in place of a variable's index.</summary>
    public const int One = -1;

    /// <summary>Null when the file gives none.</summary>
    public string? Name { get; set; } = name;

    public int Line { get; set; } = line;

    public Interval Range { get; set; } = Interval.All;

    public List<Monomial> Terms { get; } = [];

    /// <summary>Adds coefficient × first × second, where either may be <see cref="One"/>.</summary>
    public void Add(double coefficient, int first = One, int second = One)
    {
        source.CountTerms(1, Line);
        Terms.Add(Monomial.Of(Factor.Of(first, isComplex: false), Factor.Of(second, isComplex: false), coefficient));
    }
}
