using System.Globalization;
using ExactSim.Distributions;
using ExactSim.Inference.Envelopes;
using ExactSim.Numerics;

namespace ExactSim.Inference.Proposals;

/// <summary>Checks a law that is to propose values for a density.</summary>
internal static class ProposalLaw
{
    public static Distribution Continuous(LawCall call)
    {
        Distribution law = call.Fix();
        return call.IsDiscrete || (call.Name == "NoncentralChiSquared" && call.Arguments[0].Is(0))
            ? throw ExactSimException.Invalid($"-Proposal '{law}' gives single values a probability, so it has no density to compare with. Choose a continuous law, such as Normal(0, 1).")
            : law;
    }

    /// <summary>The range of the target: the one that was declared, which the proposal must reach, or else the proposal's own.</summary>
    public static Interval Range(Distribution law, double? lower, double? upper, string variable)
    {
        var range = new Interval(lower ?? law.Range.Low, upper ?? law.Range.High);
        return !(range.Low < range.High)
            ? throw ExactSimException.Invalid($"-Lower, -Upper and -Proposal '{law}' leave {variable} the range from {range.Low} to {range.High}, which is empty. Mend one of them.")
            : range.Low < law.Range.Low || range.High > law.Range.High
            ? throw ExactSimException.OutOfReach(
                $"-Proposal '{law}' gives values from {law.Range.Low} to {law.Range.High} only, but {variable} runs from {range.Low} to {range.High}. Choose a proposal that covers that range.")
            : range;
    }

    public static Landmarks Landmarks(Distribution law, Interval range)
    {
        double centre = Math.Clamp(law.Quantile(0.5), -1e100, 1e100), spread = law.Quantile(0.75) - law.Quantile(0.25);
        return new Landmarks(range, centre, Math.Max(spread is > 1e-100 and < 1e100 ? spread : 1, 1e-12 * Math.Abs(centre)));
    }

    /// <summary>
    /// Looks past each end of the proposal's range where no bound was declared. A formula such as exp(-x^2) is often meant on that range
    /// alone, which earns a warning; but one whose own conditions end farther out is certainly not covered.
    /// </summary>
    public static void CheckCover(Distribution law, (double? Lower, double? Upper) declared, string variable, Func<double, double> logDensity, Action<string>? warn)
    {
        double scale = Landmarks(law, law.Range).Scale;
        foreach ((double end, double? bound, int way, string parameter) in new[] { (law.Range.Low, declared.Lower, -1, "Lower"), (law.Range.High, declared.Upper, 1, "Upper") })
        {
            if (bound is not null || double.IsInfinity(end))
            {
                continue;
            }

            double Beyond(double distance) => logDensity(end + (way * distance * scale));

            // A formula is taken to stop at the end if it falls to 0 there, as x^2 exp(-x) does, or if it never falls beyond it, as exp(-x) below 0.
            double edge = Beyond(1e-9), far = Beyond(1e6);
            if (double.IsFinite(edge) && edge > Beyond(1e-7) - 1 && !(double.IsFinite(far) && far > edge - 5))
            {
                string fault = string.Create(CultureInfo.InvariantCulture, $"The density is positive beyond {variable} = {end}, where -Proposal '{law}' never goes");
                string mend = string.Create(CultureInfo.InvariantCulture, $"Choose a proposal that covers it, or give -{parameter} {end} if the density is meant to stop there.");
                if (double.IsNegativeInfinity(Beyond(100)) && double.IsFinite(Beyond(1e-3)))
                {
                    throw ExactSimException.OutOfReach($"{fault}. {mend}");
                }

                warn?.Invoke($"{fault}, so it is cut off there. {mend}");
            }
        }
    }
}
