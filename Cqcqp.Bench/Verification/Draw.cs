using System.Numerics;

namespace Cqcqp.Bench.Verification;

/// <summary>
/// The random choices of one case. Every choice is simplest at zero, so a case of any shape shrinks by zeroing choices.
/// </summary>
/// <param name="seed">Determines all choices.</param>
/// <param name="zeroed">The positions of the choices that are replaced by zero.</param>
internal sealed class Draw(int seed, IReadOnlySet<int>? zeroed = null)
{
    private readonly Random _random = new(seed);
    private readonly List<(string Name, Func<object?> Value)> _notes = [];

    public int Used { get; private set; }

    public HashSet<string> Labels { get; } = [];

    /// <summary>The noted values, one to a line.</summary>
    public string Description =>
        string.Join('\n', _notes.Select(note => FormattableString.Invariant($"{note.Name} = {note.Value()}")));

    /// <summary>A number in [0, 1).</summary>
    public double Unit()
    {
        double value = _random.NextDouble();
        int position = Used++;
        return zeroed?.Contains(position) == true ? 0 : value;
    }

    public int Integer(int least, int greatest) => least + (int)(Unit() * (greatest - least + 1.0));

    public bool Chance(double probability) => Unit() >= 1 - probability;

    public T OneOf<T>(params IReadOnlyList<T> choices) => choices[Integer(0, choices.Count - 1)];

    public double Between(double least, double greatest) => least + (Unit() * (greatest - least));

    /// <summary>A number between -1 and 1.</summary>
    public double Signed() => Math.IEEERemainder(2 * Unit(), 2);

    public Complex Number() => new(Signed(), Signed());

    /// <summary>One half of the time, and otherwise a power of ten with an exponent up to the given size.</summary>
    public double Scale(int exponent) => Math.Pow(10, Math.Round(exponent * Signed()) * Integer(0, 1));

    /// <summary>A number in a range, and often one of its ends.</summary>
    public double In(Interval range) =>
        Math.Clamp(OneOf(range.Lower, range.Upper, Between(range.Lower, range.Upper)), range.Lower, range.Upper);

    /// <summary>A range that holds a value, and often ends at it or very near.</summary>
    public Interval Around(double value, double reach) => new(value - Margin(reach), value + Margin(reach));

    /// <summary>Keeps a value for the description of a counterexample.</summary>
    public T Note<T>(string name, T value)
    {
        _notes.Add((name, () => value));
        return value;
    }

    /// <summary>Keeps a text that is made only for a counterexample.</summary>
    public void NoteLater(string name, Func<string> text) => _notes.Add((name, text));

    /// <summary>Counts this case under a label of the report.</summary>
    public void Label(string label, bool applies = true)
    {
        if (applies)
        {
            Labels.Add(label);
        }
    }

    private double Margin(double reach) => reach * Between(0.1, 1) * OneOf(1, 1, 1, 0.1, 1e-3, 0);
}
