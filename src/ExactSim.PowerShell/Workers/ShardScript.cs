using System.Management.Automation;
using System.Management.Automation.Language;
using System.Text;

namespace ExactSim.PowerShell.Workers;

/// <summary>
/// The text of the user's script block, read for its parameters and its $using: variables. Those that the shard reads itself become ordinary
/// variables. Those in a nested job or parallel loop stay $using:, and so mean what they mean when the block is run directly.
/// </summary>
internal sealed class ShardScript
{
    /// <summary>A variable that is set in the shard's runspace alone.</summary>
    public const string Marker = "__shard";

    /// <summary>Begins each inner block that reads an ordinary variable in place of $using:. In another runspace that would be null, in silence.</summary>
    private const string Guard = $"if (-not ${Marker}) {{ throw 'A script block with $using: has left the shard by a way that cannot be followed. "
        + "Write the block in the command that runs it, such as ForEach-Object -Parallel, or have it read an ordinary variable.' }; ";

    private readonly string text;
    private readonly ScriptBlockAst tree;
    private readonly UsingVariable[] usings;

    public ShardScript(string text)
    {
        this.text = text;
        tree = Parser.ParseInput(text, out _, out _);
        HashSet<Ast> sent = NestedRunspaces.BlocksIn(tree);
        usings =
        [
            .. from use in NestedRunspaces.All<UsingExpressionAst>(tree)
               select new UsingVariable(UsingExpressionAst.ExtractUsingVariable(use), UsingVariable.Ancestry(use).LastOrDefault(sent.Contains)),
        ];
    }

    public IEnumerable<string> ParameterNames => tree.ParamBlock?.Parameters.Select(parameter => parameter.Name.VariablePath.UserPath) ?? [];

    /// <summary>The coordinator's variables that the script block must have.</summary>
    public IEnumerable<string> RequiredNames => NamesOf(use => use.IsRenamed);

    /// <summary>Those that a nested runspace is given, unless the script block sets its own of the same name first.</summary>
    public IEnumerable<string> InheritedNames => NamesOf(use => use.IsInherited);

    public bool HasNestedUsing => Array.Exists(usings, use => use.Receiver is not null);

    /// <summary>The ordinary variable that stands for $using:name on a worker.</summary>
    public static string StandIn(string name) => $"__using_{name.Replace(":", "__", StringComparison.Ordinal)}";

    /// <summary>Makes the script block. Only names change and fixed text is added, so no value is ever read as code.</summary>
    public ScriptBlock Compile()
    {
        IEnumerable<Edit> edits = usings.Where(use => use.IsRenamed).Select(Rename).Concat(usings.Select(GuardFor).OfType<Edit>().Distinct());
        var source = new StringBuilder(text);
        foreach (Edit edit in edits.OrderByDescending(edit => edit.Start).ThenByDescending(edit => edit.Length))
        {
            source.Remove(edit.Start, edit.Length).Insert(edit.Start, edit.Text);
        }

        return ScriptBlock.Create(source.ToString());
    }

    private static Edit Rename(UsingVariable use)
    {
        string name = (use.Receiver is null ? "" : "using:") + StandIn(use.Name);
        string renamed = use.Variable.Splatted ? $"@{name}" : $"${{{CodeGeneration.EscapeVariableName(name)}}}";
        return new Edit(use.Variable.Extent.StartOffset, use.Variable.Extent.Text.Length, renamed);
    }

    private Edit? GuardFor(UsingVariable use) =>
        use.Receiver is null && UsingVariable.Ancestry(use.Variable).OfType<NamedBlockAst>().FirstOrDefault() is { Statements: [var first, ..] } block
        && block.Parent != tree
            ? new Edit(first.Extent.StartOffset, 0, Guard)
            : null;

    private IEnumerable<string> NamesOf(Func<UsingVariable, bool> isWanted) =>
        usings.Where(isWanted).Select(use => use.Name).Distinct(StringComparer.OrdinalIgnoreCase);

    private sealed record Edit(int Start, int Length, string Text);
}
