namespace Cqcqp.Formats.Ampl;

/// <summary>The operator codes of NL expressions.</summary>
internal static class NlOperators
{
    public const int Plus = 0;
    public const int Minus = 1;
    public const int Times = 2;
    public const int Divide = 3;
    public const int Power = 5;
    public const int Negate = 16;
    public const int Sum = 54;
    public const int PiecewiseLinear = 64;
    public const int PowerOfVariable = 76;
    public const int Square = 77;
    public const int PowerOfConstant = 78;

    /// <summary>Stands for an operand count that follows in the file.</summary>
    public const int Listed = -1;

    /// <summary>The operator's name in AMPL and its number of operands, which is 0 for an unknown code.</summary>
    public static (string Name, int Operands) Describe(int code) => code switch
    {
        Plus => ("+", 2),
        Minus => ("-", 2),
        Times => ("*", 2),
        Divide => ("/", 2),
        4 => ("mod", 2),
        Power or PowerOfVariable or PowerOfConstant => ("^", 2),
        6 => ("less", 2),
        11 => ("min", Listed),
        12 => ("max", Listed),
        13 => ("floor", 1),
        14 => ("ceil", 1),
        15 => ("abs", 1),
        Negate => ("-", 1),
        20 or 21 or 73 => ("logical", 2),
        22 or 23 or 24 or 28 or 29 or 30 => ("comparison", 2),
        34 => ("not", 1),
        35 or 65 or 72 => ("if", 3),
        37 => ("tanh", 1),
        38 => ("tan", 1),
        39 => ("sqrt", 1),
        40 => ("sinh", 1),
        41 => ("sin", 1),
        42 => ("log10", 1),
        43 => ("log", 1),
        44 => ("exp", 1),
        45 => ("cosh", 1),
        46 => ("cos", 1),
        47 => ("atanh", 1),
        48 => ("atan2", 2),
        49 => ("atan", 1),
        50 => ("asinh", 1),
        51 => ("asin", 1),
        52 => ("acosh", 1),
        53 => ("acos", 1),
        Sum => ("sum", Listed),
        55 => ("div", 2),
        56 => ("precision", 2),
        57 => ("round", 2),
        58 => ("trunc", 2),
        59 or 60 or 61 => ("count", Listed),
        62 or 63 or 66 or 67 or 68 or 69 => ("count", 2),
        PiecewiseLinear => ("piecewise-linear", Listed),
        70 or 71 or 74 or 75 => ("logical", Listed),
        Square => ("^", 1),
        _ => ("", 0),
    };

    /// <summary>A function of one constant, which some writers leave unevaluated; null for other operators.</summary>
    public static double? Evaluate(string name, double value) => name switch
    {
        "floor" => Math.Floor(value),
        "ceil" => Math.Ceiling(value),
        "abs" => Math.Abs(value),
        "sqrt" => Math.Sqrt(value),
        "exp" => Math.Exp(value),
        "log" => Math.Log(value),
        "log10" => Math.Log10(value),
        "sin" => Math.Sin(value),
        "cos" => Math.Cos(value),
        "tan" => Math.Tan(value),
        "asin" => Math.Asin(value),
        "acos" => Math.Acos(value),
        "atan" => Math.Atan(value),
        "sinh" => Math.Sinh(value),
        "cosh" => Math.Cosh(value),
        "tanh" => Math.Tanh(value),
        _ => null,
    };
}
