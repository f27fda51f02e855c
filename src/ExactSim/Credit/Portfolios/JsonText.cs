using System.Collections;
using System.Collections.ObjectModel;
using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace ExactSim.Credit;

/// <summary>Export-Csv writes a property's text. That of a portfolio's lists and tables is JSON, so that it loses nothing and can be read back.</summary>
internal static class JsonText
{
    public static ReadOnlyCollection<T> List<T>(IList<T> items) => new ShownList<T>(items);

    public static ReadOnlyDictionary<string, object?> Table(IDictionary<string, object?> entries) => new ShownTable(entries);

    /// <summary>The list or table that a text holds, with strings and doubles in it; null if it holds neither.</summary>
    public static object? Read(string text)
    {
        try
        {
            using var document = JsonDocument.Parse(text);
            return ValueOf(document.RootElement) as ICollection;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static object? ValueOf(JsonElement element) => element.ValueKind switch
    {
        JsonValueKind.Array => element.EnumerateArray().Select(ValueOf).ToArray(),
        JsonValueKind.Object => element.EnumerateObject().DistinctBy(entry => entry.Name).ToDictionary(entry => entry.Name, entry => ValueOf(entry.Value)),
        JsonValueKind.Number => element.GetDouble(),
        JsonValueKind.Null => null,
        _ => element.ToString(),
    };

    private static string Write(object? value) => value switch
    {
        null => "null",
        string text => $"\"{JsonEncodedText.Encode(text, JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"",
        IDictionary table => $"{{{string.Join(", ", table.Keys.Cast<object>().Select(key => $"{Write(key)}: {Write(table[key])}"))}}}",
        IEnumerable list => $"[{string.Join(", ", list.Cast<object>().Select(Write))}]",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    private sealed class ShownList<T>(IList<T> items) : ReadOnlyCollection<T>(items)
    {
        public override string ToString() => Write(this);
    }

    private sealed class ShownTable(IDictionary<string, object?> entries) : ReadOnlyDictionary<string, object?>(entries)
    {
        public override string ToString() => Write(this);
    }
}
