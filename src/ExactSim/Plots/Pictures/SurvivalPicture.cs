using ExactSim.Plots.Drawing;
using ExactSim.Statistics;

namespace ExactSim.Plots.Pictures;

/// <summary>The probability of exceeding each value, with a pointwise confidence band. Censored values count for as long as they were watched.</summary>
internal static class SurvivalPicture
{
    private const int MostSteps = 400;

    public static Figure Draw(PlotData data, PlotOptions options)
    {
        data.RequireColumns(PlotKind.Survival, 1, data.Labels is null ? 6 : 1);
        if (data[Key.Probability] is not null)
        {
            throw ExactSimException.Invalid(
                $"These rows are a distribution, and a survival curve is estimated from single draws. -Kind Loss draws their tail.");
        }

        var figure = Figure.Grid(data.Columns is [var only] ? $"Survival curve of {only.Name}" : "Survival curves", options, data.Columns.Count);
        double confidence = options.Confidence ?? 0.95;
        figure.Notes.Add($"{Wording.Count(data.Count, "value")}. Shaded: the {Wording.Percent(confidence)} confidence interval at each point.");
        (string? Name, PlotData Rows)[] groups = data.Groups();
        foreach ((int i, SampleColumn column) in data.Columns.Index())
        {
            figure.Panels.Add(
                Curves(column, Array.ConvertAll(groups, group => (group.Name, Sample.Of(group.Rows.Columns[i]))), confidence, options, figure.Notes));
        }

        return figure;
    }

    /// <summary>Both ends of each step of a function that changes at these points.</summary>
    public static IEnumerable<(double X, T Value)> Steps<T>(double[] points, IEnumerable<T> values) =>
        values.SelectMany((value, i) => new[] { (points[i], value), (points[Math.Min(i + 1, points.Length - 1)], value) });

    /// <summary>The points up to an end at which to draw a step function of the values: each of them, or if they are many an even grid.</summary>
    public static double[] Corners(Ranked values, Scale across, double end)
    {
        double[] inner = [.. values.Distinct(across.Low).TakeWhile(value => value < end).Take(MostSteps + 1)];
        inner = inner.Length <= MostSteps
            ? inner
            : [.. Enumerable.Range(1, MostSteps).Select(i => across.At((double)i / MostSteps)).Where(point => point < end)];
        return [Math.Min(across.Low, end), .. inner, end];
    }

    private static Panel Curves(SampleColumn column, (string? Name, Sample Sample)[] groups, double confidence, PlotOptions options, List<string> notes)
    {
        var all = Ranked.Of(column.Values);

        // A logarithmic probability is asked for in order to see the tail, which is then not cut.
        Scale across = options.LogY == true
            ? Scale.Holding([all.Values[0], all.Values[^1]], options.LogX ?? all.WantsLog, nameof(options.LogX))
            : all.Window(options.LogX, nameof(options.LogX));
        bool startsAtZero = !across.IsLog && all.Values[0] >= 0 && (column.Censored is not null || across.Position(0) > -0.25);
        across = startsAtZero ? new Scale(0, Math.Min(across.High, all.Values[^1])).Padded(0, 0.01) : across.Padded(0.01, 0.01);
        (double X, (double Share, double Low, double High) Value)[][] curves = Array.ConvertAll(groups, group =>
        {
            // Nothing is known beyond the last horizon.
            double last = group.Sample.Censored.Values.LastOrDefault(double.MinValue);
            double[] corners = Corners(
                group.Sample.Seen, across, last >= group.Sample.Seen.Values.LastOrDefault(last) ? Math.Min(last, across.High) : across.High);
            return Steps(corners, KaplanMeier.At(group.Sample, corners, confidence)).ToArray();
        });

        (double Share, double Low, double High)[] drawn = [.. curves.SelectMany(curve => curve).Select(point => point.Value)];
        double lowest = drawn.Min(point => point.Low);
        Scale up = options.LogY == true
            ? new Scale(drawn.Where(point => point.Share > 0).Select(point => point.Low).Append(0.5).Min(), 1, isLog: true)
            : new Scale(lowest > 0.5 ? lowest : 0, 1);
        var panel = new Panel(new Ruler(across, options.XLabel ?? column.Name), new Ruler(up.Padded(0.02, 0.02), options.YLabel ?? "Probability of exceeding"));
        foreach ((int i, (string? name, Sample sample)) in groups.Index())
        {
            panel.Band(curves[i].Select(point => (point.X, point.Value.Low, point.Value.High)), Ink.Of(i).Veil(0.22));
            panel.Line(curves[i].Select(point => (point.X, point.Value.Share)), Ink.Of(i), name, strips: 2000);
            if (sample.Censored.Values is [var first, ..] horizons)
            {
                string when = first == horizons[^1] ? $"time {Wording.Number(first, 6)}" : "their horizons";
                notes.Add($"{(name is null ? "" : Wording.Plain(name, 40) + ": ")}{Wording.Percent(sample.Censored.Total / sample.Total)} not hit by {when}.");
            }
        }

        if (options.Distribution is { } law)
        {
            IEnumerable<double> grid = Enumerable.Range(0, MostSteps + 1).Select(i => across.At((double)i / MostSteps));
            panel.Line(grid.Select(x => (x, law.Survival(x))), Ink.Text, Wording.Rounded(law.Expression), 1, isDashed: true);
        }

        notes.AddRange(all.Outside(across, column.Name));
        return panel;
    }
}
