namespace ExactSim.Credit;

/// <summary>
/// Holds each name's loss as a whole number of a small decimal unit, 18 digits below the total. Sums are then exact and do not depend on
/// the order of the defaults: three losses of 0.6 are 1.8, which in floating point they are not.
/// </summary>
internal sealed class LossLedger
{
    /// <summary>The largest power of ten that a double holds exactly.</summary>
    private const int MostDecimals = 22;

    /// <summary>The digits that a 64-bit sum holds.</summary>
    private const int Digits = 18;

    private readonly long[] units;
    private readonly double multiplier, divisor;

    public LossLedger(double[] exposures, double[] recoveries)
    {
        Exposure = (double)exposures.Sum(exposure => (decimal)exposure);
        int decimals = (int)Math.Min(MostDecimals, Digits - Math.Ceiling(Math.Log10(Exposure)));
        decimal scale = (decimal)Math.Pow(10, decimals);
        units = [.. exposures.Zip(recoveries, (exposure, recovery) => (long)Math.Round((decimal)exposure * (1 - (decimal)recovery) * scale))];

        // The coarsest unit that will do, so that a sum of round amounts converts to a double without rounding twice.
        long spare = 1;
        for (int digit = 0; digit < Digits && decimals > 0 && Array.TrueForAll(units, loss => loss % (10 * spare) == 0); digit++, decimals--)
        {
            spare *= 10;
        }

        units = Array.ConvertAll(units, loss => loss / spare);
        multiplier = Math.Pow(10, Math.Max(0, -decimals));
        divisor = Math.Pow(10, Math.Max(0, decimals));
    }

    /// <summary>The total exposure.</summary>
    public double Exposure { get; }

    public double Of(ReadOnlySpan<DefaultEvent> defaults)
    {
        long sum = 0;
        foreach (DefaultEvent loss in defaults)
        {
            sum += units[loss.Name];
        }

        return sum * multiplier / divisor;
    }
}
