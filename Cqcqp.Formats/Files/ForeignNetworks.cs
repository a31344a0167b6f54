using System.Text;

namespace Cqcqp.Formats.Files;

/// <summary>Recognises the network files of other programs, so that a refusal can say how to export them.</summary>
internal static class ForeignNetworks
{
    private const string Pandapower =
        "This is a pandapower network. Export it with pandapower.converter.to_mpc(net, 'case.mat', init='flat'), "
        + "and give that file.";

    /// <summary>The refusal for a file that could not be read; null when it is of no known program.</summary>
    public static InputFileException? Refusal(ReadOnlySpan<byte> bytes, string name)
    {
        // Without its zeros, the ASCII in UTF-16 reads as in any other encoding.
        string text = Encoding.Latin1.GetString(bytes).Replace("\0", "");
        string? cause = Has("pandapowerNet") || (Has("res_bus") && Has("ext_grid")) ? Pandapower
            : Has("\"per_unit\"") && Has("\"bus\"")
                ? "This is a PowerModels network. Export it with export_matpower(\"case.m\", data), and give that file."
            : Has("def ") && (Has("[\"bus\"]") || Has("['bus']"))
                ? "This is a PYPOWER case. Export it with scipy.io.savemat('case.mat', {'mpc': ppc}), and give that file."
            : Has("\"caseid\"") && Has("\"network\"")
                ? "This is a PSS/E network in the RAWX format. Save it from PSS/E as a .raw file, and give that file."
            : null;
        return cause is null ? null : new(name, null, cause);

        bool Has(string word) => text.Contains(word, StringComparison.Ordinal);
    }
}
