using System.Reflection;
using System.Reflection.Emit;
using System.Text.RegularExpressions;
using Cqcqp.Tests.Support;

namespace Cqcqp.Tests.Core;

/// <summary>Each folder of Core uses only the rows above its own.</summary>
public partial class LayerTests
{
    private const BindingFlags Everything =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    /// <summary>The empty name stands for the options and results beside the project file; Solver is the way in.</summary>
    private static readonly string[][] Rows =
    [
        ["Files", "Modeling"], [""], ["Mathematics"], ["Proofs", "Presolve"], ["Nodes"], ["Heuristics"], ["Tightening"],
        ["Hermitian", "Real", "Dense", "LeastNorm"], ["Search"], ["Solver"],
    ];

    private static readonly Dictionary<short, OpCode> OpCodesByValue =
        typeof(OpCodes).GetFields().Select(field => (OpCode)field.GetValue(null)).ToDictionary(code => code.Value);

    [Fact]
    public void NoFolderUsesOneBesideOrBelowIt() => Assert.Empty(Violations(Rows));

    [Fact]
    public void AnotherOrderIsRefused()
    {
        var violations =
            Violations([.. Rows[..4], ["Nodes", "Heuristics", "Tightening", .. Rows[7]], .. Rows[8..]]);
        Assert.Contains("Hermitian.PolarObbtRound uses Tightening.ObbtPlan", violations);
        Assert.Contains("Real.BoxTightener uses Tightening.ObbtSweep", violations);
    }

    private static SortedSet<string> Violations(string[][] rows)
    {
        var folders = FoldersOfTypes();
        int RowOf(string folder) => Array.FindIndex(rows, row => row.Contains(folder)) is >= 0 and int row
            ? row
            : throw new InvalidOperationException($"The folder {folder} has no place in the order.");
        var violations = new SortedSet<string>();
        foreach (var type in typeof(Solver).Assembly.GetTypes().Where(type => folders.ContainsKey(Name(type))))
        {
            foreach (string used in UsedBy(type).SelectMany(WithArguments).Select(Name).Where(folders.ContainsKey))
            {
                var (from, to) = (folders[Name(type)], folders[used]);
                if (from != to && RowOf(to) >= RowOf(from))
                {
                    violations.Add($"{from}.{Name(type).Split('.')[^1]} uses {to}.{used.Split('.')[^1]}");
                }
            }
        }

        return violations;
    }

    /// <summary>Public types share one namespace, so the source says where each type lives.</summary>
    private static Dictionary<string, string> FoldersOfTypes()
    {
        string core = Path.Combine(TestPaths.Root, "Cqcqp.Core");
        var folders = new Dictionary<string, string>();
        foreach (string file in Directory.EnumerateFiles(core, "*.cs", SearchOption.AllDirectories))
        {
            string[] path = Path.GetRelativePath(core, file).Split(Path.DirectorySeparatorChar);
            string source = path[0] is "obj" or "bin" ? "" : File.ReadAllText(file);
            foreach (Match type in Declaration().Matches(source))
            {
                string name = $"{Namespace().Match(source).Groups[1]}.{type.Groups[1]}";
                folders[name] = path is ["Solver.cs"] ? "Solver" : path.Length > 1 ? path[0] : "";
            }
        }

        return folders;
    }

    private static string Name(Type type) =>
        type.DeclaringType is { } outer ? Name(outer) : $"{type.Namespace}.{type.Name.Split('`')[0]}";

    private static IEnumerable<Type> WithArguments(Type type) =>
        type.HasElementType
            ? WithArguments(type.GetElementType())
            : type.GenericTypeArguments.SelectMany(WithArguments).Append(type);

    private static IEnumerable<Type> UsedBy(Type type)
    {
        MethodBase[] methods = [.. type.GetMethods(Everything), .. type.GetConstructors(Everything)];
        return
        [
            type.BaseType ?? type,
            .. type.GetInterfaces(),
            .. type.GetFields(Everything).Select(field => field.FieldType),
            .. methods.OfType<MethodInfo>().Select(method => method.ReturnType),
            .. methods.SelectMany(method => method.GetParameters()).Select(parameter => parameter.ParameterType),
            .. methods.SelectMany(UsedInBody),
        ];
    }

    private static IEnumerable<Type> UsedInBody(MethodBase method)
    {
        byte[] code = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        for (int place = 0; place < code.Length;)
        {
            var operation = OpCodesByValue[code[place] == 0xFE ? (short)(0xFE00 | code[place + 1]) : code[place]];
            place += operation.Size;
            if (operation.OperandType is OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineType
                or OperandType.InlineTok)
            {
                var member = method.Module.ResolveMember(
                    BitConverter.ToInt32(code, place),
                    method.DeclaringType.GetGenericArguments(),
                    method.IsGenericMethod ? method.GetGenericArguments() : null);
                yield return member as Type ?? member.DeclaringType;
            }

            place += operation.OperandType switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 * (1 + BitConverter.ToInt32(code, place)),
                _ => 4,
            };
        }
    }

    [GeneratedRegex(@"^(?:internal|public) (?:\w+ )*?(?:record struct|record|class|struct|interface|enum) (\w+)",
        RegexOptions.Multiline)]
    private static partial Regex Declaration();

    [GeneratedRegex(@"^namespace (\S+);", RegexOptions.Multiline)]
    private static partial Regex Namespace();
}
