using System.Management.Automation;
using System.Management.Automation.Language;
using System.Text;

namespace ExactSim.PowerShell.Workers;

/// <summary>The text of the user's script block, read for its parameters and its $using: variables.</summary>
internal sealed class ShardScript
{
    private readonly string text;
    private readonly ScriptBlockAst tree;

    public ShardScript(string text)
    {
        this.text = text;
        tree = Parser.ParseInput(text, out _, out _);
    }

    public IEnumerable<string> ParameterNames => tree.ParamBlock?.Parameters.Select(parameter => parameter.Name.VariablePath.UserPath) ?? [];

    /// <summary>The coordinator's variables that the script block asks for.</summary>
    public IEnumerable<string> UsingNames => Usings().Select(use => use.Name).Distinct(StringComparer.OrdinalIgnoreCase);

    /// <summary>The ordinary variable that stands for $using:name on a worker.</summary>
    public static string StandIn(string name) => $"__using_{name.Replace(":", "__", StringComparison.Ordinal)}";

    /// <summary>Makes the script block. Only the names of variables change, so no value is ever read as code.</summary>
    public ScriptBlock Compile()
    {
        var source = new StringBuilder(text);
        foreach ((string name, VariableExpressionAst variable) in Usings().OrderByDescending(use => use.Variable.Extent.StartOffset))
        {
            string renamed = variable.Splatted ? $"@{StandIn(name)}" : $"${{{CodeGeneration.EscapeVariableName(StandIn(name))}}}";
            source.Remove(variable.Extent.StartOffset, variable.Extent.Text.Length).Insert(variable.Extent.StartOffset, renamed);
        }

        return ScriptBlock.Create(source.ToString());
    }

    private IEnumerable<(string Name, VariableExpressionAst Variable)> Usings() =>
        from use in tree.FindAll(node => node is UsingExpressionAst, searchNestedScriptBlocks: true)
        let variable = UsingExpressionAst.ExtractUsingVariable((UsingExpressionAst)use)
        select (variable.VariablePath.UserPath, variable);
}
