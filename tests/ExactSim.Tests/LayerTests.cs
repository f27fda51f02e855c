using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace ExactSim.Tests;

/// <summary>Holds the core's folders, and those within each subject, to their order in the architecture page.</summary>
public class LayerTests
{
    private static readonly string Core = FromRoot("src/ExactSim");

    /// <summary>The folders that the page lists, in its order, as paths from the core.</summary>
    private static readonly List<string> Listed =
        [.. Regex.Matches(File.ReadAllText(FromRoot("docs/architecture.md")), @"`([A-Z][\w/]+)/`").Select(row => row.Groups[1].Value).Distinct()];

    public static TheoryData<string> Parents =>
    [
        "",
        .. Directory.GetDirectories(Core, "*", SearchOption.AllDirectories)
            .Where(folder => Directory.GetDirectories(folder).Length > 1)
            .Select(folder => $"{Path.GetRelativePath(Core, folder).Replace('\\', '/')}/"),
    ];

    [Theory]
    [MemberData(nameof(Parents))]
    public void NoFolderUsesALaterOne(string parent)
    {
        List<string> order = Listed.FindAll(folder => Regex.IsMatch(folder, $@"^{parent}\w+$"));
        Assert.Equal(Directory.GetDirectories(Path.Combine(Core, parent)).Select(folder => parent + Path.GetFileName(folder)).Order(), order.Order());
        Dictionary<string, string>[] code = [.. order.Select(CodeIn)];
        string[][] names = [.. order.Select((folder, i) => parent == "" ? [$"ExactSim.{folder}"] : TypesOf(code[i].Values))];
        Assert.Empty(
            from layer in Enumerable.Range(0, order.Count)
            from file in code[layer]
            from name in names[(layer + 1)..].SelectMany(later => later)
            where file.Value.Contains(name, StringComparison.Ordinal) && Uses(file.Value, name)
            select $"{file.Key} uses {name}");
    }

    // Public types keep their namespaces, so within a subject a use shows only by the type's name. A member of the same name is no use of it.
    private static bool Uses(string code, string type) =>
        Regex.IsMatch(code, $@"(?<![\w.]){Regex.Escape(type)}(\.\w|<|\[\]|\?? \w+[,;)]|\?? \w+ [={{]|\?? \w+\(|;)|new {Regex.Escape(type)}\b")
        && !Regex.IsMatch(code, $@"[\w>\]?] {Regex.Escape(type)}( {{| =>| =|[,)])");

    private static string[] TypesOf(IEnumerable<string> files) =>
    [
        .. from code in files
           from type in Regex.Matches(code, @"(?m)^(?:public|internal) (?:[a-z]+ )*(?:class|struct|record|interface|enum) ([A-Z]\w*)")
           select type.Groups[1].Value,
    ];

    // Each file, without its comments.
    private static Dictionary<string, string> CodeIn(string folder) => Directory
        .GetFiles(Path.Combine(Core, folder), "*.cs", SearchOption.AllDirectories)
        .ToDictionary(file => Path.GetRelativePath(Core, file), file => Regex.Replace(File.ReadAllText(file), @"(?m)^\s*//.*$", ""));

    private static string FromRoot(string path, [CallerFilePath] string here = "") =>
        Path.GetFullPath(Path.Combine(Path.GetDirectoryName(here), "../..", path));
}
