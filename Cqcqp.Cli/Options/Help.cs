using System.Numerics;
using System.Text;
using Cqcqp.Cli.Terminal;
using Cqcqp.Numerics.Dense;

namespace Cqcqp.Cli.Options;

/// <summary>The text of <c>--help</c>.</summary>
internal static class Help
{
    private const int NameWidth = 33;
    private const int BitsPerDouble = 64;

    private const string Commands = """
          cqcqp solve FILE...            Find a global optimum and prove it
          cqcqp relax FILE...            Solve the relaxation once, for a bound
          cqcqp local FILE...            Run the local solver alone
          cqcqp check FILE RESULT.json   Recheck a result's point, and its --proof
          cqcqp convert FILE OUT         Write .json, .lp, .m, or a relaxation (.dat-s)
          cqcqp STUB -AMPL [key=value]   Solve for Pyomo, JuMP or AMPL (-= lists keys)
          cqcqp --help | --version
        """;

    private const string Formats = """
          matpower (.m, .mat, PSS/E's .raw), json, boxqp (.in), lp, mps (.mps, .qps),
          qplib, nl, sdpa (.dat-s); each may be compressed (.gz)
        """;

    private const string Examples = """
          cqcqp solve examples/trapped.m --report trapped.html
          cqcqp solve case118.m --gap 1e-3 --time-limit 60 --json result.json
          cqcqp check case118.m result.json
          cqcqp solve case118.m --json result.json --proof result.proof
          cqcqp check case118.m result.json --proof result.proof
          cqcqp relax cases/*.m --relaxation sdp --csv bounds.csv
          cqcqp solve hard.lp --checkpoint hard.ckpt
          cqcqp solve hard.lp --checkpoint hard.ckpt --resume hard.ckpt
        """;

    private const string ExitStatuses = """
          0 a run ended with a status, 1 a failed check or audit or a fault of the tool,
          2 bad usage or a refused file, 130 Ctrl-C, 143 SIGTERM
        """;

    public static string Render(Channel channel)
    {
        var text = new StringBuilder($"{Tool.NameAndVersion}: proven global optima of nonconvex quadratic programs\n");
        Section("Usage", Commands);
        Section("Examples", Examples);
        Section("Search", Lines(OptionTable.Search));
        Section("Input", Lines(OptionTable.Input));
        Section("Output", Lines(OptionTable.Output));
        Section("Long runs", Lines(OptionTable.LongRuns));
        Section("MATPOWER cases", Lines(OptionTable.Power));
        Section("Formats", Formats);
        Section("Exit status", ExitStatuses);
        Section("This build", VectorWidths());
        return text.ToString();

        void Section(string title, string body) =>
            text.Append('\n').Append(channel.Paint(Style.Bold, title)).Append('\n').Append(body).Append('\n');
    }

    /// <summary>The dense kernels choose their own width; the sparse and batched ones have that of Vector&lt;T&gt;.</summary>
    private static string VectorWidths() =>
        $"  {BitsPerDouble * Kernels.Best.Width}-bit vectors in dense kernels, "
        + $"{BitsPerDouble * Vector<double>.Count}-bit in sparse and batched ones";

    private static string Lines(OptionSpec[] options) =>
        string.Join('\n', options.Select(option => $"  {option.Name + " " + option.Value,-NameWidth} {option.Help}"));
}
