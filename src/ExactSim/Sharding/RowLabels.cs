using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace ExactSim.Sharding;

/// <summary>A column that was added to an estimate: a constant of a sweep, or a note of the user's.</summary>
/// <param name="Name">The column's name, whose case does not matter.</param>
/// <param name="Value">Text, a flag or a number.</param>
internal sealed record RowLabel(string Name, [property: JsonConverter(typeof(RowLabel.ValueConverter))] object Value)
{
    /// <summary>The value in a form that is the same whether 60 arrived as a double, a whole number or text.</summary>
    [JsonIgnore]
    public string Text => Convert.ToString(Value, CultureInfo.InvariantCulture)!;

    /// <summary>The number that some text stands for, if it would be written just so; otherwise null. So "007" stays text.</summary>
    public static double? NumberIn(string text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out double number) && number.ToString(CultureInfo.InvariantCulture) == text ? number : null;

    /// <summary>JSON has no infinity, and holds it as text.</summary>
    public static object FromJson(string text) => NumberIn(text) is { } number && double.IsInfinity(number) ? number : text;

    public bool Agrees(RowLabel other) => Name.Equals(other.Name, StringComparison.OrdinalIgnoreCase) && Text == other.Text;

    public override string ToString() => $"{Name} = {Text}";

    private sealed class ValueConverter : JsonConverter<object>
    {
        /// <summary>A double holds every whole number below this.</summary>
        private const long ExactInDouble = 1L << 53;

        public override object Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => reader.TokenType switch
        {
            JsonTokenType.String => FromJson(reader.GetString()!),
            JsonTokenType.Number when reader.TryGetInt64(out long whole) && whole is > ExactInDouble or < -ExactInDouble => whole,
            JsonTokenType.Number => reader.GetDouble(),
            _ => reader.GetBoolean(),
        };

        public override void Write(Utf8JsonWriter writer, object value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value, value.GetType(), options);
    }
}

/// <summary>All that was added to one row.</summary>
/// <param name="Columns">The added columns, in their order.</param>
/// <param name="IsSwept">Whether the row is known to come from a sweep. CSV and JSON lose this.</param>
internal sealed record RowLabels(IReadOnlyList<RowLabel> Columns, bool IsSwept)
{
    public static readonly RowLabels None = new([], IsSwept: false);

    /// <summary>The columns in which some rows all agree.</summary>
    public static RowLabels SharedBy(IEnumerable<LabelledRow> rows) => rows.Select(row => row.Labels).Aggregate((shared, next) =>
        new RowLabels([.. shared.Columns.Where(label => next.Columns.Any(label.Agrees))], shared.IsSwept || next.IsSwept));

    public override string ToString() => string.Join(", ", Columns.OrderBy(label => label.Name, StringComparer.OrdinalIgnoreCase));
}

/// <summary>An estimate or a row of a loss distribution, with what was added to it.</summary>
internal readonly record struct LabelledRow(object Row, RowLabels Labels);
