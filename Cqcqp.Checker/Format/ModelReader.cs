using Cqcqp.Checker.Algebra;
using Cqcqp.Checker.Arithmetic;

namespace Cqcqp.Checker.Format;

/// <summary>What the rules need to know of a model, beyond the quantities and ranges with which it opens the ledger.</summary>
/// <param name="Maximizes">Whether the objective is the negative of the cost.</param>
/// <param name="Cost">The function to minimise.</param>
/// <param name="Unconstrained">The coordinates that nothing holds but their range, each with that range.</param>
internal sealed record Model(bool Maximizes, Sum Cost, Dictionary<Quantity, Interval> Unconstrained);

/// <summary>
/// Enters a model in an empty ledger. Its variables are complex, and a real one has the imaginary range [0, 0].
/// </summary>
internal sealed class ModelReader(TokenReader input, Ledger ledger)
{
    private readonly List<Phasor> _variables = [];
    private readonly Dictionary<Quantity, Interval> _unconstrained = [];

    public Model Read()
    {
        // Variable 0 is the constant 1.
        var zero = ledger.Add(new Sum([]) { Range = 0 });
        _variables.Add(ledger.Add(new Phasor(ledger.One, zero) { Range = 1 }));
        for (int left = input.Whole(); left > 0; left--)
        {
            ReadVariable(zero);
        }

        bool maximizes = ReadFlag();
        var objective = ReadFunction().Real;
        var cost = ledger.Add(new Sum(maximizes ? Term.Negated(objective) : objective));
        for (int left = input.Whole(); left > 0; left--)
        {
            ReadConstraint();
        }

        return input.IsAtEnd ? new(maximizes, cost, _unconstrained) : throw ProofFile.Damaged("more follows its model");
    }

    private void ReadVariable(Quantity zero)
    {
        bool isInteger = ReadFlag();
        var realRange = input.Range();
        var imaginaryRange = input.Range();
        var magnitudes = input.Range().Intersect(new(0, double.PositiveInfinity));
        var values = input.List(() => (Real: input.Number(), Imaginary: input.Number()));
        ledger.Budget.Hold(values.Length);

        var real = new Coordinate { IsInteger = isInteger, Values = [.. values.Select(value => value.Real)] };
        var imaginary = new Coordinate { Values = [.. values.Select(value => value.Imaginary)] };
        var variable = new Phasor(real, imaginaryRange.IsZero ? zero : imaginary);
        ledger.Narrow(ledger.Add(real), realRange);
        ledger.Narrow(ledger.Add(imaginary), imaginaryRange);
        ledger.Narrow(ledger.Add(variable), magnitudes.IsEmpty ? magnitudes : magnitudes.Squared());
        _variables.Add(variable);
        if (magnitudes == new Interval(0, double.PositiveInfinity) && !isInteger && values.Length == 0)
        {
            _unconstrained[real] = realRange;
            _unconstrained[imaginary] = imaginaryRange;
        }
    }

    private void ReadConstraint()
    {
        switch (input.Whole())
        {
            case 0:
                AddRow(ReadFunction().Real, input.Range());
                break;
            case 1:
                var boxed = ReadFunction();
                AddRow(boxed.Real, input.Range());
                AddRow(boxed.Imaginary, input.Range());
                break;
            case 2:
                var limited = ReadFunction();
                double radius = input.End();
                var parts = new Interval(-radius, radius);
                var disc = ledger.Add(new Phasor(AddRow(limited.Real, parts), AddRow(limited.Imaginary, parts)));
                ledger.Narrow(disc, parts.Squared());
                break;
            case 3:
                var angle = ledger.AddPair(Variable(input.Whole()), Variable(input.Whole()));
                var arc = input.Range();
                Constrain(angle.First.RealOfProduct(angle.Second));
                angle.Range = arc.IsEmpty ? throw ProofFile.Damaged("an arc of its model is empty") : arc;
                break;
            case int kind:
                throw ProofFile.Damaged($"no constraint has the code {kind}");
        }
    }

    private Sum AddRow(Term[] terms, Interval range)
    {
        var row = ledger.Add(new Sum(terms));
        ledger.Narrow(row, range);
        Constrain(range == Interval.All ? [] : terms);
        return row;
    }

    private void Constrain(Term[] terms)
    {
        foreach (var term in terms)
        {
            _unconstrained.Remove(term.First);
            _unconstrained.Remove(term.Second);
        }
    }

    /// <summary>Both parts of a sum of terms (a + ib)·u·v, where u and v are variables or their conjugates.</summary>
    private (Term[] Real, Term[] Imaginary) ReadFunction()
    {
        var real = new Polynomial(ledger.Budget);
        var imaginary = new Polynomial(ledger.Budget);
        foreach (var (a, b, u, v) in input.List(() => (input.Number(), input.Number(), ReadFactor(), ReadFactor())))
        {
            // Each product of two parts, with the power of i that it carries.
            AddReal(1, u.Real, v.Real);
            AddImaginary(v.Sign, u.Real, v.Imaginary);
            AddImaginary(u.Sign, u.Imaginary, v.Real);
            AddReal(-u.Sign * v.Sign, u.Imaginary, v.Imaginary);

            void AddReal(int sign, Quantity x, Quantity y) => Add(sign * a, sign * b, x, y);
            void AddImaginary(int sign, Quantity x, Quantity y) => Add(-sign * b, sign * a, x, y);
        }

        return (real.Terms, imaginary.Terms);

        void Add(double toReal, double toImaginary, Quantity x, Quantity y)
        {
            // The only part that is no coordinate is the constant 0.
            if (x is Coordinate && y is Coordinate)
            {
                real.Add(toReal, x, y);
                imaginary.Add(toImaginary, x, y);
            }
        }
    }

    /// <summary>Real + i·Sign·Imaginary. Its code is twice the variable's number, plus one for the conjugate.</summary>
    private (Quantity Real, Quantity Imaginary, int Sign) ReadFactor()
    {
        int code = input.Whole();
        var variable = Variable(code / 2);
        return (variable.Real, variable.Imaginary, code % 2 == 0 ? 1 : -1);
    }

    private Phasor Variable(int number) =>
        number < _variables.Count ? _variables[number] : throw ProofFile.Damaged($"its model has no variable {number}");

    private bool ReadFlag() => input.Whole() switch
    {
        0 => false,
        1 => true,
        _ => throw ProofFile.Damaged("a flag of its model is neither 0 nor 1"),
    };
}
