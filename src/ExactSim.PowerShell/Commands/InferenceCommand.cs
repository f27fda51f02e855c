using System.Collections;
using System.Management.Automation;
using ExactSim.PowerShell.Binding;

namespace ExactSim.PowerShell.Commands;

/// <summary>The base of cmdlets that sample a density which the user writes.</summary>
public abstract class InferenceCommand : SamplingCommand
{
    /// <summary>
    /// Formulas of the draws whose means are estimated; a condition such as 'x &gt; 1' gives a probability. By default, the variables themselves.
    /// </summary>
    [Parameter, Formulas]
    public string[]? Statistic { get; set; }

    /// <summary>Named constants for the formulas, as in @{ rho = 0.9 }.</summary>
    [Parameter]
    public IDictionary? Parameter { get; set; }

    /// <summary>Settles -Count where it was not given: 1e5 for estimates, and otherwise this many draws.</summary>
    private protected void DefaultCount(long draws)
    {
        if (Statistic is not null && !Summary)
        {
            throw new ExactSimException(Refusal.InvalidInput, "-Statistic chooses estimates, but draws were asked for. Add -Summary, or leave -Statistic out.");
        }

        if (!IsBound(nameof(Count)))
        {
            Count = Summary ? 100_000 : draws;
        }
    }
}
