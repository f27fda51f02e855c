using System.Globalization;

namespace ExactSim.Sharding;

/// <summary>Consecutive draws: <paramref name="Count"/> of them, from number <paramref name="Skip"/> on.</summary>
internal readonly record struct DrawRange(long Skip, long Count)
{
    /// <summary>The number of the first draw after the range.</summary>
    public long End => Skip + Count;

    /// <summary>Reads what <see cref="ToString"/> wrote; null for anything else.</summary>
    public static DrawRange? Parse(string text) =>
        text.Split("..") is [var from, var to]
        && long.TryParse(from, NumberStyles.None, CultureInfo.InvariantCulture, out long first)
        && long.TryParse(to, NumberStyles.None, CultureInfo.InvariantCulture, out long last)
        && first <= last && last < long.MaxValue
            ? new DrawRange(first, last - first + 1)
            : null;

    /// <summary>The first and the last draw, as in 0..999. A spreadsheet would take 1-12 for a date.</summary>
    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Skip}..{End - 1}");
}
