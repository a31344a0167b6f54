namespace Cqcqp.Cli.Options;

/// <summary>A command, or the set of commands that take an option.</summary>
[Flags]
internal enum Verb
{
    Solve = 1,
    Relax = 2,
    Local = 4,
    Check = 8,
    Convert = 16,
    Runs = Solve | Relax | Local,
    All = Runs | Check | Convert,
}
