using System.ComponentModel;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace ExactSim.Sampling;

/// <summary>
/// A record with one main number. It converts to that number and compares by it, so that
/// <c>Measure-Object</c>, <c>Sort-Object</c>, <c>Group-Object</c> and <c>-gt</c> need no property name.
/// </summary>
public abstract class NumericRecord : IComparable
{
    private protected NumericRecord(double number) => Number = number;

    internal double Number { get; set; }

    /// <summary>The main number.</summary>
    public static implicit operator double(NumericRecord record) => record.Number;

    /// <summary>Compares main numbers.</summary>
    public static bool operator ==(NumericRecord? left, NumericRecord? right) => Equals(left, right);

    /// <summary>Compares main numbers.</summary>
    public static bool operator !=(NumericRecord? left, NumericRecord? right) => !Equals(left, right);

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

    /// <summary>Whether the main number is another record's.</summary>
    public sealed override bool Equals(object? obj) => obj is NumericRecord other && Number.Equals(other.Number);

    /// <summary>The main number's hash.</summary>
    public sealed override int GetHashCode() => Number.GetHashCode();

    /// <summary>The main number, in the invariant culture.</summary>
    public override string ToString() => Number.ToString(CultureInfo.InvariantCulture);
}

/// <summary>
/// To compare a record with a number, PowerShell first converts the number to the record's type. This makes a
/// blank record that holds it. Each record type names its converter, since PowerShell does not look for an inherited one.
/// </summary>
internal sealed class ComparandConverter<TRecord> : TypeConverter
    where TRecord : NumericRecord
{
    public override bool CanConvertFrom(ITypeDescriptorContext? context, Type sourceType) =>
        Type.GetTypeCode(sourceType) is >= TypeCode.SByte and <= TypeCode.Decimal;

    public override object ConvertFrom(ITypeDescriptorContext? context, CultureInfo? culture, object value)
    {
        var record = (TRecord)RuntimeHelpers.GetUninitializedObject(typeof(TRecord));
        record.Number = Convert.ToDouble(value, CultureInfo.InvariantCulture);
        return record;
    }
}
