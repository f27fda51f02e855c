using System.Security.Cryptography;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace ExactSim.Sharding;

/// <summary>The JSON of a run folder's files. Each holds its content beside a checksum, so that damage is never read as data.</summary>
internal static class RunJson
{
    private static readonly JsonSerializerOptions Options = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        RespectNullableAnnotations = true,
        WriteIndented = true,
        NewLine = "\n",
        Converters = { new RowsConverter() },
    };

    public static string Write<T>(T content)
    {
        string text = JsonSerializer.Serialize(content, Options);
        return $"{{\"Sha256\": \"{Checksum(text)}\", \"Content\": {text}}}\n";
    }

    /// <summary>The content; null if the text is cut short or changed.</summary>
    public static T? Read<T>(string text)
        where T : class
    {
        try
        {
            CheckedFile? file = JsonSerializer.Deserialize<CheckedFile>(text);
            if (file is not { Content.ValueKind: JsonValueKind.Object } || file.Sha256 != Checksum(file.Content.GetRawText()))
            {
                return null;
            }

            int version = file.Content.Deserialize<FormatStamp>()!.FormatVersion;
            return version <= RunPlan.CurrentFormat ? file.Content.Deserialize<T>(Options) : throw ExactSimException.Invalid(
                $"-RunFolder has format version {version}, and this release reads up to version {RunPlan.CurrentFormat}. Open it with a newer ExactSim.");
        }
        catch (JsonException)
        {
            return null;
        }
    }

    // A copy between systems may have changed the line ends.
    private static string Checksum(string text) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text.Replace("\r", "", StringComparison.Ordinal))));

    private sealed record CheckedFile(string? Sha256, JsonElement Content);

    private sealed record FormatStamp(int FormatVersion);

    private sealed class RowsConverter : JsonConverter<IReadOnlyList<object>>
    {
        public override IReadOnlyList<object> Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        [
            .. JsonElement.ParseValue(ref reader).EnumerateArray()
                .Select(row => RowColumns.Read(name => row.TryGetProperty(name, out JsonElement cell) ? cell.ToString() : null, "A stored estimate")),
        ];

        public override void Write(Utf8JsonWriter writer, IReadOnlyList<object> value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value.Select(RowColumns.Of), options);
    }
}
