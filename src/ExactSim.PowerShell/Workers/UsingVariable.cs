using System.Management.Automation.Language;

namespace ExactSim.PowerShell.Workers;

/// <summary>One $using: in a shard's script block.</summary>
/// <param name="Variable">The variable's syntax.</param>
/// <param name="Receiver">The outermost block around it that goes to a runspace of its own; null if it is read in the shard's.</param>
internal sealed record UsingVariable(VariableExpressionAst Variable, Ast? Receiver)
{
    /// <summary>Variables that the worker, or PowerShell itself, sets for the block.</summary>
    private static readonly string[] Automatic = ["Seed", "Skip", "Count", "_", "PSItem", "args", "input", "this", "PSBoundParameters", "Matches", "PWD"];

    /// <summary>Variables that the worker has too, with values of its own that cannot be set.</summary>
    private static readonly string[] Fixed = ["PSScriptRoot", "PSCommandPath", "HOME"];

    public string Name => Variable.VariablePath.UserPath;

    /// <summary>Whether a nested runspace gets the coordinator's value under its own name, as an outer scope would give it in a direct run.</summary>
    public bool IsInherited => Receiver is not null && Variable.VariablePath.IsUnqualified && !Has(Fixed) && !IsLocal;

    /// <summary>Whether it always means the coordinator's value, which then travels under another name.</summary>
    public bool IsRenamed => Receiver is null || (!IsInherited && !IsLocal && !IsAssignedAnywhere && !IsFunction);

    /// <summary>Whether it is sure to be the shard's own variable: a parameter, a loop's, or assigned on every way to the nested block.</summary>
    private bool IsLocal => Has(Automatic) || Ancestry(Receiver).Any(node => node.Parent switch
    {
        ScriptBlockAst block => Declares(block.ParamBlock?.Parameters),
        FunctionDefinitionAst function => Declares(function.Parameters),
        ForEachStatementAst loop => NestedRunspaces.Names(loop.Variable, Name),
        NamedBlockAst block => block.Statements.TakeWhile(statement => statement != node).Any(Sets),
        StatementBlockAst block => block.Statements.TakeWhile(statement => statement != node).Any(Sets),
        _ => false,
    });

    private bool IsAssignedAnywhere =>
        NestedRunspaces.All<AssignmentStatementAst>(Ancestry(Variable).Last()).Any(assignment => NestedRunspaces.Names(assignment.Left, Name));

    /// <summary>The caller's functions do not travel, so this one is the block's.</summary>
    private bool IsFunction => "function".Equals(Variable.VariablePath.DriveName, StringComparison.OrdinalIgnoreCase);

    /// <summary>A node, and then all that enclose it.</summary>
    public static IEnumerable<Ast> Ancestry(Ast? node)
    {
        for (; node is not null; node = node.Parent)
        {
            yield return node;
        }
    }

    private bool Has(string[] names) => names.Contains(Name, StringComparer.OrdinalIgnoreCase);

    private bool Declares(IEnumerable<ParameterAst>? parameters) => parameters?.Any(parameter => NestedRunspaces.Names(parameter.Name, Name)) ?? false;

    private bool Sets(StatementAst statement) => statement is AssignmentStatementAst { Operator: TokenKind.Equals } assignment && IsTarget(assignment.Left);

    private bool IsTarget(ExpressionAst left) => left switch
    {
        VariableExpressionAst => NestedRunspaces.Names(left, Name),
        AttributedExpressionAst typed => IsTarget(typed.Child),
        ArrayLiteralAst several => several.Elements.Any(IsTarget),
        _ => false,
    };
}
