namespace ExactSim.Credit;

/// <summary>The slice of a portfolio's loss between two points.</summary>
/// <param name="Attachment">The loss at which it begins to lose.</param>
/// <param name="Detachment">The loss at which it is used up.</param>
/// <param name="IsAmount">Whether the points are amounts. Otherwise they are fractions of the total exposure.</param>
public sealed record Tranche(double Attachment, double Detachment, bool IsAmount = false)
{
    /// <summary>The name of its estimate, such as Tranche(3%-7%).</summary>
    public override string ToString() => IsAmount
        ? FormattableString.Invariant($"Tranche({Attachment}-{Detachment})")
        : FormattableString.Invariant($"Tranche({100 * Attachment:G14}%-{100 * Detachment:G14}%)");

    internal void Check()
    {
        if (!(Attachment >= 0 && Attachment < Detachment))
        {
            string parameter = IsAmount ? "-TrancheAmount" : "-Tranche";
            string example = IsAmount ? "0, 5e6, 2e7" : "0, 0.03, 0.07";
            throw ExactSimException.Invalid($"{parameter} runs from {Attachment} to {Detachment}. Give points that rise from 0 or more, as in {example}.");
        }

        if (!IsAmount && Detachment > 1)
        {
            const string Mend = "Write 3% as 0.03, or give amounts with -TrancheAmount.";
            throw ExactSimException.Invalid($"-Tranche has the point {Detachment}, but points are fractions of the total exposure. {Mend}");
        }
    }

    /// <summary>The points as amounts, multiplied in decimal so that they fall exactly on round losses.</summary>
    internal (double Low, double High) Amounts(double exposure) =>
        IsAmount ? (Attachment, Detachment) : ((double)((decimal)Attachment * (decimal)exposure), (double)((decimal)Detachment * (decimal)exposure));
}
