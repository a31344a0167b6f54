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
    public static readonly double E = Get("TE", 0.4);
    public static readonly double F = Get("TF", 1);
    public static readonly double G = Get("TG", 0);
    public static readonly double H = Get("TH", 1e-30);
    public static readonly double I = Get("TI", 1);
    public static readonly double J = Get("TJ", 0.9);
    public static readonly double K = Get("TK", 2);
    public static readonly double L = Get("TL", 0);
    public static readonly double M = Get("TM", 0.85);
    public static readonly double N = Get("TN", 0);
    public static readonly double O = Get("TO", 0.85);
    public static readonly double P = Get("TP", 0.1);
    public static readonly double Q = Get("TQ", 1);
    public static long Count { get; set; }
    public static readonly double S = Get("TS", 1e9);
    public static readonly double T = Get("TT", 0);
    public static readonly double U = Get("TU", 1);
    public static readonly double V = Get("TV", 1);
    public static readonly double A2 = Get("FS", 2);
    public static readonly double W = Get("TW", 0);
    public static readonly double R = Get("TR", 0.3);
}
