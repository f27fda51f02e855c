using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;
using ExactSim.Resampling;

namespace ExactSim.PowerShell.Completion;

/// <summary>Completes the names of the bootstrap's built-in statistics.</summary>
internal sealed class StatisticCompleter : IArgumentCompleter
{
    public IEnumerable<CompletionResult> CompleteArgument(
        string commandName, string parameterName, string wordToComplete, CommandAst commandAst, IDictionary fakeBoundParameters) =>
        Suggestions.Starting(wordToComplete, RowStatistic.Names);
}
