using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace ExactSim.Tests;

/// <summary>Holds the core's folders to their order in the architecture page.</summary>
public class LayerTests
{
    [Fact]
    public void NoFolderUsesALaterOne()
    {
        string page = File.ReadAllText(FromRoot("docs/architecture.md"));
        List<string> order = [.. Regex.Matches(page, @"(?m)^\| `(\w+)/` \|").Select(row => row.Groups[1].Value)];
        Assert.Equal(Directory.GetDirectories(FromRoot("src/ExactSim")).Select(Path.GetFileName).Order(), order.Order());
        Assert.Empty(
            from folder in order
            from file in Directory.GetFiles(FromRoot($"src/ExactSim/{folder}"), "*.cs", SearchOption.AllDirectories)
            from use in Regex.Matches(File.ReadAllText(file), @"\bExactSim\.(\w+)")
            where order.IndexOf(use.Groups[1].Value) > order.IndexOf(folder)
            select $"{file} uses {use.Value}");
    }

    private static string FromRoot(string path, [CallerFilePath] string here = "") => Path.Combine(Path.GetDirectoryName(here), "../..", path);
}
