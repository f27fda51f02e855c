using OxyPlot;
using OxyPlot.Axes;

namespace ExactSim.Plots.Drawing;

/// <summary>An axis over the positions of a <see cref="Plots.Scale"/>, which is marked with the scale's own values.</summary>
internal sealed class Ruler : LinearAxis
{
    public const double TextSize = 12;

    private readonly string name;
    private Dictionary<double, string> marks = [];

    public Ruler(Scale range, string name)
    {
        Range = range;
        this.name = name;
        Minimum = 0;
        Maximum = 1;
        AxisTitleDistance = 8;
        MajorTickSize = 4;
        MajorGridlineStyle = LineStyle.Solid;
        MajorGridlineColor = Ink.Grid;
        TicklineColor = Ink.Faint;
        LabelFormatter = position => marks.GetValueOrDefault(position, "");
    }

    public Scale Range { get; }

    /// <summary>Names for the values 0, 1, 2 and so on, in place of round numbers.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    /// <summary>Whether only whole numbers are marked.</summary>
    public bool IsWhole { get; init; }

    public double MarkWidth => marks.Values.Select(mark => SvgCanvas.TextWidth(mark, TextSize)).DefaultIfEmpty().Max();

    /// <summary>Chooses as many marks, and as much of the name, as this length has room for.</summary>
    public void Fit(double length, AxisPosition side)
    {
        Position = side;
        string suffix = Range.IsLog ? " (log scale)" : "";
        Title = Lettering.Fitted(name, length - SvgCanvas.TextWidth(suffix, TextSize), TextSize) + suffix;
        for (int count = Math.Max(4, (int)(length / (IsHorizontal() ? 80 : 45))); count > 0; count--)
        {
            double[] ticks = Names is null
                ? Array.FindAll(Range.Ticks(count), tick => !IsWhole || double.IsInteger(tick))
                : [.. Names.Select((_, i) => (double)i)];
            marks = ticks.Zip(Names?.Select(text => Lettering.Fitted(text, 180, TextSize)) ?? Wording.Numbers(ticks))
                .DistinctBy(mark => Range.Position(mark.First)).ToDictionary(mark => Math.Clamp(Range.Position(mark.First), 0, 1), mark => mark.Second);
            if (Names is not null || marks.Keys.Zip(marks.Keys.Skip(1))
                .All(pair => (pair.Second - pair.First) * length > (IsHorizontal() ? MarkWidth + 6 : TextSize + 2)))
            {
                return;
            }
        }
    }

    public override void GetTickValues(out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
    {
        majorLabelValues = [.. marks.Keys];
        majorTickValues = [.. marks.Keys];
        minorTickValues = [];
    }
}
