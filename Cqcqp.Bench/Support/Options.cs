using System.CommandLine;
using System.Globalization;
using System.Numerics;

namespace Cqcqp.Bench.Support;

/// <summary>Options that several commands share.</summary>
internal static class Options
{
    /// <summary>A number within a range.</summary>
    public static Option<T> Number<T>(string name, string description, T initial, T lowest, T highest)
        where T : struct, INumber<T> => new(name)
        {
            Description = description,
            DefaultValueFactory = _ => initial,
            CustomParser = result =>
            {
                if (!T.TryParse(result.Tokens[0].Value, NumberStyles.Float, CultureInfo.InvariantCulture, out T value)
                    || !(value >= lowest && value <= highest))
                {
                    result.AddError($"{name} takes a number from {lowest} to {highest}.");
                }

                return value;
            },
        };

    public static Option<double> TimeLimit(double seconds) =>
        Number("--time-limit", "Seconds for each run.", seconds, 0.001, 1e6);

    public static Option<int> Threads() => Number("--threads", "Threads for Cqcqp.", 1, 1, 1024);

    /// <summary>A file for the table. Its folder is checked at once, not after the runs.</summary>
    public static Option<string?> Csv()
    {
        var option = new Option<string?>("--csv") { Description = "Also write the table to this file." };
        option.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: var path }]
                && (path == "" || Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path)))))
            {
                result.AddError("--csv takes a file in a folder that exists.");
            }
        });
        return option;
    }
}
