using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;
using ExactSim.Diffusions;

namespace ExactSim.PowerShell.Completion;

/// <summary>Completes -Parameter to the table of the preset's constants, with their defaults.</summary>
internal sealed class PresetConstantCompleter : IArgumentCompleter
{
    public IEnumerable<CompletionResult> CompleteArgument(
        string commandName, string parameterName, string wordToComplete, CommandAst commandAst, IDictionary fakeBoundParameters)
    {
        try
        {
            IEnumerable<string> constants = Presets.Define($"{fakeBoundParameters["Preset"]}")
                .Parameter!.Select(pair => FormattableString.Invariant($"{pair.Key} = {pair.Value}"));
            return [new CompletionResult($"@{{ {string.Join("; ", constants)} }}")];
        }
        catch (ExactSimException)
        {
            // No preset has been named yet.
            return [];
        }
    }
}
