using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;
using ExactSim.Distributions;

namespace ExactSim.PowerShell.Completion;

/// <summary>Completes a law's name to its signature, in quotes. The names of its parameters are there to be typed over, or given with -Parameter.</summary>
internal sealed class LawCompleter : IArgumentCompleter
{
    public IEnumerable<CompletionResult> CompleteArgument(
        string commandName, string parameterName, string wordToComplete, CommandAst commandAst, IDictionary fakeBoundParameters) =>
        Suggestions.Starting(wordToComplete, LawCatalog.Signatures);
}
