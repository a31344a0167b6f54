using System.Numerics;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// The second moments of a star: of its hub's squared magnitude, its lines' powers, and the parts of its flow that can vary. The
/// flow fixes the power of one line, the pivot, which therefore has no coordinates here.
/// </summary>
internal sealed class StarMoments
{
    private readonly MomentWriter _writer;
    private readonly Star _star;
    private readonly LineMoments[] _lines;
    private readonly MomentMatrix _matrix;
    private readonly Affine _square;
    private readonly List<Affine> _powers;
    private readonly List<(Affine Value, Interval Range)> _bounded;

    /// <param name="writer">Takes the columns and rows.</param>
    /// <param name="star">The star.</param>
    /// <param name="lines">One for each phasor of its rim.</param>
    public StarMoments(MomentWriter writer, Star star, LineMoments[] lines)
    {
        _writer = writer;
        _star = star;
        Complex Weight(int line) => star.Current.Where(term => term.Phasor == star.Rim[line])
            .Aggregate(Complex.Zero, (sum, term) => sum + Complex.Conjugate(term.Coefficient));

        // The line that can carry most goes last, so that no coefficient of its power is large.
        int[] order = [.. Enumerable.Range(0, lines.Length)
            .OrderBy(line =>
                Weight(line).Magnitude / Array.Find(lines[line].Current, term => term.Phasor != star.Hub).Coefficient.Magnitude)];
        _lines = Array.ConvertAll(order, line => lines[line]);
        var parts = writer.FreeParts(star);
        _matrix = new((2 * lines.Length) + parts.Length);
        _square = _matrix.Coordinate(1).Onto(writer.Square(star.Hub));
        _bounded = [(_square, writer.Square(star.Hub))];
        _powers = [.. Enumerable.Range(1, lines.Length - 1)
            .Select(line => _matrix.Coordinate(2 * line) + (Complex.ImaginaryOne * _matrix.Coordinate((2 * line) + 1)))];
        AddMoments(parts);

        var zero = 0 * _square;
        var rest = star.Current.Where(term => term.Phasor == star.Hub)
            .Select(term => Complex.Conjugate(term.Coefficient) * _square)
            .Concat(order.Select((line, place) =>
                Weight(line) * lines[line].Product(star.Hub, _square, place < _powers.Count ? _powers[place] : zero)))
            .Aggregate((sum, term) => sum + term);
        var slope = Weight(order[^1]) * _lines[^1].Product(star.Hub, zero, _matrix.Coordinate(0)).Coefficients[0];
        _powers.Add(1 / slope * (FlowPart(false, parts) + (Complex.ImaginaryOne * FlowPart(true, parts)) - rest));
    }

    public void Write()
    {
        _writer.HoldSemidefinite(_matrix);
        var (here, there) = (Shared(_matrix.Coordinate(1), _powers[^1]), Shared(_lines[^1]));
        for (int i = 1; i < here.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                _writer.Equate(_matrix.Product(here[i], here[j]), _lines[^1].Matrix.Product(there[i], there[j]));
            }
        }

