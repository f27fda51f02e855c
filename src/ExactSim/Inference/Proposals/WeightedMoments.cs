namespace ExactSim.Inference.Proposals;

/// <summary>The mean and variance of values under weights, with the weights' sum held as a logarithm.</summary>
internal readonly record struct WeightedMoments(double LogTotal, double Mean, double Variance)
{
    public static WeightedMoments None => new(double.NegativeInfinity, 0, 0);

    /// <summary>The weighted mean square distance from a point.</summary>
    public double About(double point) => Variance + ((Mean - point) * (Mean - point));

    public WeightedMoments Merge(in WeightedMoments other)
    {
        if (other.LogTotal > LogTotal)
        {
            return other.Merge(this);
        }

        double odds = double.IsNegativeInfinity(other.LogTotal) ? 0 : Math.Exp(other.LogTotal - LogTotal), share = odds / (1 + odds), gap = other.Mean - Mean;
        return new WeightedMoments(
            LogTotal + Numerics.Elementary.Log1P(odds), Mean + (share * gap), ((1 - share) * (Variance + (share * gap * gap))) + (share * other.Variance));
    }
}
