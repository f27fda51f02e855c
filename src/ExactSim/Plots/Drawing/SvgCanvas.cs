using System.Globalization;
using System.Text;
using System.Xml.Linq;
using OxyPlot;

namespace ExactSim.Plots.Drawing;

/// <summary>
/// What OxyPlot draws on. Its own SVG writer takes one model, and an element with a full style for each mark. This one takes
/// several panels, and joins like marks into one path, which keeps a scatter or a long trace several times smaller.
/// </summary>
internal sealed class SvgCanvas(XElement root) : ClippingRenderContext
{
    /// <summary>A word joiner. It keeps OxyPlot from reading _{ and ^{ in users' text as markup, and is taken out again here.</summary>
    public const string Guard = "\u2060";

    public static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    // Marks in one path do not darken each other, so paths are kept short enough for overlaps to show.
    private const int MarksInPath = 100;

    private XElement? clipped;
    private (Style Style, int Marks, XElement? Element) last;

    private XElement Layer => clipped ?? root;

    /// <summary>A width that common sans-serif fonts stay within.</summary>
    public static double TextWidth(string text, double size) => size * text.Sum(letter => letter switch
    {
        '\u2060' => 0,
        ' ' or '.' or ',' or 'i' or 'l' or 'j' or 't' or 'f' or 'r' or '(' or ')' or '-' => 0.35,
        'm' or 'w' or 'M' or 'W' or '%' or '@' or >= '\u2000' => 1,
        _ => char.IsUpper(letter) ? 0.75 : 0.6,
    });

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
        string.IsNullOrEmpty(text) ? OxySize.Empty : new(TextWidth(text, fontSize), 1.2 * fontSize);

    public override void DrawText(
        ScreenPoint p, string text, OxyColor fill, string fontFamily, double fontSize, double fontWeight, double rotation,
        HorizontalAlignment horizontalAlignment, VerticalAlignment verticalAlignment, OxySize? maxSize)
    {
        double baseline = fontSize * verticalAlignment switch { VerticalAlignment.Top => 0.95, VerticalAlignment.Middle => 0.35, _ => -0.25 };
        Layer.Add(new XElement(
            Svg + "text",
            new XAttribute("x", Short(p.X)),
            new XAttribute("y", Short(p.Y + baseline)),
            new XAttribute("font-size", fontSize),
            Paint("fill", fill),
            fontWeight > FontWeights.Normal ? new XAttribute("font-weight", "bold") : null,
            horizontalAlignment == HorizontalAlignment.Left
                ? null
                : new XAttribute("text-anchor", horizontalAlignment == HorizontalAlignment.Right ? "end" : "middle"),
            rotation == 0 ? null : new XAttribute("transform", $"rotate({Short(rotation)} {Short(p.X)} {Short(p.Y)})"),
            text.Replace(Guard, "", StringComparison.Ordinal)));
    }

    public override void DrawLine(
        IList<ScreenPoint> points, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode, double[] dashArray, LineJoin lineJoin) =>
        Add(
            new Style(OxyColors.Undefined, stroke, thickness, dashArray is null ? null : string.Join(' ', dashArray.Select(dash => Short(dash * thickness)))),
            Outline(points));

    public override void DrawPolygon(
        IList<ScreenPoint> points,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[] dashArray,
        LineJoin lineJoin) =>
        Add(new Style(fill, stroke, thickness), Outline(points) + "z");

    public override void DrawRectangle(OxyRect rectangle, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode) => Add(
        new Style(fill, stroke, thickness, IsCrisp: true),
        $"M{Short(rectangle.Left)} {Short(rectangle.Top)}H{Short(rectangle.Right)}V{Short(rectangle.Bottom)}H{Short(rectangle.Left)}z");

    /// <summary>Only dots are drawn, each as a very short line with round ends.</summary>
    public override void DrawEllipse(OxyRect rect, OxyColor fill, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode) =>
        Add(new Style(OxyColors.Undefined, fill, Math.Round(rect.Width, 1), IsRound: true), $"M{Short(rect.Center.X)} {Short(rect.Center.Y)}h.1");

    // A nested viewport clips without an id, which could clash with another picture's on the same page.
    protected override void SetClip(OxyRect clippingRectangle)
    {
        string[] box = Array.ConvertAll([clippingRectangle.Left, clippingRectangle.Top, clippingRectangle.Width, clippingRectangle.Height], Short);
        root.Add(clipped = new XElement(
            Svg + "svg",
            box.Zip(["x", "y", "width", "height"], (value, name) => new XAttribute(name, value)),
            new XAttribute("viewBox", string.Join(' ', box))));
    }

    protected override void ResetClip()
    {
        if (clipped is { IsEmpty: true })
        {
            clipped.Remove();
        }

        clipped = null;
    }

    private static string Short(double value) => (Math.Round(value, 1) + 0.0).ToString(CultureInfo.InvariantCulture);

    private static string Outline(IList<ScreenPoint> points) =>
        new StringBuilder("M").AppendJoin(' ', points.Select(point => $"{Short(point.X)} {Short(point.Y)}")).ToString();

    private static XAttribute?[] Paint(string part, OxyColor color) => color.IsVisible()
        ? [new(part, $"#{color.R:x2}{color.G:x2}{color.B:x2}"), color.A == byte.MaxValue ? null : new(part + "-opacity", Math.Round(color.A / 255.0, 2))]
        : [new(part, "none")];

    private void Add(Style style, string outline)
    {
        style = style.Thickness > 0 ? style : style with { Stroke = OxyColors.Undefined };
        if (!style.Fill.IsVisible() && !style.Stroke.IsVisible())
        {
            return;
        }

        if (last.Style == style && last.Marks < MarksInPath && last.Element is { } path && path == Layer.LastNode)
        {
            path.Attribute("d")!.Value += outline;
            last.Marks++;
            return;
        }

        last = (style, 1, new XElement(
            Svg + "path",
            Paint("fill", style.Fill),
            style.Stroke.IsVisible() ? (XAttribute?[])[.. Paint("stroke", style.Stroke), new("stroke-width", style.Thickness)] : null,
            style.Dashes is null ? null : new XAttribute("stroke-dasharray", style.Dashes),
            style.IsRound ? new XAttribute("stroke-linecap", "round") : null,
            style.IsCrisp ? new XAttribute("shape-rendering", "crispEdges") : null,
            new XAttribute("d", outline)));
        Layer.Add(last.Element);
    }

    private readonly record struct Style(OxyColor Fill, OxyColor Stroke, double Thickness, string? Dashes = null, bool IsRound = false, bool IsCrisp = false);
}
