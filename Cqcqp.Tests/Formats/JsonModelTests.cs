using System.Numerics;
using Cqcqp.Formats;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Formats;

public sealed class JsonModelTests
{
    private const string Variables = "'variables': [{'name': 'x', 'type': 'complex'}, {'name': 't', 'type': 'real'}]";

    /// <summary>Files whose shape is wrong, which the schema must refuse too.</summary>
    public static TheoryData<string, int, string> WrongShapes => new()
    {
        { "[]", 1, "an object for a model" },
        { "{}", 1, "'variables' of a model is missing" },
        { "{'novel': 1,|'formatVersion': 3}", 2, "from 1 to 2" },
        { "{'variables': [],|'constraint': []}", 2, "'constraint' is not a field of a model" },
        { "{'variables': [],|'sense': 'max'}", 2, "\"maximize\"" },
        { "{'variables': [{'name': 'x',|'type': 'whole'}]}", 2, "'whole'" },
        { "{'variables': [|{'name': 'x'}]}", 2, "'type' of a variable is missing" },
        { "{'variables': [{'name': 'x', 'type': 'complex',|'magnitud':|[0, 1]}]}", 2, "'magnitud' is not a field" },
        { "{'variables': [{'name': 'x', 'type': 'real',|'im': [0, 1]}]}", 2, "not a field of a real variable" },
        { "{'variables': [{'name': 'x', 'type': 'real',|'re': [0, 1,5]}]}", 2, "decimal comma" },
        { "{'variables': [{'name': 'x', 'type': 'real',|'re': [0, '1']}]}", 2, "Expected a number" },
        { "{'variables': [|{'name': '', 'type': 'real'}]}", 2, "has no name" },
        { $"{{{Variables}, 'objective': {{'linear': [|['x', 1]]}}}}", 2, "found 2 entries" },
        { $"{{{Variables}, 'objective': {{|'conjugateLinear': []}}}}", 2, "not a field of the objective" },
        { $"{{{Variables}, 'constraints': [{{|'uper': 1}}]}}", 2, "'uper' is not a field" },
        { $"{{{Variables}, 'constraints': [|{{'type': 'disc'}}]}}", 2, "'radius' of a disc constraint is missing" },
        { $"{{{Variables}, 'constraints': [|{{'type': 'disc', 'radius': -1}}]}}", 2, "radius of at least 0" },
        { $"{{{Variables}, 'constraints': [|7]}}", 2, "an object for a constraint" },
    };

    [Fact]
    public void EveryFieldMeansWhatTheManualSays()
    {
        var model = ModelFile.Read(TestPaths.Example("every-field.json")).Model;
        Complex[] point = [new(1, 2), new(3, -1), -7, 1, 1];

        // conj(u)·v = 1 - 7i and u·v = 5 + 5i.
        Assert.Equal(2 - 7 - 1 - 7, model.ObjectiveAt(point));
        double[] violations = [0.5 - (-7 + 5), 2 - 1, Math.Sqrt(25 + 20.25) - 1, Math.Atan2(7, 1) - 0.5];
        Assert.Equal(
            violations, model.Constraints.Select(constraint => constraint.Violation(point)), (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [Fact]
    public void FieldsComeInAnyOrderAndRepeatedTermsAddUp()
    {
        var file = Read($"{{'objective': {{'linear': [['x', 1, 2], ['x', 0, 1], ['t', 2, 9]]}}, /* note */ {Variables},}}");
        Assert.Equal(1 - 6 + 10, file.Model.ObjectiveAt(new(1, 2), 5));
    }

    [Fact]
    public void APhaseRangeWithOneEndGetsANote() =>
        Assert.Single(Read("{'variables': [{'name': 'x', 'type': 'complex', 'phase': [null, 1]}]}").Notes);

    [Fact]
    public void EveryModelOfTheApiSurvivesExactly()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 30; trial++)
        {
            var model = RandomModels.Complex(random);
            var copy = Reader.RoundTrip(model, ModelFormat.Json);
            Complex[] point = [.. model.Variables.Select(variable => RandomModels.Value(random, variable))];
            Assert.Equal((model.Name, model.Sense, model.ObjectiveAt(point)), (copy.Name, copy.Sense, copy.ObjectiveAt(point)));
            Assert.Equal(model.Variables.Select(Describe), copy.Variables.Select(Describe));
            Assert.Equal(
                model.Constraints.Select(constraint => (constraint.Name, constraint.Violation(point))),
                copy.Constraints.Select(constraint => (constraint.Name, constraint.Violation(point))));
        }

        static object Describe(Variable v) => (v.Name, v.Kind, v.RealRange, v.ImaginaryRange, v.MagnitudeRange, v.PhaseRange);
    }

    [Theory]
    [InlineData("{'variables': [{'name': 'x', 'type': 'real', 're': [2, 1]}]}")]
    [InlineData("{'variables': [{'name': 'x', 'type': 'complex', 'magnitude': [2, 1]}]}")]
    [InlineData("{'variables': [{'name': 'x', 'type': 'real'}], 'constraints': [{'lower': 2, 'upper': 1}]}")]
    public void CrossedBoundsAreInfeasibleWithANote(string text)
    {
        var file = Reader.Read(text.Replace('\'', '"'), ModelFormat.Json);
        Assert.Contains("at least 2 and at most 1", Assert.Single(file.Notes));
        Assert.Equal(SolveStatus.Infeasible, Solver.Solve(file.Model).Status);
    }

    [Theory]
    [MemberData(nameof(WrongShapes))]
    [InlineData("{'variables': [],|'variables': []}", 2, "occurs twice")]
    [InlineData("{'variables': [|", 2, "truncated")]
    [InlineData("{'variables': []}|{}", 2, "not valid JSON")]
    [InlineData("{'name':|'\\ud800'}", 1, "not valid Unicode")]
    [InlineData("[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", 1, "depth of 32")]
    [InlineData("{'variables': [{'name': 'x', 'type': 'real',|'re': [NaN, 1]}]}", 2, "not JSON numbers")]
    [InlineData("{'variables': [{'name': 'x', 'type': 'real',|'re': [0, 1e999]}]}", 2, "too large")]
    [InlineData("{'variables': [|{'name': 'x', 'type': 'complex', 'phase': [2, 1]}]}", 2, "holds no number")]
    [InlineData("{'variables': [{'name': 'x', 'type': 'real'},|{'name': 'x', 'type': 'real'}]}", 2, "defined twice")]
    [InlineData("{'variables': [], 'objective': {'linear': [|['y', 1, 0]]}}", 2, "no variable 'y'")]
    public void BadFilesAreRefusedByLine(string text, int line, string cause) =>
        Reader.AssertRefused(text.Replace('\'', '"'), ModelFormat.Json, line, cause);

    private static ModelFile Read(string text) => Reader.Read(text.Replace('\'', '"'), ModelFormat.Json);
}
