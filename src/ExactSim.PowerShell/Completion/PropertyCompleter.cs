using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;
using ExactSim.PowerShell.Binding;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Completion;

/// <summary>
/// Completes the names of the input's properties: from a variable's first row, a CSV file's header or a cmdlet's output type.
/// It runs none of the user's pipeline.
/// </summary>
internal sealed class PropertyCompleter : IArgumentCompleter
{
    public IEnumerable<CompletionResult> CompleteArgument(
        string commandName, string parameterName, string wordToComplete, CommandAst commandAst, IDictionary fakeBoundParameters)
    {
        var engine = (EngineIntrinsics)ScriptBlock.Create("$ExecutionContext").Invoke()[0].BaseObject;
        IEnumerable<CommandBaseAst> upstream = (commandAst.Parent as PipelineAst)?.PipelineElements.TakeWhile(element => element != commandAst).Reverse() ?? [];
        IEnumerable<string>? piped = upstream.Select(element => Names(element, engine)).FirstOrDefault(names => names is not null);
        return Suggestions.Starting(wordToComplete, piped ?? OfValue(fakeBoundParameters["InputObject"] ?? fakeBoundParameters["Data"]));
    }

    /// <summary>Null for a command that passes its input on.</summary>
    private static IEnumerable<string>? Names(CommandBaseAst element, EngineIntrinsics engine)
    {
        if (element is not CommandAst call || call.GetCommandName() is not { } name)
        {
            return element is CommandExpressionAst { Expression: VariableExpressionAst variable }
                ? OfValue(engine.SessionState.PSVariable.GetValue(variable.VariablePath.UserPath))
                : [];
        }

        CommandInfo? command = engine.InvokeCommand.GetCommand(name, CommandTypes.Alias | CommandTypes.Function | CommandTypes.Cmdlet);
        command = (command as AliasInfo)?.ResolvedCommand ?? command;
        Dictionary<string, ParameterBindingResult> bound = new(StaticParameterBinder.BindCommand(call).BoundParameters, StringComparer.OrdinalIgnoreCase);
        return command?.Name switch
        {
            "Where-Object" or "Sort-Object" or "Select-Object" or "Tee-Object" => null,
            "Import-Csv" => (bound.GetValueOrDefault("Path") ?? bound.GetValueOrDefault("LiteralPath"))?.ConstantValue is string path ? OfFile(path) : [],
            _ when bound.ContainsKey("AsArray") => [],
            _ => (bound.ContainsKey("Summary") ? typeof(Estimate) : command?.OutputType.FirstOrDefault()?.Type) is { } type && type != typeof(PSObject)
                ? type.GetProperties().Select(property => property.Name)
                : [],
        };
    }

    private static string[] OfFile(string path) =>
        OfValue(ScriptBlock.Create("try { Import-Csv -LiteralPath $args[0] 3> $null | Select-Object -First 1 } catch { }").Invoke(path));

    // Only a list is looked into: anything else that can be enumerated might be used up by it.
    private static string[] OfValue(object? value) => Argument.Unwrap(value) switch
    {
        IList list => list.Count == 0 ? [] : OfValue(list.Cast<object?>().First()),
        var row => Row.IsBare(row) || Row.IsList(row) ? [] : Row.Names(value!),
    };
}
