using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Ampl;

/// <summary>
/// Scale × (Terms + Parts). Sums and multiples stay a tree until they are needed, so a chain of any depth takes linear time.
/// </summary>
internal sealed class NlExpression(double scale, RealTerm[] terms, NlExpression[] parts)
{
    private readonly double _scale = scale;
    private readonly RealTerm[] _terms = terms;
    private readonly NlExpression[] _parts = parts;

    /// <summary>Why this is not quadratic. It is an error only when the model uses it, and then the row is known.</summary>
    public string? Fault { get; private init; }

    public int FaultLine { get; private init; }

    /// <summary>The value, when this is a plain number.</summary>
    public double? Constant => _parts.Length > 0 || Fault is not null ? null
        : _terms.Length == 0 ? 0
        : _terms is [{ Degree: 0 } term] ? _scale * term.Coefficient
        : null;

    public static NlExpression Of(RealTerm[] terms) => new(1, terms, []);

    public static NlExpression Term(double coefficient, int variable = Row.One) =>
        Of([new RealTerm(Row.One, variable, coefficient)]);

    public static NlExpression Sum(NlExpression[] parts) => new(1, [], parts);

    public static NlExpression Faulty(string fault, int line) => new(1, [], []) { Fault = fault, FaultLine = line };

    public NlExpression Times(double factor) => Constant is { } value ? Term(factor * value) : new(factor, [], [this]);

    /// <summary>Appends every term, unmerged.</summary>
    public void ExpandInto(List<RealTerm> output, Source source, int line)
    {
        var pending = new Stack<(NlExpression Part, double Factor)>();
        pending.Push((this, 1));
        while (pending.TryPop(out var next))
        {
            double factor = next.Factor * next.Part._scale;
            source.CountTerms(next.Part._terms.Length, line);
            foreach (var term in next.Part._terms)
            {
                output.Add(term.Times(factor));
            }

            for (int index = next.Part._parts.Length - 1; index >= 0; index--)
            {
                pending.Push((next.Part._parts[index], factor));
            }
        }
    }

    /// <summary>The distinct terms, those of the highest degree last.</summary>
    public RealTerm[] Merged(Source source, int line)
    {
        if (_parts.Length == 0 && _terms.Length <= 1 && _scale == 1)
        {
            return _terms;
        }

        var all = new List<RealTerm>();
        ExpandInto(all, source, line);
        return all.Count == 1 ? [all[0]] : RealTerm.Merge(all);
    }
}
