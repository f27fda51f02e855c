using ExactSim.Factories.Schemes;
using ExactSim.Numerics;

namespace ExactSim.Factories.Planning;

/// <summary>
/// A coin that carries a bounded function: f(p) = Low + (High - Low) P(heads). Carriers are closed under sums, products and
/// the elementary functions, as intervals are, and one that lies within [0, 1] is a factory for f.
/// </summary>
internal sealed class Carrier
{
    /// <summary>How far rounding in constants may take an end past 0 or 1.</summary>
    public const double Rounding = 4e-15;

    private double? cost;

    /// <summary>The function is <paramref name="onTails"/> where the coin never gives heads, and <paramref name="onHeads"/> where it always does.</summary>
    public Carrier(double onTails, double onHeads, Factory coin)
    {
        (Low, High, Coin) = onTails <= onHeads ? (onTails, onHeads, coin) : (onHeads, onTails, Affine.Not(coin));
        double noise = Rounding * Math.Min(Width, 1);
        Low = Low < 0 && Low > -noise ? 0 : Low;
        High = High > 0 && High < noise ? 0 : High;
    }

    public double Low { get; }

    public double High { get; }

    public Factory Coin { get; }

    public double Width => High - Low;

    public bool IsProbability => Low >= -Rounding && High <= 1 + Rounding;

    /// <summary>The mean flips for each unit of the function. Of two that are equal, the one with fewer steps counts as cheaper.</summary>
    /// <remarks>It is rounded so that the last digits, which may differ between machines, do not choose.</remarks>
    public double Cost => cost ??= Width == 0 ? 0 : (float)(Width * Coin.MeanFlips * (1 + (1e-6 * Math.Min(Coin.Size, 1000))));

    public static Carrier Constant(double value) => new(value, value, InputCoin.First);

    public static Carrier operator +(Carrier a, Carrier b) =>
        b.Width == 0 ? a.Map(1, b.Low)
        : a.Width == 0 ? b.Map(1, a.Low)
        : new(a.Low + b.Low, a.High + b.High, new Mixture(a.Width / (a.Width + b.Width), a.Coin, b.Coin));

    public static Carrier operator *(Carrier a, Carrier b)
    {
        if (a.Width == 0 || b.Width == 0)
        {
            return a.Width == 0 ? b.Map(a.Low) : a.Map(b.Low);
        }

        double[] corners = [a.Low * b.Low, a.Low * b.High, a.High * b.Low, a.High * b.High];
        double low = corners.Min(), high = corners.Max();
        return new(low, high, new Product(Array.ConvertAll(corners, corner => (corner - low) / (high - low)), a.Coin, b.Coin));
    }

    /// <summary>The carrier of scale f + shift.</summary>
    public Carrier Map(double scale, double shift = 0) => new((scale * Low) + shift, (scale * High) + shift, Coin);

    /// <summary>The coin of f / High, for a function that is never negative.</summary>
    public Factory Share() => Affine.Of(Low / High, 1, Coin);

    /// <summary>The coin of f itself, where that is a probability.</summary>
    public Factory ToFactory() => Affine.Of(Math.Clamp(Low, 0, 1), Math.Clamp(High, 0, 1), Coin);

    /// <summary>
    /// Brings the ends back to 0 and 1 with Huber's factory, given a range that holds f. It is null if the range leaves no margin at such an end.
    /// </summary>
    public Carrier? Tighten(Interval range) => Cap(range.High)?.Map(-1, 1).Cap(1 - range.Low)?.Map(-1, 1);

    private Carrier? Cap(double most) =>
        High <= 1 + Rounding ? this
        : most < 1 - 1e-9 && Low < most ? new(Low, 1, new Huber(Width / (1 - Low), (1 - most) / (1 - Low), Coin))
        : null;
}
