using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Distributions.Truncations;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The triangular law, by inversion. Its mode may be at either end.</summary>
internal sealed class Triangular(double low, double mode, double high) : Distribution
{
    private readonly double width = high - low;

    /// <summary>The probabilities below the mode and above it.</summary>
    private readonly double rising = (mode - low) / (high - low), falling = (high - mode) / (high - low);

    public override double Mean => mode + ((high - mode - (mode - low)) / 3);

    public override double Variance => (1 - (rising * falling)) / 18 * width * width;

    private protected override (double Low, double High) Support => (low, high);

    internal override double Draw(ref RandomStream random) => QuantileAt(Tails.FromLower(random.NextUniform()));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal override void Fill(ref LaneStream lanes, Span<double> values)
    {
        lanes.FillUniform(values);
        foreach (ref Vector<double> value in values.Vectors())
        {
            Vector<long> isRising = Vector.LessThan(value, new Vector<double>(rising));
            Vector<double> distance = width * Vector.SquareRoot(Vector.ConditionalSelect(isRising, rising * value, falling * (Vector<double>.One - value)));
            value = Vector.ConditionalSelect(isRising, new Vector<double>(low) + distance, new Vector<double>(high) - distance);
        }
    }

    private protected override double LogDensityAt(double x) =>
        Math.Log(2) - Math.Log(width) + (x < mode ? Math.Log(x - low) - Math.Log(mode - low) : x > mode ? Math.Log(high - x) - Math.Log(high - mode) : 0);

    private protected override Tails TailsAt(double x) =>
        x < mode ? Side(x - low, mode - x, rising, falling) : Side(high - x, x - mode, falling, rising).Swapped;

    private protected override double QuantileAt(Tails tails) => (tails.Lower < 0.5 ? tails.Lower < rising : tails.Upper > falling)
        ? Place(low, tails, rising, falling)
        : Place(high, tails.Swapped, falling, rising);

    // A concave density is log-concave.
    private protected override Truncation Truncate(double from, double to)
    {
        double anchor = Math.Clamp(mode, from, to), span = to - from;
        var profile = new Profile(s => Elementary.Log1P(Math.Max(-1, s == 0 ? 0 : s * span / (s < 0 ? anchor - low : anchor - high))), 0);
        return new SmoothTruncation(from, to, () => LogDensityAt(anchor) + Math.Log(span), new Hump(new Axis.Linear(anchor, span), profile, from, to));
    }

    // The tails at a point of one side, seen as if it were the rising side; and the inverse. Each is measured from the end or the mode, whichever is nearer.
    private static Tails Side(double fromEnd, double toMode, double share, double rest)
    {
        double along = fromEnd / (fromEnd + toMode);
        return new(share * along * along, rest + (share * (toMode / (fromEnd + toMode)) * (1 + along)));
    }

    private double Place(double end, Tails tails, double share, double rest)
    {
        double along = Math.Sqrt(tails.Lower / share), between = tails.Lower < 0.5 ? share - tails.Lower : tails.Upper - rest;
        return along < 0.5 ? end + (along * (mode - end)) : mode - (between / share / (1 + along) * (mode - end));
    }
}
