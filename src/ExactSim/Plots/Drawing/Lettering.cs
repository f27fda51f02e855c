namespace ExactSim.Plots.Drawing;

/// <summary>Fits text to the room that it has.</summary>
internal static class Lettering
{
    /// <summary>Text for OxyPlot to draw as it is, on one line, and shortened if it is too wide.</summary>
    public static string Fitted(string text, double room, double size)
    {
        string plain = Wording.Plain(text, 1000);
        for (int length = plain.Length - 1; length > 0 && SvgCanvas.TextWidth(plain, size) > room; length--)
        {
            plain = Wording.Plain(text, length);
        }

        return plain.Replace("{", SvgCanvas.Guard + "{", StringComparison.Ordinal);
    }

    /// <summary>The text in lines, broken between words where it has them.</summary>
    public static IEnumerable<string> Wrapped(string text, double room, double size)
    {
        string rest = Wording.Plain(text, 1000).Trim();
        while (rest.Length > 0)
        {
            int end = 1;
            double width = 0;
            while (end < rest.Length)
            {
                width += SvgCanvas.TextWidth(rest[end..(end + 1)], size);
                if (width >= room - size && !char.IsLowSurrogate(rest[end]))
                {
                    break;
                }

                end++;
            }

            end = end < rest.Length && rest.LastIndexOf(' ', end) is > 0 and var space ? space : end;
            yield return rest[..end];
            rest = rest[end..].TrimStart();
        }
    }
}
