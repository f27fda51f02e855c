namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The cost model by which cells are planned. Every plan gives the exact law, so these estimates affect speed alone.</summary>
internal static class StepCost
{
    /// <summary>A cost from this up belongs to a plan that would never finish.</summary>
    public const double Unusable = 1e300;

    /// <summary>Below this product of drift and width, the drift hardly shortens the time to a wall.</summary>
    private const double WeakDrift = 1e-3;

    /// <summary>The costs of placing an exit, and of an attempt with no thinning point and no exit, in units of one Gaussian move.</summary>
    private const double ExitCost = 2, AttemptCost = 1;

    /// <summary>The cost of advancing a path by one unit of time.</summary>
    /// <param name="turnCost">The cost of planning a step and taking it.</param>
    /// <param name="pointCost">The cost of the thinning points in a unit of time.</param>
    /// <param name="allowed">The mean time that a step is allowed.</param>
    /// <param name="exitTime">The mean time to a wall.</param>
    /// <param name="rejection">The logarithm of the number of attempts for each step.</param>
    public static double PerUnitTime(double turnCost, double pointCost, double allowed, double exitTime, double rejection)
    {
        double time = Sooner(allowed, exitTime);
        double exits = time / exitTime * (time / exitTime);
        return (turnCost + ((AttemptCost + (pointCost * time) + (ExitCost * exits)) * Math.Exp(rejection))) / time;
    }

    /// <summary>Roughly the mean of the sooner of two times.</summary>
    public static double Sooner(double a, double b) => Math.Min(a, b) / Math.Sqrt(1 + (Math.Min(a / b, b / a) * Math.Min(a / b, b / a)));

    /// <summary>For Brownian motion with a constant drift, between walls at these distances.</summary>
    public static double MeanExitTime(double below, double above, double drift)
    {
        double behind = drift > 0 ? below : above;
        double speed = Math.Abs(drift);
        double width = below + above;
        if (speed * width < WeakDrift)
        {
            return below * above;
        }

        return ((width * (1 - Math.Exp(-2 * speed * behind)) / (1 - Math.Exp(-2 * speed * width))) - behind) / speed;
    }
}
