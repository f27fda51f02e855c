using System.Collections;
using ExactSim.Formulas;

namespace ExactSim.Distributions;

/// <summary>
/// The constants of -Parameter, for a caller that wants to hear of any that no formula reads: it is misspelt, or a formula lacks it.
/// A problem's formulas have scopes of their own, and each of those reports here.
/// </summary>
internal sealed class ConstantTable(IReadOnlyList<KeyValuePair<string, double>> constants, Action<string> warn) : IEnumerable<KeyValuePair<string, double>>
{
    private readonly List<Scope> scopes = [];
    private bool hasWarned;

    /// <summary>A scope of these variables and constants, which reports to them if they are a table.</summary>
    public static Scope ScopeOf(string[] variables, IEnumerable<KeyValuePair<string, double>>? constants) => Watch(new Scope(variables, constants), constants);

    /// <summary>Has a scope that holds these constants report to them, if they are a table.</summary>
    public static Scope Watch(Scope scope, IEnumerable<KeyValuePair<string, double>>? constants)
    {
        if (constants is ConstantTable table && table.Any())
        {
            table.scopes.Add(scope);
        }

        return scope;
    }

    /// <summary>The warning for constants that no formula reads.</summary>
    public static string Warning(string[] unread)
    {
        string them = unread.Length == 1 ? "it" : "them";
        return $"No formula reads {string.Join(", ", unread)} of -Parameter, so the result does not depend on {them}. Use {them}, or leave {them} out.";
    }

    /// <summary>To be called once all formulas are parsed. It warns once at most.</summary>
    public static void WarnOfUnread(IEnumerable<KeyValuePair<string, double>>? constants) => (constants as ConstantTable)?.Warn();

    public IEnumerator<KeyValuePair<string, double>> GetEnumerator() => constants.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private void Warn()
    {
        string[] unread = [.. constants.Select(constant => constant.Key).Where(name => scopes.TrueForAll(scope => scope.Unread.Contains(name))).Order()];
        if (unread.Length > 0 && !hasWarned)
        {
            hasWarned = true;
            warn(Warning(unread));
        }
    }
}
