namespace ExactSim.Numerics;

/// <summary>The probabilities on the two sides of a point, each to its own relative accuracy.</summary>
internal readonly record struct Tails(double Lower, double Upper)
{
    /// <summary>Below every value of a law.</summary>
    public static Tails Before => new(0, 1);

    /// <summary>At or above every value of a law.</summary>
    public static Tails After => new(1, 0);

    public Tails Swapped => new(Upper, Lower);

    public static Tails FromLower(double lower) => new(lower, 1 - lower);

    public static Tails FromUpper(double upper) => new(1 - upper, upper);

    /// <summary>From minus the logarithm of the upper tail.</summary>
    public static Tails FromHazard(double hazard) => new(-Elementary.ExpM1(-hazard), Math.Exp(-hazard));

    /// <summary>Computes the tail that is likely the smaller, and the other too only if it would lose digits as a complement.</summary>
    public static Tails FromSmaller(bool lowerFirst, Func<bool, double> tail)
    {
        double first = tail(lowerFirst);
        bool isLower = first > 0.9 ? !lowerFirst : lowerFirst;
        double smaller = isLower == lowerFirst ? first : tail(isLower);
        return isLower ? FromLower(smaller) : FromUpper(smaller);
    }
}
