using ExactSim.Distributions;
using ExactSim.Inference.Envelopes;
using ExactSim.Numerics;
using ExactSim.Randomness;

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
        if (call.IsDiscrete || HasAtom(call))
        {
            throw ExactSimException.Invalid(
                $"-Proposal '{law}' gives single values a probability, so it has no density to compare with.",
                $"Choose a continuous law, such as Normal(0, 1).");
        }

        return law;
    }

    /// <summary>Whether a law that is not discrete gives one value a probability.</summary>
    public static bool HasAtom(LawCall call) => call.Name == "NoncentralChiSquared" && call.Arguments[0].Is(0);

    /// <summary>The range of the target: the one that was declared, which must lie within the proposal's reach, or else that reach.</summary>
    public static Interval Range(string proposal, Interval reach, double? lower, double? upper, string variable)
    {
        var range = new Interval(lower ?? reach.Low, upper ?? reach.High);
        if (!(range.Low < range.High))
        {
            throw ExactSimException.Invalid(
                $"-Lower, -Upper and -Proposal '{proposal}' leave {variable} the range from {range.Low} to {range.High}, which is empty. Mend one of them.");
        }

        if (range.Low < reach.Low || range.High > reach.High)
        {
            throw ExactSimException.OutOfReach(
                $"-Proposal '{proposal}' gives values from {reach.Low} to {reach.High} only, but {variable} runs from {range.Low} to {range.High}.",
                $"Choose a proposal that covers that range.");
        }

        return range;
    }

    public static Landmarks Landmarks(Distribution law, Interval range)
    {
        // A rough scale serves, and a fixed sample gives one far sooner than a search for two quantiles.
        double[] sample = new double[LaneStream.Block];
        LaneBlocks.Fill(new StreamFamily(0), 0, sample, law.Fill);
        Array.Sort(sample);
        double centre = Math.Clamp(law.Quantile(0.5), -Most, Most), spread = sample[^(sample.Length / 4)] - sample[sample.Length / 4];
        return new Landmarks(range, centre, Math.Max(spread is > Least and < Most ? spread : 1, LeastRelativeScale * Math.Abs(centre)));
    }
}
