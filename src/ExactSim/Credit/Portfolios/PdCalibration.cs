using ExactSim.Numerics;

namespace ExactSim.Credit;

/// <summary>
/// Finds the intensity at which a name defaults by a horizon with a given probability, without contagion.
/// The cumulative hazard -log(1 - PD) is the common factor's plus the name's own, and the latter is linear in the level and the start.
/// </summary>
/// <param name="factor">The common factor.</param>
/// <param name="horizon">The time that the probabilities are for.</param>
internal sealed class PdCalibration(CommonFactor factor, double horizon)
{
    /// <summary>What rounding may take from a cumulative hazard, as a share of it.</summary>
    private const double Rounding = 1e-12;

    /// <summary>A loading that is offered as a mend keeps this many digits.</summary>
    private const int AdvisedDigits = 3;

    private readonly Dictionary<double, double> loadings = [];

    private Cir Factor => factor.Cir ?? throw ExactSimException.OutOfReach(
        $"A PD can be matched only under a -CommonFactor that is a CIR process, and this is not one: {factor}.",
        $"Give such a factor, or give LongRunIntensity, MeanReversion and Volatility in place of the PD.");

    /// <summary>The loading at which the common factor carries this share of the cumulative hazard.</summary>
    public double Loading(double pd, double share, Func<FormattableString, Exception> refuse)
    {
        double hazard = share * HazardOf(pd);
        if (!loadings.TryGetValue(hazard, out double loading))
        {
            loading = CommonHazard(NameField.MostRate) >= hazard
                ? LargestLoading(hazard)
                : throw refuse($"no loading gives the common factor a share of this PD. Give a -CommonFactor whose LongRunIntensity is above 0.");
            loadings[hazard] = loading;
        }

        return loading;
    }

    /// <summary>The long-run intensity of a process that starts there too, or at its own start if that is not NaN.</summary>
    public double Level(double pd, Cir process, double loading, Func<FormattableString, Exception> refuse)
    {
        double total = HazardOf(pd);
        double own = total - CommonHazard(loading);
        if (own < -Rounding * total)
        {
            string most = ExactSimException.Join($"Lower its FactorLoading to {RoundDown(LargestLoading(total))} or less");
            throw refuse($"{Excess("the common factor alone gives", total - own, pd)} {most}, or give -FactorShare, such as 0.3, in place of the loadings.");
        }

        if (double.IsNaN(process.Start))
        {
            double perUnit = process.Variance == 0 ? horizon : OwnHazard(process with { Theta = 1, Start = 1 });
            return Math.Max(0, own) / perUnit;
        }

        const string Mend = "or leave the Intensity out, as with -Column @{ Intensity = $null }.";
        double left = own - OwnHazard(process with { Theta = 0 });
        if (left < -Rounding * total)
        {
            throw refuse($"{Excess("its Intensity at time 0 already gives", total - left, pd)} Lower it, {Mend}");
        }

        if (left <= Rounding * total)
        {
            return 0;
        }

        return process.Kappa > 0
            ? left / OwnHazard(process with { Theta = 1, Start = 0 })
            : throw refuse($"with a MeanReversion of 0, no long-run level leads from the name's Intensity to its PD. Give one above 0, {Mend}");
    }

    private static double HazardOf(double pd) => 0 - Elementary.Log1P(-pd);

    private static string Excess(string cause, double hazard, double pd) =>
        ExactSimException.Join($"{cause} the name a chance of default of {-Elementary.ExpM1(-hazard):G4}, which is above its PD of {pd}.");

    private static string RoundDown(double value)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(value)) + 1 - AdvisedDigits);
        return ExactSimException.Join($"{(value > 0 ? Math.Floor(value / unit) * unit : 0):G6}");
    }

    private double OwnHazard(Cir process) => -process.LogSurvival(1, horizon);

    private double CommonHazard(double loading) => loading == 0 ? 0 : -Factor.LogSurvival(loading, horizon);

    // The hazard rises with the loading. Positive doubles are in the order of their bits, so bisecting those ends at neighbours.
    private double LargestLoading(double hazard)
    {
        long low = 0;
        long high = hazard > 0 ? BitConverter.DoubleToInt64Bits(NameField.MostRate) : 0;
        while (high - low > 1)
        {
            long middle = low + ((high - low) / 2);
            if (CommonHazard(BitConverter.Int64BitsToDouble(middle)) <= hazard)
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return BitConverter.Int64BitsToDouble(low);
    }
}
