namespace Cqcqp.Tests.Support;

/// <summary>Finds the checkout, and the optional benchmark data beside it.</summary>
internal static class TestPaths
{
    public static string Root { get; } = FindRoot();

    public static bool HasData => Directory.Exists(Data());

    public static string Data(params string[] parts) => Path.GetFullPath(Path.Combine([Root, "..", "shared", "data", .. parts]));

    public static string Example(string name) => Path.Combine(Root, "examples", name);

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Cqcqp.sln")))
        {
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the checkout.");
        }

        return folder.FullName;
    }
}
