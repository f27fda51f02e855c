namespace ExactSim.Tables;

/// <summary>The currencies that may stand beside a number or in a column's name.</summary>
internal static class Currency
{
    private const int LongestMark = 3;

    // The codes of ISO 4217 for the most traded currencies. Any three capitals would take a label such as ABC 10 for a number.
    private const string Codes = "USD EUR GBP JPY CHF CAD AUD NZD CNY CNH RMB HKD SGD SEK NOK DKK ISK PLN CZK HUF RON BGN RUB UAH TRY ILS AED SAR QAR KWD "
        + "INR PKR KRW TWD THB MYR IDR PHP VND BRL MXN ARS CLP COP PEN ZAR NGN KES EGP MAD";

    /// <summary>Each way to write a currency, and its code. A sign that several currencies share stands for itself.</summary>
    private static readonly Dictionary<string, string> Marks = new(Codes.Split(' ').Select(code => KeyValuePair.Create(code, code)))
    {
        ["$"] = "$",
        ["¥"] = "¥",
        ["kr"] = "kr",
        ["kr."] = "kr",
        ["€"] = "EUR",
        ["£"] = "GBP",
        ["₹"] = "INR",
        ["₩"] = "KRW",
        ["₽"] = "RUB",
        ["₺"] = "TRY",
        ["₪"] = "ILS",
        ["zł"] = "PLN",
        ["Kč"] = "CZK",
        ["Fr."] = "CHF",
        ["US$"] = "USD",
        ["A$"] = "AUD",
        ["C$"] = "CAD",
        ["HK$"] = "HKD",
        ["R$"] = "BRL",
    };

    /// <summary>The code of the currency that this text is, or null.</summary>
    public static string? Of(ReadOnlySpan<char> text) => Marks.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out string? code) ? code : null;

    /// <summary>Takes a currency off the start or the end of a text.</summary>
    public static string? Take(ref ReadOnlySpan<char> text)
    {
        for (int length = Math.Min(LongestMark, text.Length); length > 0; length--)
        {
            if (Of(text[..length]) is { } before)
            {
                text = text[length..].TrimStart();
                return before;
            }

            if (Of(text[^length..]) is { } after)
            {
                text = text[..^length].TrimEnd();
                return after;
            }
        }

        return null;
    }

    /// <summary>Whether two codes or signs may be one currency.</summary>
    public static bool Agree(string one, string other) => one == other || IsSignOf(one, other) || IsSignOf(other, one);

    private static bool IsSignOf(string sign, string code) => sign switch
    {
        "$" => code is [_, _, 'D'] or "MXN" or "ARS" or "CLP" or "COP",
        "¥" => code is "JPY" or "CNY" or "CNH" or "RMB",
        "kr" => code is "SEK" or "NOK" or "DKK" or "ISK",
        _ => false,
    };
}
