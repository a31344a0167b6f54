using Cqcqp.Formats.Files;

namespace Cqcqp.Formats.Reading;

/// <summary>
/// A file whose lower bound passes its upper one states an infeasible model, but a model holds no empty range. So the ends are
/// swapped, and a further constraint, lower ≤ upper, keeps the contradiction.
/// </summary>
internal sealed class CrossedRanges(Source source)
{
    public const string AsWholeNumber = " These are its bounds as a whole number.";

    private readonly List<(string Name, Interval Range)> _crossed = [];

    /// <summary>The range to give the model. One that is crossed at infinity is left for the builder to refuse.</summary>
    /// <param name="range">The range in the file.</param>
    /// <param name="name">The variable or constraint that has it.</param>
    /// <param name="line">Where the file states it.</param>
    /// <param name="remark">What else the note should say.</param>
    public Interval Admit(Interval range, string name, int line, string remark = "")
    {
        if (!range.IsEmpty || !range.IsBounded)
        {
            return range;
        }

        _crossed.Add((name, range));
        source.Note(
            line,
            $"The bounds of {UserText.Quote(name)} are crossed: it must be at least {Numbers.Format(range.Lower)} and at most "
                + $"{Numbers.Format(range.Upper)}, so the model is infeasible.{remark}",
            "crossed bounds");
        return new(range.Upper, range.Lower);
    }

    /// <summary>Adds the contradictions, after the file's own constraints.</summary>
    public void AddTo(ModelBuilder builder, UniqueNames constraintNames)
    {
        foreach (var (name, range) in _crossed)
        {
            builder.AddConstraint(constraintNames.Take($"{name}_crossed"), range.Lower, Interval.AtMost(range.Upper));
        }
    }
}
