using System.Numerics;
using Cqcqp.Core.Mathematics;

namespace Cqcqp.Core.Hermitian;

/// <summary>
/// The second moments of one line. Its current less the part that the middle of its flow's box explains, scaled to a magnitude of
/// at most one, is J. Every product of the line's two phasors is then affine in four coordinates: the hub's squared magnitude,
/// both parts of v[hub]·conj(J) over the hub's largest magnitude, and |J|².
/// </summary>
internal sealed class LineMoments
{
    // A current that is known better than this, relative to its coefficients, is scaled as if it were not: the rows would cancel.
    private const double SmallestCurrent = 3e-4;

    private readonly MomentWriter _writer;
    private readonly int[] _flows;
    private readonly int _hub;
    private readonly int _far;

    /// <param name="writer">Takes the columns and rows.</param>
    /// <param name="flows">The flows on the line's pair. The first gives the coordinates.</param>
    public LineMoments(MomentWriter writer, int[] flows)
    {
        _writer = writer;
        _flows = flows;
        var flow = writer.Model.Flows[flows[0]];
        _hub = flow.Hub;
        _far = Array.Find(flow.Current, term => term.Phasor != _hub).Phasor;
        Current = ScaledCurrent(flows[0]);
        Matrix[0, 1] = writer.SquareCoordinate(_hub);
        Matrix[1, 1] = writer.SquareMoment(_hub);
        PhasorTerm[] unit = [new(_hub, 1 / writer.Largest(_hub))];
        Matrix[0, 2] = writer.Lifter.LiftProduct(unit, Current, Complex.One);
        Matrix[0, 3] = writer.Lifter.LiftProduct(unit, Current, -Complex.ImaginaryOne);
        Matrix[0, 4] = writer.Lifter.LiftSquare(Current);
        int[] vertices = writer.VerticesOf([_hub, _far]);
        for (int i = 2; i < Matrix.Order; i++)
        {
            for (int j = 1; j <= (i == 3 ? 2 : i); j++)
            {
                Matrix[i, j] = writer.Program.AddMoment(Matrix[0, i], Matrix[0, j], vertices);
            }
        }

        // |v·conj(J)|² = |v|²·|J|², which is all that ties the moments to rank one.
        var squared = Matrix.Product(Math.Pow(unit[0].Coefficient.Real, 2) * Square(_hub), Matrix.Coordinate(4));
        Matrix[3, 3] = MomentMatrix.Sum((1, squared), (-1, Matrix[2, 2]));
    }

    /// <summary>J, with the hub's term first.</summary>
    public PhasorTerm[] Current { get; }

    public MomentMatrix Matrix { get; } = new(5);

    public Affine Square(int phasor)
    {
        var ofHub = Matrix.Coordinate(1).Onto(_writer.Square(_hub));
        var (own, far) = (Current[0].Coefficient, Current[1].Coefficient);
        var cross = (2 * own * _writer.Largest(_hub) * Power(_hub)).Real;
        return phasor == _hub
            ? ofHub
            : Math.Pow(far.Magnitude, -2) * (Matrix.Coordinate(4) - cross + (Math.Pow(own.Magnitude, 2) * ofHub));
    }

    /// <summary>One of the line's phasors times conj(J), over its largest magnitude.</summary>
    public Affine Power(int phasor)
    {
        var atHub = Matrix.Coordinate(2) + (Complex.ImaginaryOne * Matrix.Coordinate(3));
        return phasor == _hub
            ? atHub
            : 1 / (Current[1].Coefficient * _writer.Largest(_far))
                * (Matrix.Coordinate(4) - (Current[0].Coefficient * _writer.Largest(_hub) * atHub));
    }

    /// <summary>
    /// One of the line's phasors times the conjugate of the other, in any coordinates that have its square and power.
    /// </summary>
    public Affine Product(int phasor, Affine square, Affine power)
    {
        var (own, other) = phasor == _hub ? (Current[0], Current[1]) : (Current[1], Current[0]);
        return 1 / Complex.Conjugate(other.Coefficient)
            * ((_writer.Largest(phasor) * power) - (Complex.Conjugate(own.Coefficient) * square));
    }

    public void Write()
    {
        _writer.HoldSemidefinite(Matrix);
        _writer.WriteSecant(Matrix, Matrix.Coordinate(4), new(0, 1));
        var farCoordinate = Square(_far).From(_writer.Square(_far));
        _writer.Equate(Matrix.Product(farCoordinate, farCoordinate), _writer.SquareMoment(_far));
        foreach (int index in _flows)
        {
            var flow = _writer.Model.Flows[index];
            var (square, product) = (Square(flow.Hub), Product(flow.Hub, Square(flow.Hub), Power(flow.Hub)));
            var power = flow.Current
                .Select(term => Complex.Conjugate(term.Coefficient) * (term.Phasor == flow.Hub ? square : product))
                .Aggregate((sum, term) => sum + term);
            var (real, imaginary) = _writer.Box(index);
            if (flow.Radius > 0 && flow.Radius < double.Hypot(real.LargestMagnitude, imaginary.LargestMagnitude))
            {
                var share = 1 / flow.Radius * power;
                MomentWriter.IsNonnegative(_writer.Program.Plus(1).Plus(-1, Matrix.Inner(share, share)));
            }

            // The disc implies the secant of a range that is nearly as wide.
            foreach (var (part, range) in new[] { (power.Real, real), (power.Imaginary, imaginary) })
            {
                if (flow.HasBox && range.Width < 1.9 * flow.Radius)
                {
                    _writer.WriteSecant(Matrix, part, range);
                }
            }
        }
    }

    private PhasorTerm[] ScaledCurrent(int index)
    {
        var flow = _writer.Model.Flows[index];
        var (real, imaginary) = _writer.Box(index);
        var square = _writer.Square(_hub);
        var middle = new Complex(real.Middle, imaginary.Middle) / square.Middle;

        // |J| = |S − middle·w| / √w is quasi-convex, so it is largest at a corner.
        double most = (
            from p in new[] { real.Lower, real.Upper }
            from q in new[] { imaginary.Lower, imaginary.Upper }
            from w in new[] { square.Lower, square.Upper }
            select (new Complex(p, q) - (middle * w)).Magnitude / Math.Sqrt(w)).Max();
        double inDisc = flow.Radius / Math.Sqrt(square.Lower);
        (middle, most) = inDisc < most ? (0, inDisc) : (middle, most);
        Complex Coefficient(int phasor) =>
            flow.Current.Where(term => term.Phasor == phasor).Aggregate(Complex.Zero, (sum, term) => sum + term.Coefficient);
        double size = flow.Current.Sum(term => term.Coefficient.Magnitude * _writer.Largest(term.Phasor))
            + (middle.Magnitude * _writer.Largest(_hub));

        // The margin is far above the rounding of the coefficients.
        double scale = Math.Max(most, SmallestCurrent * size / 2) * (1 + 1e-8);
        return [new(_hub, (Coefficient(_hub) - Complex.Conjugate(middle)) / scale), new(_far, Coefficient(_far) / scale)];
    }
}
