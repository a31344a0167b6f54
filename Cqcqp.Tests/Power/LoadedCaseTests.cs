using Cqcqp.Power;
using Cqcqp.Tests.Cli;

namespace Cqcqp.Tests.Power;

public sealed class LoadedCaseTests : IDisposable
{
    private readonly Sandbox _box = new();

    public LoadedCaseTests() => _box.Write("base.m", TwoBus.Text);

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("mpc = loadcase('base');")]
    [InlineData("old = loadcase(\"base.m\"); mpc = old;")]
    [InlineData("mpc = base();")]
    public void AStudyStartsFromACaseInItsFolder(string statement)
    {
        string path = _box.Write("study.m", $"function mpc = study\n{statement}\nmpc.bus(2, 3) = 50;");
        Assert.Equal(500, TwoBus.Cost(OptimalPowerFlow.Build(PowerCase.Read(path))), 1e-2);
    }

    [Theory]
    [InlineData("mpc = loadcase('../base');", "own folder")]
    [InlineData("mpc = loadcase('case9');", "savecase")]
    [InlineData("mpc = loadcase('study');", "load itself")]
    [InlineData("mpc = base; mpc.bus(2, 3) = NaN;", "study.m:2: Row 2 of the bus table")]
    [InlineData("mpc = base; mpc.bus(2, 3) = scale;", "argument 'scale' has no value")]
    public void WhatCannotBeLoadedIsRefused(string statement, string cause) =>
        _box.AssertRefused(cause, "solve", _box.Write("study.m", $"function mpc = study(scale)\n{statement}"));

    [Fact]
    public void ALoadedCaseIsNotOverwritten()
    {
        _box.AssertRefused("loads this file", "solve", _box.Write("study.m", "mpc = base;"), "--solved-case", _box["base.m"]);
        Assert.Equal(TwoBus.Text, _box.Read("base.m"));
    }

    [Theory]
    [InlineData("mpc.gen(2, PC1:QC2MAX) = [0 200 0 0 0 0];", "holds Q at 0 in gen row 2")]
    [InlineData("mpc.dcline = [1 2 1 0 0 0 0 1 1 -50 50 0 0 0 0 0 0.1];", "negative in dcline row 1")]
    [InlineData("mpc.ids = [1 'A'; 2 'B'];", "without the table ids")]
    public void DoubtfulDataGetsANote(string statement, string note) =>
        Assert.Contains(note, Assert.Single(TwoBus.Build(statement, new() { DcLines = true }).Notes));
}
