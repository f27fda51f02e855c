using System.Net;
using System.Xml.Linq;
using OxyPlot;

namespace ExactSim.Plots.Drawing;

/// <summary>A title, panels in rows, and notes that say what the panels leave out.</summary>
/// <param name="title">The title, unless the user gave one.</param>
/// <param name="options">The user's title and size.</param>
/// <param name="rowHeight">The height that suits a row of panels.</param>
/// <param name="columns">The share of the width that each panel of a row takes.</param>
internal sealed class Figure(string title, PlotOptions options, double rowHeight, params double[] columns)
{
    private const double Margin = 12, TitleSize = 16, NoteSize = 12, Leading = 1.35, LeastRowHeight = 130, LeastPanelWidth = 180;

    private readonly string title = Wording.Plain(options.Title ?? title);

    /// <summary>Row after row. Null leaves a gap.</summary>
    public List<Panel?> Panels { get; } = [];

    public List<string> Notes { get; } = [];

    /// <summary>One panel takes the whole figure, and several stand in pairs.</summary>
    public static Figure Grid(string title, PlotOptions options, int panels) => panels == 1 ? new(title, options, 380, 1) : new(title, options, 270, 0.5, 0.5);

    public string ToSvg()
    {
        double width = Math.Max(options.Width ?? (columns.Length > 2 ? 900 : 760), Math.Ceiling(LeastPanelWidth / columns.Min()));
        string[] heading = [.. Lettering.Wrapped(title, width - (2 * Margin), 1.08 * TitleSize)];
        string[] notes = [.. Notes.Distinct().SelectMany(note => Lettering.Wrapped(note, width - (2 * Margin), NoteSize))];
        Panel?[][] rows = [.. Panels.Chunk(columns.Length)];
        double[] legends = Array.ConvertAll(rows, row => row.Select((panel, i) => panel?.LegendHeight(columns[i] * width) ?? 0).Max());
        double top = Margin + (heading.Length * Leading * TitleSize), around = top + (notes.Length * Leading * NoteSize) + Margin + legends.Sum();
        double each = Math.Max(LeastRowHeight, (options.Height - around) / rows.Length ?? rowHeight), height = Math.Round(around + (each * rows.Length));

        var svg = new XElement(
            SvgCanvas.Svg + "svg",
            new XAttribute("width", width),
            new XAttribute("height", height),
            new XAttribute("viewBox", FormattableString.Invariant($"0 0 {width} {height}")),
            new XAttribute("role", "img"),
            new XAttribute("font-family", "Arial, Helvetica, sans-serif"),
            new XAttribute("stroke-linejoin", "round"),
            new XElement(SvgCanvas.Svg + "title", title));
        var canvas = new SvgCanvas(svg);
        canvas.FillRectangle(new OxyRect(0, 0, width, height), OxyColors.White, EdgeRenderingMode.Automatic);
        Write(canvas, heading, Margin, TitleSize, Ink.Text, FontWeights.Bold);

        // The panels of a column share a margin, so that their axes line up.
        double[] margins =
            [.. columns.Select((share, i) => rows.Index().Max(row => row.Item.ElementAtOrDefault(i)?.Fit(share * width, each + legends[row.Index]) ?? 0))];
        foreach ((Panel?[] row, double legend) in rows.Zip(legends))
        {
            for (int i = 0; i < row.Length; i++)
            {
                double spare = legend - (row[i]?.LegendHeight(columns[i] * width) ?? 0);
                row[i]?.Render(canvas, new OxyRect(width * columns[..i].Sum(), top + spare, width * columns[i], each + legend - spare), margins[i]);
            }

            top += each + legend;
        }

        Write(canvas, notes, top, NoteSize, Ink.Faint, FontWeights.Normal);
        return svg.ToString().ReplaceLineEndings("\n") + "\n";
    }

    /// <summary>A page that needs no script and no other file.</summary>
    public string ToHtml() => $$"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>{{WebUtility.HtmlEncode(title)}}</title>
        <style>body { margin: 0; background: #fff } body > svg { display: block; margin: 1em auto; max-width: 100%; height: auto }</style>
        </head>
        <body>
        {{ToSvg()}}</body>
        </html>

        """;

    private static void Write(SvgCanvas canvas, string[] lines, double top, double size, OxyColor color, double weight)
    {
        foreach ((int number, string line) in lines.Index())
        {
            var corner = new ScreenPoint(Margin, top + (number * Leading * size));
            canvas.DrawText(corner, line, color, "", size, weight, 0, HorizontalAlignment.Left, VerticalAlignment.Top, null);
        }
    }
}
