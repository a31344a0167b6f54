namespace Cqcqp.Cli.Options;

/// <summary>The words for each choice, on the command line and in results, in the order of its enumeration.</summary>
internal static class Choices
{
    public static string[] Verbs => ["solve", "relax", "local", "check", "convert"];

    public static string[] Relaxations => ["auto", "sdp", "rlt", "cvi"];

    public static string[] BranchingRules => ["auto", "mvwb", "mvsb", "rbeb"];

    public static string[] Presets => ["default", "paper"];

    public static string[] Objectives => ["cost", "losses"];

    public static string[] FlowLimits => ["s", "p", "i"];

    public static string[] Formats => ["matpower", "json", "boxqp", "lp", "mps", "qplib", "nl", "sdpa"];

    public static string Switch(bool? state) => state is null ? "auto" : state.Value ? "on" : "off";
}
