using System.Numerics;

namespace Cqcqp.Power.Grid;

// Elements in service, in per unit. Row counts from 0 in the file's table; buses are positions in Network.Buses.

/// <summary>A bus. <paramref name="Angle"/> is the file's Va, in degrees.</summary>
internal sealed record Bus(int Row, long Id, bool IsReference, Complex Load, Complex Shunt, Interval Magnitude, double Angle);

/// <summary>A generator, with the two lines of its capability curve where it has one.</summary>
internal sealed record Generator(int Row, int Bus, Interval P, Interval Q, Line? Floor, Line? Ceiling)
{
    /// <summary>Whether it has the limits by which MATPOWER marks a load with a constant power factor.</summary>
    public bool IsDispatchableLoad => P is ( < 0, 0) && Q is not (0, 0) && (Q.Lower == 0 || Q.Upper == 0);

    /// <summary>Whether a capability curve of zeros takes away a range of reactive power.</summary>
    public bool HasEmptyCurve => Q is not (0, 0) && (Floor is (0, 0) || Q.Lower == 0) && (Ceiling is (0, 0) || Q.Upper == 0);
}

/// <summary>The function <c>Intercept + Slope · x</c>.</summary>
internal sealed record Line(double Intercept, double Slope)
{
    public static Line Through(double x1, double y1, double x2, double y2)
    {
        double slope = (y2 - y1) / (x2 - x1);
        return new(y1 - (slope * x1), slope);
    }

    public double At(double x) => Slope == 0 ? Intercept : Intercept + (Slope * x);
}

/// <summary>A line or transformer. <paramref name="Angle"/> bounds the from-angle minus the to-angle, in degrees.</summary>
internal sealed record Branch(
    int Row, int From, int To, Complex Yff, Complex Yft, Complex Ytf, Complex Ytt, double? Rating, Interval? Angle);

/// <summary>A dc line. <paramref name="Delivery"/> gives the power that arrives from the power that is sent.</summary>
internal sealed record DcLine(int Row, int From, int To, Interval Sent, Line Delivery, Interval QFrom, Interval QTo)
{
    public bool CanGainPower => Delivery.At(Sent.Lower) > Sent.Lower || Delivery.At(Sent.Upper) > Sent.Upper
        || (double.IsNegativeInfinity(Sent.Lower) && Delivery.Slope < 1);
}