        WriteProductsOfRanges();
        WriteLocalisers();
    }

    private static Affine[] Shared(Affine squareCoordinate, Affine power) => [squareCoordinate, power.Real, power.Imaginary];

    /// <summary>The coordinates that the star shares with a line, in the line's own.</summary>
    private Affine[] Shared(LineMoments line) =>
        Shared(line.Square(_star.Hub).From(_writer.Square(_star.Hub)), line.Power(_star.Hub));

    /// <summary>Products within one line are that line's; all others get a column.</summary>
    private void AddMoments(int[] parts)
    {
        _matrix[0, 1] = _writer.SquareCoordinate(_star.Hub);
        _matrix[1, 1] = _writer.SquareMoment(_star.Hub);
        for (int line = 0; line < _powers.Count; line++)
        {
            var (matrix, shared) = (_lines[line].Matrix, Shared(_lines[line]));
            int[] places = [1, (2 * line) + 2, (2 * line) + 3];
            for (int i = 1; i < places.Length; i++)
            {
                _matrix[0, places[i]] = matrix.Product(matrix.Coordinate(0), shared[i]);
                for (int j = 0; j <= i; j++)
                {
                    _matrix[places[i], places[j]] = matrix.Product(shared[i], shared[j]);
                }
            }
        }

        for (int part = 0; part < parts.Length; part++)
        {
            _matrix[0, (2 * _lines.Length) + part] = _writer.Coordinate(parts[part]);
        }

        int[] vertices = _writer.VerticesOf([_star.Hub, .. _star.Rim]);
        for (int i = 2; i < _matrix.Order; i++)
        {
            for (int j = 1; j <= i; j++)
            {
                _matrix[i, j] ??= _writer.Program.AddMoment(_matrix[0, i], _matrix[0, j], vertices);
            }
        }
    }

    private Affine FlowPart(bool isImaginary, int[] parts)
    {
        if (_star.Flow < 0)
        {
            return new(new Complex[_matrix.Order], Rounded.Up(_star.Limits.Magnitude));
        }

        int index = _writer.Model.FlowRange(_star.Flow, isImaginary);
        var range = _writer.Ranges[index];
        if (Array.IndexOf(parts, index) is not (>= 0 and int part))
        {
            return new Affine(new Complex[_matrix.Order], range.Width) + range.Middle;
        }

        var value = _matrix.Coordinate((2 * _lines.Length) + part).Onto(range);
        _bounded.Add((value, range));
        if (!isImaginary && _writer.Space.RealSquares[_star.Flow] is { } squared)
        {
            double scale = Math.Pow(Affine.HalfWidth(range), -2);
            MomentWriter.IsNonnegative(_writer.Program.Plus(scale, squared).Plus(-scale, _matrix.Product(value, value)));
        }

        return value;
    }

    private void WriteProductsOfRanges()
    {
        for (int i = 1; i < _bounded.Count; i++)
        {
            var (value, range) = _bounded[i];
            _writer.WriteSecant(_matrix, value, range);
            foreach (var other in _bounded.Take(i).SelectMany(earlier => earlier.Value.Slacks(earlier.Range)))
            {
                Array.ForEach(value.Slacks(range), slack =>
                    MomentWriter.IsNonnegative(_writer.Program.Plus(1, _matrix.Product(slack, other))));
            }
        }
    }

    /// <summary>
    /// The Gram matrix of the hub and its lines' currents, times the distance of |hub|² from either end of its range, is
    /// semidefinite. This is what makes the moments obey Ohm's law around cycles.
    /// </summary>
    private void WriteLocalisers()
    {
        double largest = _writer.Largest(_star.Hub);
        var square = _writer.Square(_star.Hub);

        // Where the currents sum to zero, the last says nothing new.
        int order = _lines.Length + (_star.Flow < 0 ? 0 : 1);
        if (order < 2 || !_writer.Joins([_star.Hub, .. _star.Rim]))
        {
            return;
        }

        PhasorTerm[][] phasors = [[new(_star.Hub, 1 / largest)], .. _lines.Select(line => line.Current)];
        Affine[] powers = [1 / (largest * largest) * _square, .. _powers];
        var entries = new Dictionary<(int, int, bool), (LiftedRow Weighted, LiftedRow Plain)>();
        (LiftedRow Weighted, LiftedRow Plain) Entry(int i, int j, bool isImaginary)
        {
            var turn = isImaginary ? -Complex.ImaginaryOne : Complex.One;
            return entries.TryGetValue((i, j, isImaginary), out var known) ? known : entries[(i, j, isImaginary)] =
                (_matrix.Inner(turn * powers[j], powers[i]), _writer.Lifter.LiftProduct(phasors[i], phasors[j], turn));
        }

        foreach (var side in (ReadOnlySpan<Side>)[Side.Lower, Side.Upper])
        {
            double scale = side.Sign() * 0.5 / Affine.HalfWidth(square);
            _writer.Program.AddBlock(order, isHermitian: true, MomentWriter.Slack, (i, j, isImaginary) => _writer.Program
                .Plus(scale * largest * largest, Entry(i, j, isImaginary).Weighted)
                .Plus(-scale * square.End(side), Entry(i, j, isImaginary).Plain));
        }
    }
}
