using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Examples;

/// <summary>Every C# block of the manual is a part of a sample in examples/, and every sample runs.</summary>
public sealed class SampleTests(SampleTests.AllSamples run) : IClassFixture<SampleTests.AllSamples>
{
    private static string[] SampleFiles => Array.FindAll(
        Directory.GetFiles(TestPaths.Example("Cqcqp.Examples"), "*.cs"), path => Path.GetFileName(path) != "Program.cs");

    [Fact]
    public void EverySampleRuns()
    {
        Assert.Equal(SampleFiles.Select(Path.GetFileNameWithoutExtension).Order(), run.Outputs.Keys.Order());
        Assert.All(run.Outputs.Values, output => Assert.NotEmpty(output.Trim()));
        Assert.Equal("5 variables, 0 notes", run.Outputs["ReadAndWrite"].Trim());
    }

    // The nearest point is 0.8 + 0.6i, and an odd ring keeps one edge.
    // The other values are the best of many local searches, by other code.
    [Theory]
    [InlineData("FirstModel", 0.29)]
    [InlineData("LongSolve", 4)]
    [InlineData("Beamforming", 0.85486)]
    [InlineData("RadarCode", 27.38717)]
    [InlineData("PhaseRetrieval", 0.05488)]
    [InlineData("MimoDetection", 10)]
    public void ModelsReachTheirOptima(string sample, double optimum)
    {
        var match = Regex.Match(run.Outputs[sample], @"^Optimal: [^\d]*([\d.]+)");
        Assert.True(match.Success, run.Outputs[sample]);
        Assert.Equal(optimum, double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture), 2e-4 * (1 + optimum));
    }

    [Fact]
    public void EveryBlockOfTheManualIsInASample()
    {
        var samples = SampleFiles.Select(path => Lines(File.ReadAllText(path))).ToList();
        var pages =
            Directory.GetFiles(Path.Combine(TestPaths.Root, "docs"), "*.md").Concat(Directory.GetFiles(TestPaths.Root, "*.md"));
        var blocks = pages
            .SelectMany(
                page => Regex.Matches(File.ReadAllText(page), @"```(?:csharp|cs|c#)\r?\n(.*?)```", RegexOptions.Singleline))
            .Select(match => match.Groups[1].Value)
            .ToList();

        Assert.NotEmpty(blocks);
        Assert.All(
            blocks, block => Assert.True(samples.Exists(sample => Holds(sample, Lines(block))), $"In no sample:\n{block}"));
    }

    private static string[] Lines(string code) =>
        code.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The block's using directives are anywhere in the sample, and its other lines are there in a row.</summary>
    private static bool Holds(string[] sample, string[] block)
    {
        var directives = block.TakeWhile(line => Regex.IsMatch(line, @"^using (static )?[\w.]+;$")).ToArray();
        return directives.All(sample.Contains) && sample.AsSpan().IndexOf(block.AsSpan(directives.Length)) >= 0;
    }

    /// <summary>Runs all samples in one process, in a scratch folder that has a copy of the example files.</summary>
    public sealed class AllSamples
    {
        private readonly Lazy<Dictionary<string, string>> _outputs = new(Run);

        public Dictionary<string, string> Outputs => _outputs.Value;

        private static Dictionary<string, string> Run()
        {
            var folder = Directory.CreateTempSubdirectory("cqcqp-samples");
            try
            {
                string copies = folder.CreateSubdirectory("examples").FullName;
                foreach (string path in Directory.GetFiles(TestPaths.Example("")))
                {
                    File.Copy(path, Path.Combine(copies, Path.GetFileName(path)));
                }

                string program = Path.Combine(AppContext.BaseDirectory, "Cqcqp.Examples.dll");
                using var process = Process.Start(
                    new ProcessStartInfo(Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", [program, "all"])
                    {
                        WorkingDirectory = folder.FullName,
                        RedirectStandardOutput = true,
                        RedirectStandardError = true,
                    });
                var errors = process.StandardError.ReadToEndAsync();
                string output = process.StandardOutput.ReadToEnd();
                process.WaitForExit();
                Assert.True(process.ExitCode == 0, output + errors.Result);
                return Regex.Split(output, "^== ", RegexOptions.Multiline).Skip(1)
                    .Select(part => part.Split('\n', 2))
                    .ToDictionary(part => part[0].Trim(), part => part[1]);
            }
            finally
            {
                folder.Delete(recursive: true);
            }
        }
    }
}
