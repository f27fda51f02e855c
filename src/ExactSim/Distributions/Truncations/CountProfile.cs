namespace ExactSim.Distributions.Truncations;

/// <summary>What is known of the probabilities of a law of whole numbers.</summary>
internal enum CountShape
{
    /// <summary>Their logarithms are concave.</summary>
    LogConcave,

    /// <summary>Each is at most exp(-Steepness) times the one before, and but for that factor they fall no faster than 1 / (k + 1), from k = 1 on.</summary>
    PowerAndGeometric,

    /// <summary>Nothing, but there are few.</summary>
    Listed,
}

/// <summary>The probabilities of a law of whole numbers, relative to that of the likeliest value in a window.</summary>
/// <param name="Anchor">That value.</param>
/// <param name="LogRatio">log(P(anchor + k) / P(anchor)), for k other than 0. Unless the law is listed, it is smooth between the whole k.</param>
/// <param name="Steepness">For a log-concave law, about the root of that function's curvature; only the cost depends on it.</param>
/// <param name="Shape">What bounds the probabilities.</param>
internal sealed record CountProfile(long Anchor, Func<double, double> LogRatio, double Steepness, CountShape Shape = CountShape.LogConcave)
{
    public double At(double k) => k == 0 ? 0 : LogRatio(k);
}
