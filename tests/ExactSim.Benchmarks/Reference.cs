using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace ExactSim.Benchmarks;

/// <summary>Reads the files of tests/reference.</summary>
internal static class Reference
{
    /// <summary>A sample agrees within this many combined standard errors: a false alarm once in 150,000 comparisons.</summary>
    public const double Agreement = 4.5;

    private static readonly JsonSerializerOptions Options = new() { Converters = { new JsonStringEnumConverter(), new FormulaConverter() } };

    public static T[] Load<T>(string name) =>
        JsonSerializer.Deserialize<T[]>(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "reference", name)), Options);

    // A formula may be written as a number, and equations as a list of lines.
    private sealed class FormulaConverter : JsonConverter<string>
    {
        public override string Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.Number ? reader.GetDouble().ToString(CultureInfo.InvariantCulture)
            : reader.TokenType == JsonTokenType.StartArray ? string.Join('\n', JsonSerializer.Deserialize<string[]>(ref reader))
            : reader.GetString();

        public override void Write(Utf8JsonWriter writer, string value, JsonSerializerOptions options) => writer.WriteStringValue(value);
    }
}
