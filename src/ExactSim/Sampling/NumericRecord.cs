using System.Globalization;

namespace ExactSim.Sampling;

/// <summary>
/// A record with one main number. It converts to that number and is ordered by it, so that
/// <c>Measure-Object</c>, <c>Sort-Object</c> and comparisons need no property name.
/// </summary>
public abstract record NumericRecord : IComparable
{
    private protected abstract double Number { get; }

    /// <summary>The main number.</summary>
    public static implicit operator double(NumericRecord record) => record.Number;

    /// <summary>Compares main numbers.</summary>
    public static bool operator <(NumericRecord left, NumericRecord right) => left.Number < right.Number;

    /// <summary>Compares main numbers.</summary>
    public static bool operator <=(NumericRecord left, NumericRecord right) => left.Number <= right.Number;

    /// <summary>Compares main numbers.</summary>
    public static bool operator >(NumericRecord left, NumericRecord right) => left.Number > right.Number;

    /// <summary>Compares main numbers.</summary>
    public static bool operator >=(NumericRecord left, NumericRecord right) => left.Number >= right.Number;

    /// <summary>Compares the main number with another record's, or with a number.</summary>
    public int CompareTo(object? obj) =>
        obj is null ? 1 : Number.CompareTo(obj is NumericRecord other ? other.Number : Convert.ToDouble(obj, CultureInfo.InvariantCulture));

    /// <summary>The main number, in the invariant culture.</summary>
    public sealed override string ToString() => Format();

    private protected virtual string Format() => Number.ToString(CultureInfo.InvariantCulture);
}
