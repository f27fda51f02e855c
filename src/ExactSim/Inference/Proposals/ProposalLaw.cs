using ExactSim.Distributions;
using ExactSim.Inference.Envelopes;
using ExactSim.Numerics;

namespace ExactSim.Inference.Proposals;

/// <summary>Checks a law that is to propose values for a density.</summary>
internal static class ProposalLaw
{
    /// <summary>A centre or a scale beyond these would make the cuts of a range overflow or underflow.</summary>
    private const double Least = 1e-100, Most = 1e100;

    /// <summary>A scale is at least this share of its centre, so that the two can be added.</summary>
    private const double LeastRelativeScale = 1e-12;

    public static Distribution Continuous(LawCall call)
    {
        Distribution law = call.Fix();
        if (call.IsDiscrete || (call.Name == "NoncentralChiSquared" && call.Arguments[0].Is(0)))
        {
            throw ExactSimException.Invalid(
                $"-Proposal '{law}' gives single values a probability, so it has no density to compare with.",
                $"Choose a continuous law, such as Normal(0, 1).");
        }

        return law;
    }

    /// <summary>The range of the target: the one that was declared, which the proposal must reach, or else the proposal's own.</summary>
    public static Interval Range(Distribution law, double? lower, double? upper, string variable)
    {
        var range = new Interval(lower ?? law.Range.Low, upper ?? law.Range.High);
        if (!(range.Low < range.High))
        {
            throw ExactSimException.Invalid(
                $"-Lower, -Upper and -Proposal '{law}' leave {variable} the range from {range.Low} to {range.High}, which is empty. Mend one of them.");
        }

        if (range.Low < law.Range.Low || range.High > law.Range.High)
        {
            throw ExactSimException.OutOfReach(
                $"-Proposal '{law}' gives values from {law.Range.Low} to {law.Range.High} only, but {variable} runs from {range.Low} to {range.High}.",
                $"Choose a proposal that covers that range.");
        }

        return range;
    }

    public static Landmarks Landmarks(Distribution law, Interval range)
    {
        double centre = Math.Clamp(law.Quantile(0.5), -Most, Most), spread = law.Quantile(0.75) - law.Quantile(0.25);
        return new Landmarks(range, centre, Math.Max(spread is > Least and < Most ? spread : 1, LeastRelativeScale * Math.Abs(centre)));
    }
}
