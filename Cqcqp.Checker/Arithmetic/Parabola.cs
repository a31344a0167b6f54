namespace Cqcqp.Checker.Arithmetic;

/// <summary>The function Square·x² + Slope·x of one number.</summary>
internal readonly record struct Parabola(Interval Square, Interval Slope)
{
    /// <summary>A lower bound for x in a range. But for rounding it is the least value.</summary>
    public double Least(Interval range) => Math.Min(
        LeastRightOfZero(Square.Lower, Slope.Lower, range), LeastRightOfZero(Square.Lower, -Slope.Upper, -range));

    /// <summary>Where x is not negative, the least coefficients give the least value.</summary>
    private static double LeastRightOfZero(double a, double b, Interval range)
    {
        range = range.Intersect(new(0, double.PositiveInfinity));
        if (range.IsEmpty)
        {
            return double.PositiveInfinity;
        }

        if (a > 0 && b < 0)
        {
            var vertex = new Interval(Down.Divide(-b, Up.Multiply(2, a)), Up.Divide(-b, Down.Multiply(2, a)));
            if (!vertex.Intersect(range).IsEmpty)
            {
                return Down.Divide(Down.Multiply(b, vertex.Upper), 2);
            }
        }

        return Math.Min(At(range.Lower), At(range.Upper));

        double At(double x) => Down.Multiply(x, Down.Add(Down.Multiply(a, x), b));
    }
}
