namespace Cqcqp.NlpLocal;

internal static class K
{
    public static readonly bool Log = Get("LOG", 0) > 0;
    public static double Get(string n, double d) => Environment.GetEnvironmentVariable("K" + n) is { } s ? double.Parse(s, System.Globalization.CultureInfo.InvariantCulture) : d;
}
