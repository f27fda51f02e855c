using ExactSim.Plots.Drawing;
using ExactSim.Statistics;

namespace ExactSim.Plots.Pictures;

/// <summary>Each pair of columns, as dots. Too many rows for dots are counted in shaded cells.</summary>
internal static class ScatterPicture
{
    private const int MostDots = 30_000, MostCells = 14_400, Shades = 8;

    public static Figure Draw(PlotData data, PlotOptions options)
    {
        data.RequireColumns(PlotKind.Scatter, 2, 6);
        IReadOnlyList<SampleColumn> columns = data.Columns;
        int side = columns.Count - 1, pairs = side * columns.Count / 2;
        string title = side == 1 ? $"{columns[1].Name} against {columns[0].Name}" : "Each pair of columns";
        var figure = new Figure(title, options, side == 1 ? 520 : 640 / Math.Min(side, 3.6), [.. Enumerable.Repeat(1.0 / side, side)]);

        // Groups need their colours, so they stay dots, of rows taken at even intervals.
        int stride = (int)Math.Ceiling((double)data.Count * pairs / MostDots);
        bool asCells = data.Labels is null && stride > 1;
        figure.Notes.Add(Wording.Count(data.Count, "row")
            + (asCells ? ". Darker cells hold more of the sample, by its square root." : stride > 1 ? $", of which one in {stride} is drawn." : "."));
        Scale[] scales = [.. columns.Select((column, i) =>
        {
            Ranked values = Ranked.Of(column.Values);
            Scale scale = (i == 0 ? values.Window(options.LogX, nameof(options.LogX)) : values.Window(options.LogY, nameof(options.LogY))).Padded(0.02, 0.02);
            figure.Notes.AddRange(values.Outside(scale, column.Name));
            return scale;
        })];

        (string? Name, PlotData Rows)[] groups = data.Groups();
        for (int cell = 0; cell < side * side; cell++)
        {
            int x = cell % side;
            int y = (cell / side) + 1;
            Panel? panel = x >= y ? null : new Panel(
                new Ruler(scales[x], (side == 1 ? options.XLabel : null) ?? columns[x].Name),
                new Ruler(scales[y], (side == 1 ? options.YLabel : null) ?? columns[y].Name));
            figure.Panels.Add(panel);
            if (panel is not null && asCells)
            {
                Cells(panel, columns[x].Values, columns[y].Values, (int)Math.Min(Math.Sqrt(MostCells / pairs), Math.Max(20, Math.Sqrt(data.Count) / 3)));
            }
            else if (panel is not null)
            {
                Dots(panel, groups, (x, y), stride, data.Count / stride * pairs);
            }
        }

        return figure;
    }

    private static void Dots(Panel panel, (string? Name, PlotData Rows)[] groups, (int X, int Y) pair, int stride, int crowd)
    {
        (double opacity, double radius) = crowd switch { < 300 => (0.8, 3), < 5000 => (0.5, 1.8), _ => (0.35, 1.2) };
        foreach ((int i, (string? name, PlotData rows)) in groups.Index())
        {
            IEnumerable<(double, double)> points = rows.Columns[pair.X].Values.Zip(rows.Columns[pair.Y].Values);
            panel.Dots(points.Where((_, row) => row % stride == 0), Ink.Of(i).Veil(opacity), radius, pair.Y == 1 ? name : null);
        }
    }

    private static void Cells(Panel panel, double[] xs, double[] ys, int side)
    {
        double[] counts = new double[side * side];
        int Cell(Scale scale, double value) => Math.Min(side - 1, (int)(scale.Position(value) * side));
        for (int row = 0; row < xs.Length; row++)
        {
            if (panel.X.Holds(xs[row]) && panel.Y.Holds(ys[row]))
            {
                counts[(Cell(panel.Y, ys[row]) * side) + Cell(panel.X, xs[row])]++;
            }
        }

        // The darkest shade starts short of the fullest cell, which in the corner of a copula can hold a hundred times more than the rest.
        int[] filled = [.. Enumerable.Range(0, counts.Length).Where(cell => counts[cell] > 0)];
        double full = filled.Length == 0 ? 1 : Ranked.Of(Array.ConvertAll(filled, cell => counts[cell])).Quantile(0.99);
        foreach (IGrouping<int, int> shade in filled.GroupBy(cell => (int)Math.Min(Shades - 1, Shades * Math.Sqrt(counts[cell] / full))))
        {
            (double, double, double, double) Box(double across, double up) =>
                (panel.X.At(across / side), panel.X.At((across + 1) / side), panel.Y.At(up / side), panel.Y.At((up + 1) / side));
            panel.Boxes(shade.Select(cell => Box(cell % side, cell / side)), Ink.Of(0).Tint((shade.Key + 1.0) / Shades));
        }
    }
}
