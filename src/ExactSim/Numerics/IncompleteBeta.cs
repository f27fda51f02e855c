namespace ExactSim.Numerics;

/// <summary>The beta law at a point x, for any shapes. In log(x / (1 - x)) its density is log-concave, so a <see cref="TailIntegral"/> serves.</summary>
/// <param name="A">The first shape.</param>
/// <param name="B">The second.</param>
/// <param name="X">The point.</param>
/// <param name="Y">1 - x.</param>
/// <param name="LogOdds">log(x / y), which survives where x or y has underflowed.</param>
/// <param name="Gap">a y - b x.</param>
internal readonly record struct IncompleteBeta(double A, double B, double X, double Y, double LogOdds, double Gap)
{
    /// <summary>log(x^a y^b / B(a, b)): the density of the log odds.</summary>
    public double LogKernel
    {
        get
        {
            double n = A + B, logN = Math.Log(n);
            return (0.5 * (Math.Log(A / Math.Tau) + Math.Log(B / n)))
                + Saddlepoint.StirlingError(n) - Saddlepoint.StirlingError(A) - Saddlepoint.StirlingError(B)
                - Saddlepoint.Deviance(A, X < 1e-300 ? 0 : n * X, Gap, logN - Elementary.Softplus(-LogOdds))
                - Saddlepoint.Deviance(B, Y < 1e-300 ? 0 : n * Y, -Gap, logN - Elementary.Softplus(LogOdds));
        }
    }

    /// <summary>The regularised function I_x(a, b), and its complement.</summary>
    public Tails Tails
    {
        get
        {
            (IncompleteBeta point, IncompleteBeta mirror, double kernel) = (this, new(B, A, Y, X, -LogOdds, -Gap), Math.Exp(LogKernel));
            return Tails.FromSmaller(Gap > 0, lower => kernel == 0 ? 0 : kernel * (lower ? point : mirror).Below());
        }
    }

    /// <summary>At a point strictly between 0 and 1.</summary>
    public static IncompleteBeta At(double a, double b, double x)
    {
        // The gap, with the rounding of 1 - x and of the products put back.
        double y = 1 - x, product = b * x;
        double gap = Math.FusedMultiplyAdd(a, y, -product) - Math.FusedMultiplyAdd(b, x, -product) + (a * (1 - y - x));
        return new(a, b, x, y, Math.Log(x) - Elementary.Log1P(-x), gap);
    }

    /// <summary>
    /// Where the odds x / y are <paramref name="ratio"/> times a / b, as for Fisher's F. The ratio may have overflowed; its logarithm has not.
    /// </summary>
    public static IncompleteBeta AtRatio(double a, double b, double ratio, double logRatio)
    {
        double logOdds = logRatio + Math.Log(a / b), odds = double.IsNormal(ratio) ? ratio * (a / b) : Math.Exp(logOdds);
        double x = 1 / (1 + (1 / odds)), y = 1 / (1 + odds);
        return new(a, b, x, y, logOdds, ratio < 2 ? a * y * (1 - ratio) : b * x * ((1 / ratio) - 1));
    }

    /// <summary>For two equal shapes, at the point with these log odds.</summary>
    public static IncompleteBeta AtLogOdds(double shape, double logOdds) =>
        new(shape, shape, Elementary.Logistic(logOdds), Elementary.Logistic(-logOdds), logOdds, -shape * Math.Tanh(logOdds / 2));

    // The lower tail over the kernel, as an integral over the fall s in the log odds.
    private double Below()
    {
        (double a, double b, double x, double y, double u, double gap) = this;
        double n = a + b;
        return TailIntegral.Of(
            s => s < 30 ? -(gap * s) - (n * Elementary.Log1P((y * TailIntegral.ExpExcess(x * s)) + (x * TailIntegral.ExpExcess(-y * s))))
                : s < u ? (b * s) - (n * (Elementary.Softplus(s - u) - Elementary.Softplus(-u)))
                : -(a * s) - (n * (Elementary.Softplus(u - s) - Elementary.Softplus(u))),
            Math.Abs(gap) + Math.Sqrt(n * x * y),
            (40 + u + Math.Log(n), a));
    }
}
