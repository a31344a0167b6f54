using Cqcqp.Formats.Reading;

namespace Cqcqp.Formats.Ampl;

/// <summary>A text NL file: one record a line, and whatever follows its fields is a comment.</summary>
internal sealed class NlTextInput(LineScanner scanner) : NlInput
{
    public override int Line => scanner.Line;

    public override bool NextRecord() => scanner.NextLine("#");

    public override char Letter() => scanner.Letter();

    public override int Integer(string what, int least = 0, int most = int.MaxValue) => scanner.Integer(what, least, most);

    public override double Bound(string what) => scanner.Bound(what);

    public override string Word(string what) => scanner.Field(what).ToString();

    public override double Constant(char letter) => scanner.Finite("a constant");

    public override InputFileException Error(string cause) => scanner.Error(cause);
}
