using System.Numerics;
using Cqcqp.Bench.Verification.Generators;
using Cqcqp.Checker;

namespace Cqcqp.Bench.Verification.Properties;

/// <summary>
/// The independent checker accepts the proof of every solve, whatever its model and options, and however it ends.
/// </summary>
internal static class ProofClaims
{
    private const string Closed = "closed";
    private const string Split = "split";
    private const string Infeasible = "infeasible";

    public static Claim[] All =>
    [
        new("proof-polar", 40, draw => OfSketch(draw, Family.Polar), Closed, Split, "binary", "disc", "wide arc"),
        new("proof-boxed", 20, draw => OfSketch(draw, Family.Boxed), Closed),
        new("proof-real", 30, draw => OfSketch(draw, Family.Real), Closed, Split, "binary"),
        new("proof-mixed", 20, draw => OfSketch(draw, Family.Mixed), Closed),
        new("proof-networks", 15, draw => Prove(draw, Networks.Planted(draw, draw.Integer(2, 6), draw.Chance(0.3))), Closed),
        new("proof-overloaded-networks", 8, draw => Prove(draw, (Networks.Overloaded(draw, draw.Integer(2, 8)), null)),
            Infeasible),
        new("proof-chains", 10, OfChain),
        new("proof-ordinary-models", 60, OfOrdinaryModel, Closed),
    ];

    /// <summary>In any units, and with a row that may have been moved out of reach.</summary>
    private static void OfSketch(Draw draw, Family family)
    {
        var (sketch, planted) = Sketches.Planted(draw, family, size: family == Family.Polar ? 4 : 3);
        if (sketch.Conditions is [{ Shape: Shape.RealPart or Shape.Box } first, ..] && draw.Chance(0.2))
        {
            double start = Sketch.Evaluate(first.Terms, planted).Real + draw.Between(0.5, 3);
            sketch = sketch with { Conditions = [first with { First = new(start, start + 1) }, .. sketch.Conditions[1..]] };
            Prove(draw, (sketch.ToModel(), null));
        }
        else
        {
            var disguise = draw.Chance(0.3) ? SearchClaims.AnyDisguise(draw, sketch) : null;
            Prove(draw, disguise is null ? (sketch.ToModel(), planted) : (sketch.ToModel(disguise), null));
        }
    }

    /// <summary>Currents of zero along a recurrence or a feeder, where intervals widen with each elimination.</summary>
    private static void OfChain(Draw draw)
    {
        var builder = new ModelBuilder();
        var v = builder.AddComplexVector("v", draw.Integer(4, 24), magnitude: draw.OneOf<Interval>((1, 1), (0.9, 1.1)));
        var typical = draw.Between(0.5, 3) + (draw.Integer(0, 1) * draw.Number());
        int hub = draw.Integer(0, 2);
        double spread = draw.OneOf(0, 0.3);
        for (int k = 0; k + 2 < v.Count; k++)
        {
            var (left, right) = (typical + (spread * draw.Number()), hub == 1 ? typical : -Complex.One);
            var current = (left * (v[k + 1] - v[k + 2])) + (right * (v[k + 1] - v[k]));
            builder.AddEquality($"link{k}", v[k + hub] * current.Conjugate(), 0);
        }

        builder.Minimize((draw.Number() * v[0] * v[^1].Conjugate()).Real);
        Prove(draw, (builder.Build(), null), new() { NodeLimit = 2, Threads = 1 });
    }

    private static void OfOrdinaryModel(Draw draw)
    {
        int kind = draw.Integer(0, 5);
        var (model, point) = kind switch
        {
            0 => OrdinaryModels.FixedCharges(draw),
            1 or 2 => OrdinaryModels.LinearProgram(draw, isInfeasible: kind == 2),
            3 => OrdinaryModels.LeastSquares(draw),
            4 => OrdinaryModels.HiddenConvexity(draw),
            _ => OrdinaryModels.WithoutBounds(draw),
        };
        Prove(draw, (model, kind == 2 ? null : point));
    }

    public static void Prove(Draw draw, (Model Model, Complex[]? Point) planted, SolveOptions? options = null)
    {
        var model = draw.NoteModel("model", planted.Model);
        options ??= draw.Chance(0.5) ? SearchClaims.AnyOptions(draw) : new() { NodeLimit = 100, Threads = 1 };
        draw.Note(
            "options", (options.Preset, options.Relaxation, options.Branching, options.Gap, options.NodeLimit, options.Seed));
        string path = Path.GetTempFileName();
        try
        {
            var result = Solver.Solve(model, options with { ProofPath = path });
            using var file = File.OpenRead(path);
            Compare(draw, result, ProofChecker.Check(file, Solver.EncodeForProof(model)));
            double cost = planted.Point is null ? double.PositiveInfinity : model.Sign * model.Check(planted.Point).Objective;
            double bound = result.Status == SolveStatus.Infeasible ? double.PositiveInfinity
                : model.Sign * result.Bound ?? double.NegativeInfinity;
            Require.AtMost(bound, cost, 1e-8 * (1 + Math.Abs(cost)), "The proven bound, against the known point");
        }
        catch (ModelException error) when (error.Message.Contains("needs", StringComparison.Ordinal))
        {
            draw.Label("refused");
        }
        finally
        {
            File.Delete(path);
        }
    }

    private static void Compare(Draw draw, SolveResult result, ProvenBound proven)
    {
        Require.That(
            proven.IsInfeasible == (result.Status == SolveStatus.Infeasible), $"The proof disagrees with {result.Status}.");
        Require.That(result.Bound is not double bound || proven.Implies(bound), $"{proven.Bound} is proven, not {result.Bound}.");
        draw.Label(Closed, result.Status == SolveStatus.Optimal);
        draw.Label(Infeasible, proven.IsInfeasible);
        draw.Label(Split, proven.Cases > 1);
        draw.Label(
            "default left open", result.Options.NodeLimit > 12 && result.Status is SolveStatus.NodeLimit or SolveStatus.Stalled);
    }
}
