using System.IO.Compression;
using Cqcqp.Checker;
using Cqcqp.Checker.Format;
using Cqcqp.Core.Proofs;
using Span = Cqcqp.Checker.Arithmetic.Interval;

namespace Cqcqp.Tests.Checker;

/// <summary>A proof taken apart, so that a test can write one by hand or tamper with a real one.</summary>
internal sealed record ProofText(byte[] Model, double Bound, Step[] Steps)
{
    public static ProofText Of(Model model, double bound, params Step[] steps) => new(Solver.EncodeForProof(model), bound, steps);

    /// <summary>Solves a model with a proof, and returns the file.</summary>
    public static (SolveResult Result, byte[] File) Solve(
        Model model, SolveOptions options, IProgress<SolveProgress> progress = null)
    {
        string path = Path.GetTempFileName();
        try
        {
            return (Solver.Solve(model, options with { ProofPath = path }, progress), File.ReadAllBytes(path));
        }
        finally
        {
            File.Delete(path);
        }
    }

    public static ProofText Parse(byte[] file)
    {
        using var content = Cqcqp.Checker.Format.ProofFile.OpenContent(new MemoryStream(file));
        var input = new TokenReader(content, new(file.Length, default));
        var (model, bound) = (input.List(input.Byte), input.End());
        var steps = new List<Step>();
        while (!input.IsAtEnd)
        {
            steps.Add(input.ReadStep());
        }

        return new(model, bound, [.. steps]);
    }

    /// <summary>A well-formed file around any content.</summary>
    public static byte[] Pack(ReadOnlySpan<byte> content)
    {
        using var member = new MemoryStream();
        using (var gzip = new GZipStream(member, CompressionLevel.Fastest, leaveOpen: true))
        {
            gzip.Write(content);
        }

        return [.. "Cqcqp proof\n"u8, .. BitConverter.GetBytes(1), .. BitConverter.GetBytes(24 + member.Length),
            .. member.ToArray()];
    }

    public static ProvenBound Check(byte[] file, Model model = null) =>
        ProofChecker.Check(new MemoryStream(file), model is null ? null : Solver.EncodeForProof(model));

    public static ProofException Refusal(byte[] file, Model model = null) =>
        Assert.Throws<ProofException>(() => Check(file, model));

    public ProofText With(int place, params Step[] steps) =>
        this with { Steps = [.. Steps[..place], .. steps, .. Steps[(place + 1)..]] };

    public byte[] Content()
    {
        var output = new TokenWriter().Whole(Model.Length);
        output.Append(Model);
        output.Number(Bound);
        Array.ForEach(Steps, step => Write(output, step));
        return output.Bytes.ToArray();
    }

    public byte[] ToFile() => Pack(Content());

    /// <summary>The checker's ledger with the model entered, before the first step.</summary>
    public (Ledger Ledger, Verification Verification) Begin()
    {
        var ledger = new Ledger(new(1 << 20, default));
        var model = new ModelReader(new(new MemoryStream(Model), ledger.Budget), ledger).Read();
        ledger.Suppose(model.Cost, Bound);
        return (ledger, new(model, ledger));
    }

    private static void Write(TokenWriter output, Step step)
    {
        TokenWriter Range(Span range) => output.Number(range.Lower).Number(range.Upper);
        TokenWriter Claim(int code, int quantity, Span claim) =>
            output.Whole(code).Whole(quantity).Number(claim.Lower).Number(claim.Upper);
        TokenWriter Each<T>(T[] items, Func<T, TokenWriter> write) => items.Aggregate(output, (_, item) => write(item));
        TokenWriter List<T>(T[] items, Func<T, TokenWriter> write)
        {
            output.Whole(items.Length);
            return Each(items, write);
        }

        void Ascending(int[] places) => output.Wholes([.. places.Zip([0, .. places], (place, before) => place - before)]);
        switch (step)
        {
            case CloseStep:
                output.Whole(0);
                break;
            case SplitStep split:
                output.Whole(1).Whole(split.Quantity).Number(split.Point);
                break;
            case ForgetStep forget:
                output.Whole(2).Whole(forget.Kept);
                break;
            case SumStep sum:
                output.Whole(3);
                List(sum.Terms, term => output.Number(term.Coefficient).Whole(term.First).Whole(term.Second));
                break;
            case PhasorStep phasor:
                output.Whole(4).Whole(phasor.Real).Whole(phasor.Imaginary);
                break;
            case PairStep pair:
                output.Whole(5).Whole(pair.First).Whole(pair.Second);
                break;
            case BasisStep basis:
                output.Whole(6);
                List(basis.Exchanges, exchange => output.Whole(exchange.Entering).Whole(exchange.Leaving));
                break;
            case EvaluateStep evaluate:
                Claim(7, evaluate.Quantity, evaluate.Claim).Wholes(evaluate.Corners);
                break;
            case ShaveStep shave:
                Claim(8, shave.Quantity, shave.Claim).Whole(shave.Row);
                break;
            case CombineStep combine:
                output.Whole(9);
                Ascending([.. combine.Multiples.Select(multiple => multiple.Quantity)]);
                Each(combine.Multiples, multiple => output.Number(multiple.Multiplier));
                Ascending([.. combine.Discs.Select(disc => disc.Phasor)]);
                Each(combine.Discs, disc => output.Number(disc.OfReal).Number(disc.OfImaginary)).Wholes(combine.Squares);
                List(combine.Claims, claim => output.Whole(claim.Multiple).Number(claim.Claim.Lower).Number(claim.Claim.Upper));
                break;
            case TurnStep turn:
                Claim(10, turn.Angle, turn.Arc);
                break;
            case CycleStep cycle:
                Claim(11, cycle.Angle, cycle.Claim).Wholes(cycle.Path);
                break;
            case FlowStep flow:
                Each([12, flow.Hub, flow.Current, flow.Real, flow.Imaginary, flow.Disc, flow.LinearReal, flow.Equation],
                    output.Whole);
                Range(flow.Claim);
                break;
            case CurrentStep current:
                Claim(13, current.Quantity, current.Claim).Whole(current.Flow);
                break;
            case EndsStep ends:
                output.Whole(14).Whole(ends.Coordinate);
                break;
        }
    }
}
