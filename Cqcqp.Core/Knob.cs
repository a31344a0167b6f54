namespace Cqcqp.Core;

internal static class Knob
{
    public static readonly Dictionary<string, double> Values = [];

    public static bool Trace => Get("TRACE", 0) > 0;

    public static double Get(string name, double standard) =>
        Values.TryGetValue(name, out double value) ? value
        : Environment.GetEnvironmentVariable("K_" + name) is string text ? double.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : standard;

    public static void Log(string text) => Console.Error.WriteLine(text);
}
