using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Distributions.Truncations;

/// <summary>A log-concave density on a window, which is greatest at its axis's anchor; and a hat over it.</summary>
/// <remarks>
/// On each side the hat is flat up to a shoulder. Beyond that, a concave function lies under the chord from the anchor through the shoulder, which gives
/// an exponential tail. Any shoulder gives exact draws. This one has a fall of about 1, so some two thirds of the points are kept, and never under a sixth.
/// </remarks>
internal sealed class Hump
{
    /// <summary>The range sought for the fall in the logarithm at a shoulder.</summary>
    private const double LeastFall = 0.6, MostFall = 2;

    /// <summary>Offsets below this lose digits.</summary>
    private const double LeastWidth = 1e-305;

    private readonly Side left, right;

    /// <param name="axis">The axis.</param>
    /// <param name="profile">The density along it.</param>
    /// <param name="low">The window's lower end.</param>
    /// <param name="high">Its upper end.</param>
    /// <param name="height">The height at the anchor, where there are several humps.</param>
    public Hump(Axis axis, Profile profile, double low, double high, double height = 1)
    {
        if (profile.Steepness > 1 / LeastWidth)
        {
            // All the probability is within rounding of the anchor.
            (axis, profile, low) = (new Axis.Point(axis.Place(0)), Profile.Line(0), double.NegativeInfinity);
        }

        (Axis, LogHeight, Height) = (axis, profile.LogHeight, height);
        (double from, double to) = (Math.Min(0, axis.Offset(low)), Math.Max(0, axis.Offset(high)));
        if (!(to - from >= LeastWidth))
        {
            throw ExactSimException.Limit($"The range from {low} to {high} is too narrow beside the law's scale to be drawn from. Rescale the problem.");
        }

        left = NewSide(-1, -from, profile.Steepness);
        right = NewSide(1, to, profile.Steepness);
    }

    public Axis Axis { get; }

    public Func<double, double> LogHeight { get; }

    public double Height { get; }

    public double HatArea => Height * (left.Area + right.Area);

    public (Side Left, Side Right) Sides => (left, right);

    /// <summary>A single value, whose probability is the height.</summary>
    public static Hump Atom(double value, double height = 1) => new(new Axis.Point(value), Profile.Line(0), double.NegativeInfinity, value, height);

    /// <summary>Draws a point under the hat, and tells whether it is under the density.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryDraw(ref RandomStream random, out double offset)
    {
        double pick = random.NextUniform() * (left.Area + right.Area);
        bool isLeft = pick < left.Area;
        ref readonly Side side = ref isLeft ? ref left : ref right;
        bool isFlat = (isLeft ? pick : pick - left.Area) < side.Shoulder || side.Area == side.Shoulder;

        // In units of the shoulder. Before it the chord lies under the density, and settles most tests.
        double distance = isFlat ? random.NextUniform() : 1 + (random.NextExponential() / side.Fall);
        double chord = side.Fall * distance, depth = random.NextExponential();
        offset = side.Direction * side.Shoulder * distance;
        return isFlat ? depth >= chord || -depth <= LogHeight(offset) : Math.Abs(offset) <= side.End && -chord - depth <= LogHeight(offset);
    }

    private Side NewSide(int direction, double end, double steepness)
    {
        if (end == 0)
        {
            return new Side(direction, 0, 0, 0, 0);
        }

        double shoulder = Math.Min(end, 1.25 / steepness), fall = -LogHeight(direction * shoulder);
        while (fall < LeastFall && shoulder < end)
        {
            shoulder = Math.Min(end, 2 * shoulder);
            fall = -LogHeight(direction * shoulder);
        }

        while (fall > MostFall && -LogHeight(direction * shoulder / 2) is >= LeastFall and var nearer)
        {
            (shoulder, fall) = (shoulder / 2, nearer);
        }

        return new Side(direction, end, shoulder, fall, shoulder == end ? shoulder : shoulder * (1 + (Math.Exp(-fall) / fall)));
    }

    /// <summary>One side of the hat: the distances to the window's end and to the shoulder, the fall at the shoulder, and the hat's area.</summary>
    internal readonly record struct Side(int Direction, double End, double Shoulder, double Fall, double Area);
}
