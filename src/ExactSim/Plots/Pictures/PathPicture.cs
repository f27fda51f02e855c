using ExactSim.Plots.Drawing;
using OxyPlot;

namespace ExactSim.Plots.Pictures;

/// <summary>The first few paths, over a fan of the quantiles of all, with the levels.</summary>
internal static class PathPicture
{
    private const int LeastForFan = 20, MostFanTimes = 300, MostPoints = 40_000;

    private static readonly double[] Quantiles = [0.05, 0.25, 0.5, 0.75, 0.95];

    public static Figure Draw(PlotData data, PlotOptions options)
    {
        data.RequireColumns(PlotKind.Paths, 1, 1);
        double[] times = data[Key.Time]!, values = data.Columns[0].Values;
        double[]? hits = data[Key.Hit];
        PathBundle[] bundles = PathBundle.Of(data);
        (double Time, double[] Values)[][] fans = Array.ConvertAll(bundles, bundle => Fan(bundle, times, values));
        int each = (int)(options.PathCount ?? Math.Max(2, (fans[0].Length > 0 ? 10 : LeastForFan) / bundles.Length));
        each = Math.Min(each, 200 / bundles.Length);

        // A stopped path keeps its value to the end, but is drawn only as far as the first time at which it had stopped.
        int[][][] shown = Array.ConvertAll(bundles, bundle =>
            bundle.Paths.Take(each).Select(path => path.TakeWhile((_, i) => i == 0 || hits?[path[i - 1]] != 1).ToArray()).ToArray());
        Scale across = Scale.Holding(times, options.LogX == true, nameof(options.LogX));
        Curve[] levels = options.Levels.Count > 0 ? [.. options.Levels] : StoppingLevels(bundles, values, hits);
        IEnumerable<double> heights = shown.SelectMany(paths => paths).SelectMany(path => path).Select(row => values[row])
            .Concat(fans.SelectMany(fan => fan).SelectMany(slice => slice.Values))
            .Concat(levels.SelectMany(level => LevelLines.Points(level, across)).Select(point => point.Y));
        var drawn = Ranked.Of([.. heights.DefaultIfEmpty(values[0])]);
        Scale up = Scale.Holding(drawn.Values, options.LogY ?? drawn.WantsLog, nameof(options.LogY)).Padded();

        var panel = new Panel(new Ruler(across.Padded(0, 0.01), options.XLabel ?? Key.Time), new Ruler(up, options.YLabel ?? data.Columns[0].Name));
        int strips = Math.Min(600, MostPoints / 2 / Math.Max(1, shown.Sum(paths => paths.Length)));
        foreach ((int b, PathBundle bundle) in bundles.Index())
        {
            DrawFan(panel, fans[b], Ink.Of(b), bundle.Name);
            foreach ((int p, int[] path) in shown[b].Index())
            {
                OxyColor color = bundle.Name is not null ? Ink.Of(b).Veil(0.7) : fans[b].Length > 0 ? Ink.Text.Veil(0.45) : Ink.Of(p).Veil(0.85);
                panel.Line(path.Select(row => (times[row], values[row])), color, p == 0 && fans[b].Length == 0 ? bundle.Name : null, 0.9, strips: strips);
                panel.Dots(path[^1..].Where(row => hits?[row] == 1 || path.Length == 1).Select(row => (times[row], values[row])), color.Veil(1), 3);
            }
        }

        LevelLines.Draw(panel, levels, across, bundles.Length == 1 && fans[0].Length > 0 ? Ink.Of(1) : Ink.Text);
        var figure = Figure.Grid("Sample paths", options, 1);
        figure.Panels.Add(panel);
        figure.Notes.Add(Caption(bundles.Sum(bundle => bundle.Paths.Length), shown.Sum(paths => paths.Length), fans.Any(fan => fan.Length > 0), hits));
        return figure;
    }

    private static string Caption(int count, int shown, bool hasFan, double[]? hits) =>
        $"{Wording.Count(count, "path")}{(shown < count ? $", of which {shown} are drawn" : "")}."
        + (hasFan ? " The fan has the median, and the middle 50% and 90% of all." : "")
        + (hits?.Contains(1) != true
            ? ""
            : $" A dot marks the first of the times at which a path had stopped{(hasFan ? "; in the fan it keeps its value" : "")}.");

    private static (double Time, double[] Values)[] Fan(PathBundle bundle, double[] times, double[] values)
    {
        if (bundle.Paths.Length < LeastForFan || bundle.SharedTimes(times) is not { } shared)
        {
            return [];
        }

        IEnumerable<int> slices = Enumerable.Range(0, MostFanTimes + 1).Select(i => (int)((long)i * (shared.Length - 1) / MostFanTimes)).Distinct();
        return [.. slices.Select(slice =>
            (shared[slice], Array.ConvertAll(Quantiles, Ranked.Of(Array.ConvertAll(bundle.Paths, path => values[path[slice]])).Quantile)))];
    }

    private static void DrawFan(Panel panel, (double Time, double[] Values)[] fan, OxyColor color, string? name)
    {
        if (fan.Length > 0)
        {
            panel.Band(fan.Select(slice => (slice.Time, slice.Values[0], slice.Values[4])), color.Veil(0.16));
            panel.Band(fan.Select(slice => (slice.Time, slice.Values[1], slice.Values[3])), color.Veil(0.24));
            panel.Line(fan.Select(slice => (slice.Time, slice.Values[2])), color, name ?? "Median", 2.2);
        }
    }

    // Records do not carry their levels, but paths that diffuse into a fixed one all stop on the same value.
    private static Curve[] StoppingLevels(PathBundle[] bundles, double[] values, double[]? hits) =>
    [
        .. bundles.SelectMany(bundle => bundle.Paths).Where(path => hits?[path[^1]] == 1).CountBy(path => values[path[^1]])
            .Where(stop => stop.Value > 1).OrderByDescending(stop => stop.Value).Take(2)
            .Select(stop => new Curve("Level", FormattableString.Invariant($"{stop.Key}"))),
    ];
}
