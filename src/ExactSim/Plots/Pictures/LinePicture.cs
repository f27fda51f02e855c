using ExactSim.Plots.Drawing;
using ExactSim.Statistics;

namespace ExactSim.Plots.Pictures;

/// <summary>The later columns against the first, as a line for each column and group. One column alone is drawn against its row numbers.</summary>
internal static class LinePicture
{
    private const int MostDots = 60;

    public static Figure Draw(PlotData data, PlotOptions options)
    {
        data = data.Columns.Count > 1
            ? data
            : data with { Columns = [new SampleColumn("Row", [.. Enumerable.Range(1, data.Count).Select(row => (double)row)]), data.Columns[0]] };
        (string? Name, PlotData Rows)[] groups = data.Groups();
        data.RequireColumns(PlotKind.Line, 2, 1 + (PlotData.MaxGroups / groups.Length));
        SampleColumn x = data.Columns[0];
        SampleColumn[] ys = [.. data.Columns.Skip(1)];
        Scale across = Scale.Holding(x.Values, options.LogX == true, nameof(options.LogX));
        IEnumerable<double> heights = ys.SelectMany(y => y.Values)
            .Concat(options.Levels.SelectMany(level => LevelLines.Points(level, across)).Select(point => point.Y));
        string measure = string.Join(", ", ys.Select(y => y.Name));
        var panel = new Panel(
            new Ruler(across.Padded(), options.XLabel ?? x.Name) { IsWhole = Array.TrueForAll(x.Values, double.IsInteger) },
            new Ruler(Scale.Holding(heights, options.LogY == true, nameof(options.LogY)).Padded(0.05, 0.05), options.YLabel ?? measure));

        IEnumerable<(string? Name, SampleColumn X, SampleColumn Y)> lines = groups.SelectMany(group => group.Rows.Columns.Skip(1).Select(y =>
            (ys.Length == 1 ? group.Name : group.Name is null ? y.Name : $"{group.Name}: {y.Name}", group.Rows.Columns[0], y)));
        foreach ((int i, (string? name, SampleColumn along, SampleColumn y)) in lines.Index())
        {
            (double X, double Y)[] points = [.. along.Values.Zip(y.Values).OrderBy(point => point.First)];
            panel.Line(points, Ink.Of(i), name, 1.8);
            panel.Dots(points.Length <= MostDots ? points : [], Ink.Of(i), 3);
        }

        LevelLines.Draw(panel, options.Levels, across, Ink.Faint);
        var figure = Figure.Grid($"{measure} against {x.Name}", options, 1);
        figure.Panels.Add(panel);
        return figure;
    }
}
