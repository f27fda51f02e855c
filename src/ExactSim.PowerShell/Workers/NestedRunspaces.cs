using System.Management.Automation.Language;

namespace ExactSim.PowerShell.Workers;

/// <summary>Finds the script blocks that a shard sends on to a runspace of their own, where PowerShell itself gives $using: its meaning.</summary>
internal static class NestedRunspaces
{
    /// <summary>The parameters with which Invoke-Command leaves the caller's runspace.</summary>
    private static readonly string[] RemoteTargets =
        ["Session", "ComputerName", "Cn", "HostName", "SSHConnection", "ConnectionUri", "Uri", "VMId", "VMName", "ContainerId"];

    /// <summary>The blocks that are written in such a command, or are assigned to a variable that it names.</summary>
    public static HashSet<Ast> BlocksIn(ScriptBlockAst script)
    {
        HashSet<Ast> blocks = [];
        HashSet<string> followed = new(StringComparer.OrdinalIgnoreCase);
        AssignmentStatementAst[] assignments = [.. All<AssignmentStatementAst>(script)];
        Queue<Ast> sources = new(All<CommandAst>(script).Where(command => Sends(command, script)).SelectMany(SentBy));
        while (sources.TryDequeue(out Ast? source))
        {
            blocks.UnionWith(Outermost<ScriptBlockExpressionAst>(source));
            foreach (string name in Outermost<VariableExpressionAst>(source).Select(variable => variable.VariablePath.UserPath).Where(followed.Add))
            {
                foreach (AssignmentStatementAst assignment in assignments.Where(assignment => Names(assignment.Left, name)))
                {
                    // The output of a command is not the block that the command was given.
                    if (!Outermost<CommandAst>(assignment.Right).Any())
                    {
                        sources.Enqueue(assignment.Right);
                    }
                }
            }
        }

        return blocks;
    }

    public static IEnumerable<T> All<T>(Ast tree) => tree.FindAll(node => node is T, searchNestedScriptBlocks: true).Cast<T>();

    /// <summary>Whether a variable of this name stands anywhere in some syntax.</summary>
    public static bool Names(Ast tree, string name) =>
        All<VariableExpressionAst>(tree).Any(variable => variable.VariablePath.UserPath.Equals(name, StringComparison.OrdinalIgnoreCase));

    private static IEnumerable<T> Outermost<T>(Ast tree) => tree.FindAll(node => node is T, searchNestedScriptBlocks: false).Cast<T>();

    private static bool Sends(CommandAst command, ScriptBlockAst script)
    {
        string[] parameters = [.. command.CommandElements.OfType<CommandParameterAst>().Select(parameter => parameter.ParameterName)];
        bool isSplatted = command.CommandElements.Any(element => element is VariableExpressionAst { Splatted: true });
        bool Has(string name) => Array.Exists(parameters, given => given.Length > 1 && name.StartsWith(given, StringComparison.OrdinalIgnoreCase))
            || (isSplatted && All<StringConstantExpressionAst>(script).Any(key => key.Value.Equals(name, StringComparison.OrdinalIgnoreCase)));

        return command.GetCommandName()?.Split('\\')[^1].ToUpperInvariant() switch
        {
            "START-JOB" or "SAJB" or "START-THREADJOB" or "INVOKE-DISTRIBUTEDSIMULATION" => true,
            "FOREACH-OBJECT" or "FOREACH" or "%" => Has("Parallel"),
            "INVOKE-COMMAND" or "ICM" => Array.Exists(RemoteTargets, Has) || HasPositionalTarget(command),
            _ => false,
        };
    }

    // As in Invoke-Command $session { ... } and Invoke-Command $session -ScriptBlock { ... }.
    private static bool HasPositionalTarget(CommandAst command) => command.CommandElements.Skip(1).ToArray() switch
    {
        [CommandParameterAst or ScriptBlockExpressionAst, ..] => false,
        [_, CommandParameterAst next, ..] => "ScriptBlock".StartsWith(next.ParameterName, StringComparison.OrdinalIgnoreCase),
        var arguments => arguments.Length > 1,
    };

    /// <summary>The arguments that may be the block. Those that are data for it are worked out here.</summary>
    private static IEnumerable<Ast> SentBy(CommandAst command)
    {
        static bool IsData(CommandElementAst element) => element is CommandParameterAst parameter && Array.Exists(
            ["ArgumentList", "Args", "InputObject"], name => name.StartsWith(parameter.ParameterName, StringComparison.OrdinalIgnoreCase));

        return command.CommandElements.Zip(command.CommandElements.Skip(1))
            .Where(pair => !IsData(pair.Second) && !(IsData(pair.First) && pair.First is CommandParameterAst { Argument: null }))
            .Select(pair => pair.Second);
    }
}
