using System.Numerics;
using System.Runtime.Intrinsics.X86;
using Cqcqp.Cli.Options;
using Cqcqp.Cli.Problems;
using Cqcqp.Power;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Cli;

public sealed class CommandLineTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void EverySearchOptionReachesTheSolver()
    {
        var request = RequestParser.Parse(
            ("solve --gap=1e-3 a.lp --abs-gap 0.5 --feasibility-tolerance 1e-8 --time-limit 2.5 --node-limit 1e3 --threads 3 "
            + "--seed -7 --relaxation CVI --branching rbeb --preset paper --checkpoint c --checkpoint-interval 4 "
            + "--resume r").Split(' '));
        var expected = new SolveOptions
        {
            Gap = 1e-3,
            AbsoluteGap = 0.5,
            FeasibilityTolerance = 1e-8,
            TimeLimit = TimeSpan.FromSeconds(2.5),
            NodeLimit = 1000,
            Threads = 3,
            Seed = -7,
            Relaxation = RelaxationKind.Cvi,
            Branching = BranchingRule.Rbeb,
            Preset = Preset.Paper,
            CheckpointPath = "c",
            CheckpointInterval = TimeSpan.FromSeconds(4),
            ResumePath = "r",
        };
        Assert.Equal(expected, request.Solver);
        Assert.Equal(["a.lp"], request.Files);
    }

    [Fact]
    public void EveryPowerOptionReachesTheModel()
    {
        var request = RequestParser.Parse(
            "local a.M.gz --objective losses --flow-limit i --default-angle-limit 45 --dispatchable-loads off --dc-lines on"
                .Split(' '));
        var expected = new PowerFlowOptions
        {
            Objective = PowerObjective.Losses,
            FlowLimit = FlowLimit.Current,
            DefaultAngleLimit = 45,
            DispatchableLoads = false,
            DcLines = true,
        };
        Assert.Equal(expected, request.PowerOptions());
    }

    [Fact]
    public void TheLastValueCountsAndAnyNameCanBeAFile()
    {
        const string line = "solve --gap 1 @a -q true solve --gap=2 check [b] --json=--x=y -q -- --seed -q";
        var request = RequestParser.Parse(line.Split(' '));
        Assert.Equal((2, "--x=y", true), (request.Solver.Gap, request.JsonPath, request.IsQuiet));
        Assert.Equal(["@a", "true", "solve", "check", "[b]", "--seed", "-q"], request.Files);
    }

    [Theory]
    [InlineData("sol", "solve")]
    [InlineData("solve a.m --time", "--time-limit")]
    [InlineData("solve --relaxation s", "sdp")]
    public void AShellGetsCompletions(string typed, string completion) =>
        Assert.Equal(completion, _box.Succeed($"[suggest:{typed.Length}]", typed).Output.Trim());

    [Fact]
    public void ChoicesFollowTheirEnumerations()
    {
        Assert.Equal(Enum.GetNames<RelaxationKind>(), Choices.Relaxations, StringComparer.OrdinalIgnoreCase);
        Assert.Equal(Enum.GetNames<BranchingRule>(), Choices.BranchingRules, StringComparer.OrdinalIgnoreCase);
        Assert.Equal(Enum.GetNames<Preset>(), Choices.Presets, StringComparer.OrdinalIgnoreCase);
        Assert.Equal(Enum.GetNames<FileFormat>(), Choices.Formats, StringComparer.OrdinalIgnoreCase);
        Assert.Equal(Enum.GetNames<PowerObjective>(), Choices.Objectives, StringComparer.OrdinalIgnoreCase);
    }

    [Theory]
    [InlineData("slove a.m", "Did you mean solve?")]
    [InlineData("solve", "solve FILE...")]
    [InlineData("check a.m", "check FILE RESULT.json")]
    [InlineData("solve a.m --timelimit 3", "Did you mean --time-limit?")]
    [InlineData("solve a.m --gap", "--gap needs a value")]
    [InlineData("solve a.m --json --quiet", "--json needs a value")]
    [InlineData("solve a.m --json --quite", "--json needs a value")]
    [InlineData("solve --json= a.m b.m", "--json needs a value")]
    [InlineData("solve --json -- a.m b.m", "--json needs a value")]
    [InlineData("solve a.m --gap 1 --gap", "--gap needs a value")]
    [InlineData("solve a.m --gapp=1", "Did you mean --gap?")]
    [InlineData("solve a.m -qx", "'-qx' is not an option")]
    [InlineData("solve a.m --version", "'--version' is not an option")]
    [InlineData("solve a.m --gap 0,01", "--gap takes a number of at least 0, not '0,01'")]
    [InlineData("solve a.m --gap NaN", "--gap takes")]
    [InlineData("solve a.m --time-limit -1", "--time-limit takes")]
    [InlineData("solve a.m --feasibility-tolerance 0", "a positive number")]
    [InlineData("solve a.m --threads 0", "from 1 to 1024")]
    [InlineData("solve a.m --node-limit 1.5", "a whole number")]
    [InlineData("solve a.m --relaxation soc", "auto, sdp, rlt, cvi")]
    [InlineData("solve a.m --default-angle-limit 0", "above 0 and up to 180")]
    [InlineData("solve a.m --quiet=1", "takes no value")]
    [InlineData("relax a.m --checkpoint c", "does not apply to relax")]
    [InlineData("solve a.lp --objective losses", "No file is a MATPOWER case")]
    [InlineData("solve a.m b.m --report r.html", "--report belongs to one model")]
    [InlineData("solve a.m --json - --csv -", "the output of --json")]
    [InlineData("convert a.m b.mps", "convert writes .json, .lp, .m or .dat-s")]
    public void BadUsageIsRefused(string line, string cause) => _box.AssertRefused(cause, line.Split(' '));

    [Fact]
    public void HelpAndManualNameEveryOption()
    {
        string help = _box.Succeed("solve", "--help").Output;
        string manual = File.ReadAllText(Path.Combine(TestPaths.Root, "docs", "command-line.md"));
        Assert.All(OptionTable.All, option => Assert.Contains($"  {option.Name} ", help));
        Assert.All(OptionTable.All, option => Assert.Contains($"`{option.Name}", manual));
        Assert.All(help.Split('\n'), line => Assert.InRange(line.Length, 0, 80));
    }

    [Fact]
    public void ExamplesInTheHelpParse()
    {
        var examples = _box.Succeed("--help").Output.Split("Examples\n")[1].Split("\n\n")[0].Split('\n');
        Assert.All(examples, example => Assert.NotEmpty(RequestParser.Parse(example.Trim().Split(' ')[1..]).Files));
    }

    [Fact]
    public void HelpStatesTheVectorWidths()
    {
        int dense = Avx512F.IsSupported ? 512 : Avx2.IsSupported ? 256 : 128;
        int sparse = 8 * Vector<byte>.Count;
        Assert.EndsWith(
            $"  {dense}-bit vectors in dense kernels, {sparse}-bit in sparse and batched ones\n",
            _box.Succeed("--help").Output,
            StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--version")]
    [InlineData("-v")]
    public void VersionIsOneLine(string option) => Assert.Matches(@"^cqcqp \d+\.\d+\.\d+\n$", _box.Succeed(option).Output);
}
