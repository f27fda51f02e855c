using System.Management.Automation;
using System.Management.Automation.Language;

namespace ExactSim.PowerShell.Completion;

/// <summary>Turns candidates into completions.</summary>
internal static class Suggestions
{
    /// <summary>The candidates that start with what was typed, each quoted unless PowerShell would read it as it is.</summary>
    public static IEnumerable<CompletionResult> Starting(string typed, IEnumerable<string> candidates) => candidates
        .Where(candidate => candidate.Length > 0 && candidate.StartsWith(typed.Trim('\'', '"'), StringComparison.OrdinalIgnoreCase))
        .Select(candidate => new CompletionResult(Quoted(candidate), candidate, CompletionResultType.ParameterValue, candidate));

    private static string Quoted(string text) =>
        char.IsLetter(text[0]) && text.All(char.IsLetterOrDigit) ? text : $"'{CodeGeneration.EscapeSingleQuotedStringContent(text)}'";
}
