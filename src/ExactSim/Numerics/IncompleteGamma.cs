namespace ExactSim.Numerics;

/// <summary>
/// The gamma law of shape a and rate 1 at a point x, for any shape. In log x its density is log-concave, so a <see cref="TailIntegral"/> serves.
/// </summary>
/// <param name="A">The shape.</param>
/// <param name="X">The point.</param>
/// <param name="LogX">Its logarithm, which survives where the point has underflowed.</param>
/// <param name="Gap">a - x.</param>
internal readonly record struct IncompleteGamma(double A, double X, double LogX, double Gap)
{
    public IncompleteGamma(double a, double x, double gap)
        : this(a, x, Math.Log(x), gap)
    {
    }

    /// <summary>log(x^a exp(-x) / Γ(a)): the density of log x.</summary>
    public double LogKernel => double.IsPositiveInfinity(X) ? double.NegativeInfinity : Math.Log(A) + Saddlepoint.LogPoisson(A, X, Gap, LogX);

    /// <summary>The regularised functions P(a, x) and Q(a, x).</summary>
    public Tails Tails
    {
        get
        {
            (IncompleteGamma point, double kernel) = (this, Math.Exp(LogKernel));
            return Tails.FromSmaller(Gap > 0, lower => kernel == 0 ? 0 : kernel * (lower ? point.Below() : point.Above()));
        }
    }

    /// <summary>P(a, x) over the kernel, as an integral over s = log(x / t), with a weight in s. It is meant for x up to about a.</summary>
    public double Below(Func<double, double>? weight = null)
    {
        (double x, double gap) = (X, Gap);
        double reach = 40 + (weight is null ? LogX : Math.Max(LogX, 0));
        return TailIntegral.Of(s => -(gap * s) - (x * TailIntegral.ExpExcess(-s)), Math.Abs(gap) + Math.Sqrt(x), (reach, A), weight);
    }

    private double Above()
    {
        (double a, double x, double logX, double gap) = this;
        return TailIntegral.Of(s => s < 30 ? (gap * s) - (x * TailIntegral.ExpExcess(s)) : (a * s) + x - Math.Exp(logX + s), Math.Abs(gap) + Math.Sqrt(x));
    }
}
