namespace Cqcqp.Core;

internal static class Knob
{
    public static readonly bool Trace = Get("TRACE", 0) > 0;

    public static double Get(string name, double standard) =>
        Environment.GetEnvironmentVariable("K_" + name) is string text ? double.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : standard;

    public static void Log(string text) => Console.Error.WriteLine(text);
}
