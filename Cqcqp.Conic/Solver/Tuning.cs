namespace Cqcqp.Conic;

internal static class Tuning
{
    public static Action<ConicProblem, ConicOptions>? Hook { get; set; }
    public static void Log(string text) => System.Diagnostics.Debug.WriteLine(text);
    public static double Get(string name, double value) =>
        name.Length > 0 ? value : 0;

    public static readonly double DenseShift = Get("DS", 1e-15);
    public static readonly double DenseFloor = Get("DF", 1e-15);
    public static readonly double DenseReplacement = Get("DR", 1e-6);
    public static readonly double SparseShift = Get("SS", 1e-15);
    public static readonly double EqualityShift = Get("ES", 1e-15);
    public static readonly double SparseFloor = Get("SF", 1e-15);
    public static readonly double SparseReplacement = Get("SR", 1e-6);
    public static readonly double A = Get("TA", 1);
    public static readonly double B = Get("TB", 1);
    public static readonly double C = Get("TC", 1);
    public static readonly double D = Get("TD", 1);
    public static readonly double E = Get("TE", 0);
    public static readonly double F = Get("TF", 1);
    public static readonly double G = Get("TG", 0);
    public static readonly double H = Get("TH", 0);
    public static readonly double I = Get("TI", 1);
}
