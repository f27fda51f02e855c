using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace ExactSim.Plots.Drawing;

/// <summary>A pair of axes and the marks on them. A mark with a name has an entry in the legend.</summary>
internal sealed class Panel(Ruler across, Ruler up)
{
    private const double LegendRoom = 300;

    /// <summary>A crowded line or band is thinned to this many strips, each about a pixel wide.</summary>
    private const int Strips = 600;

    private readonly PlotModel model = new()
    {
        Axes = { across, up },
        DefaultFontSize = Ruler.TextSize,
        TitlePadding = 0,
        TextColor = Ink.Text,
        PlotAreaBorderColor = Ink.Faint,
        Legends =
        {
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.TopLeft,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendMargin = 2,
                LegendPadding = 2,
            },
        },
    };

    public Scale X => across.Range;

    public Scale Y => up.Range;

    /// <summary>The height that the legend takes, near enough, in a panel of this width.</summary>
    public double LegendHeight(double width) =>
        1.5 * Ruler.TextSize * Math.Ceiling(
            model.Series.Sum(series => series.Title is null ? 0 : SvgCanvas.TextWidth(series.Title, Ruler.TextSize) + 44) / Math.Max(100, width - 100));

    /// <summary>A line through points in order of x. Where they crowd, each of so many strips keeps its lowest and highest, so that no spike is lost.</summary>
    public void Line(
        IEnumerable<(double X, double Y)> points, OxyColor color, string? name = null, double thickness = 1.5, bool isDashed = false, int strips = Strips)
    {
        var line =
            new LineSeries { Color = color, StrokeThickness = thickness, LineStyle = isDashed ? LineStyle.Dash : LineStyle.Solid, MinimumSegmentLength = 0.3 };
        line.Points.AddRange(Thinned(points.Select(Place), strips));
        Add(line, name);
    }

    public void Band(IEnumerable<(double X, double Low, double High)> points, OxyColor color, string? name = null)
    {
        var band =
            new AreaSeries { Fill = color, Color = OxyColors.Transparent, Color2 = OxyColors.Transparent, StrokeThickness = 0, MinimumSegmentLength = 0.3 };
        (double X, double Low, double High)[] all = [.. points];
        band.Points.AddRange(Thinned(all.Select(point => Place((point.X, point.Low))), Strips));
        band.Points2.AddRange(Thinned(all.Select(point => Place((point.X, point.High))), Strips));
        Add(band, name);
    }

    public void Boxes(IEnumerable<(double Left, double Right, double Bottom, double Top)> boxes, OxyColor color, string? name = null)
    {
        var series = new RectangleBarSeries { FillColor = color, StrokeThickness = 0, LabelFormatString = null };
        foreach ((double left, double right, double bottom, double top) in boxes)
        {
            series.Items.Add(new RectangleBarItem(X.Position(left), Math.Max(0, Y.Position(bottom)), X.Position(right), Math.Max(0, Y.Position(top))));
        }

        Add(series, name);
    }

    public void Dots(IEnumerable<(double X, double Y)> points, OxyColor color, double radius, string? name = null)
    {
        var dots = new ScatterSeries { MarkerType = MarkerType.Circle, MarkerFill = color, MarkerSize = radius, MarkerStrokeThickness = 0 };
        dots.Points.AddRange(points.Select(Place).Select(point => new ScatterPoint(point.X, point.Y)));
        Add(dots, name);
    }

    /// <summary>Marks the axes for this size, and gives the margin that the upright one needs.</summary>
    public double Fit(double width, double height)
    {
        up.Fit(height - LegendHeight(width) - 56, AxisPosition.Left);
        across.Fit(width - up.MarkWidth - 70, AxisPosition.Bottom);
        return Math.Max(up.MarkWidth + 32, across.MarkWidth / 2);
    }

    public void Render(SvgCanvas canvas, OxyRect place, double leftMargin)
    {
        model.PlotMargins = new OxyThickness(leftMargin, 2, Math.Max(8, across.MarkWidth / 2), 42);
        IPlotModel plot = model;
        plot.Update(updateData: true);
        plot.Render(canvas, place);

        // OxyPlot catches its own failures, and would draw their text.
        if (model.GetLastPlotException() is { } failure)
        {
            throw new InvalidOperationException("The picture could not be drawn.", failure);
        }
    }

    private static IEnumerable<DataPoint> Thinned(IEnumerable<DataPoint> points, int strips)
    {
        List<DataPoint> strip = [];
        foreach (DataPoint point in points.Append(DataPoint.Undefined))
        {
            if (strip.Count > 0 && Math.Floor(point.X * strips) != Math.Floor(strip[0].X * strips))
            {
                int lowest = strip.Index().MinBy(each => each.Item.Y).Index, highest = strip.Index().MaxBy(each => each.Item.Y).Index;
                foreach (DataPoint kept in strip.Count <= 2 ? strip : [strip[Math.Min(lowest, highest)], strip[Math.Max(lowest, highest)]])
                {
                    yield return kept;
                }

                strip.Clear();
            }

            strip.Add(point);
        }
    }

    // All that lies beyond one end shares a strip.
    private DataPoint Place((double X, double Y) point) => new(Math.Clamp(X.Position(point.X), -0.5, 1.5), Y.Position(point.Y));

    private void Add(Series series, string? name)
    {
        series.Title = name is null ? null : Lettering.Fitted(string.IsNullOrWhiteSpace(name) ? "(blank)" : name, LegendRoom, Ruler.TextSize);
        model.Series.Add(series);
    }
}
