namespace Cqcqp.Core;
internal static class Tune
{
    public static double Get(string name, double value) => Environment.GetEnvironmentVariable("T_" + name) is { } s ? double.Parse(s, System.Globalization.CultureInfo.InvariantCulture) : value;
    public static long Iterations, Resets, Solves, Cold, ColdPivots, Pivots, Stalls;
    public static readonly int Log = (int)Get("log", 0);
}
