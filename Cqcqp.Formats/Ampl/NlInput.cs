namespace Cqcqp.Formats.Ampl;

/// <summary>The records of an NL file after its header. Text and binary files hold the same ones.</summary>
internal abstract class NlInput
{
    /// <summary>The current line, or 0 in a binary file.</summary>
    public abstract int Line { get; }

    /// <summary>Moves to the next record, if there is one.</summary>
    public abstract bool NextRecord();

    /// <summary>The letter or digit that starts the record.</summary>
    public abstract char Letter();

    public abstract int Integer(string what, int least = 0, int most = int.MaxValue);

    /// <summary>A number that may be infinite.</summary>
    public abstract double Bound(string what);

    public abstract string Word(string what);

    /// <summary>The constant of an expression that starts with 'n', 's' or 'l'.</summary>
    public abstract double Constant(char letter);

    public abstract InputFileException Error(string cause);

    public double Finite(string what)
    {
        double value = Bound(what);
        return double.IsFinite(value) ? value : throw Error($"Expected {what}, but found an infinite number.");
    }

    public NlInput Next(string what) => NextRecord() ? this : throw Error($"The file ends before {what}. It may be truncated.");
}
