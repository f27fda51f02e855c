using ExactSim.Plots.Drawing;
using ExactSim.Statistics;

namespace ExactSim.Plots.Pictures;

/// <summary>
/// Estimates against a swept constant, as lines with their confidence bands. Each Name has a panel, since a time and a probability share no scale.
/// Each combination of the other constants has a line, in the same colour in every panel.
/// </summary>
internal static class SweepPicture
{
    private const int MostPanels = 24, MostDots = 60;

    public static Figure Draw(PlotData data, PlotOptions options)
    {
        Sweep sweep = data.Sweep!;
        SampleColumn x = sweep.Varying[0];
        IGrouping<string, int>[] quantities = [.. Enumerable.Range(0, data.Count).GroupBy(row => sweep.Names[row])];
        if (quantities.Length > MostPanels)
        {
            throw ExactSimException.Limit(
                $"The sweep estimates {quantities.Length} quantities, and a picture has room for {MostPanels}. Choose some with Where-Object Name.");
        }

        string[] lines = LineOfEachRow(data, x);
        string[] legend = [.. lines.Distinct()];
        if (legend.Length > PlotData.MaxGroups)
        {
            throw ExactSimException.Limit(
                $"Beside {x.Name}, the rows make {legend.Length} combinations, and a picture can tell {PlotData.MaxGroups} lines apart.",
                $"Choose some with Where-Object, or put the constant with the most values first.");
        }

        var figure = Figure.Grid($"{(quantities is [var only] ? only.Key : "Estimates")} against {x.Name}", options, quantities.Length);
        foreach (IGrouping<string, int> rows in quantities)
        {
            string measure = (quantities.Length == 1 ? options.YLabel : null) ?? rows.Key;
            figure.Panels.Add(Lines(data, x, measure, rows.OrderBy(row => x.Values[row]).ToLookup(row => lines[row]), legend, options));
        }

        string[] held = sweep.Describe(sweep.Constants.Except(sweep.Varying));
        figure.Notes.Add($"{(held[0].Length > 0 ? $"With {held[0]}. " : "")}Shaded: each estimate's confidence interval. Lines only join the estimates.");
        return figure;
    }

    // Models that were piped one after another each make the whole sweep, so a point that comes again belongs to the next run.
    private static string[] LineOfEachRow(PlotData data, SampleColumn x)
    {
        Sweep sweep = data.Sweep!;
        string[] others = sweep.Describe(sweep.Varying.Skip(1));
        Dictionary<(string Name, string? Label, string Others, double X), int> seen = [];
        int[] runs = new int[data.Count];
        for (int row = 0; row < runs.Length; row++)
        {
            (string, string?, string, double) point = (sweep.Names[row], data.Labels?[row], others[row], x.Values[row]);
            runs[row] = seen[point] = seen.GetValueOrDefault(point) + 1;
        }

        bool hasRuns = runs.Max() > 1;
        string?[] Parts(int row) => [data.Labels?[row], others[row], hasRuns ? $"Run {runs[row]}" : null];
        return [.. runs.Select((_, row) => string.Join(", ", Parts(row).Where(part => !string.IsNullOrEmpty(part))))];
    }

    private static Panel Lines(PlotData data, SampleColumn x, string measure, ILookup<string, int> lines, string[] legend, PlotOptions options)
    {
        double[] means = data.Columns[0].Values, lows = data[Key.ConfidenceLow]!, highs = data[Key.ConfidenceHigh]!;
        int[] all = [.. lines.SelectMany(line => line)];
        bool isLog = options.LogY == true;
        Scale across = Scale.Holding(x.Values, options.LogX == true, nameof(options.LogX));

        // On a logarithmic axis, a band that reaches 0 runs off the bottom.
        IEnumerable<double> heights = all.SelectMany(row => new[] { means[row], highs[row], isLog && lows[row] <= 0 ? means[row] : lows[row] })
            .Concat(options.Levels.SelectMany(level => LevelLines.Points(level, across)).Select(point => point.Y));
        var panel = new Panel(
            new Ruler(across.Padded(), options.XLabel ?? x.Name) { IsWhole = Array.TrueForAll(x.Values, double.IsInteger) },
            new Ruler(Scale.Holding(heights, isLog, nameof(options.LogY)).Padded(0.05, 0.05), measure));
        foreach ((int colour, string name) in legend.Index().Where(line => lines.Contains(line.Item)))
        {
            int[] rows = [.. lines[name]];
            (double X, double Y)[] points = Array.ConvertAll(rows, row => (x.Values[row], means[row]));
            panel.Band(rows.Select(row => (x.Values[row], lows[row], highs[row])), Ink.Of(colour).Veil(0.22));
            if (rows is [var lone])
            {
                panel.Line([(x.Values[lone], lows[lone]), (x.Values[lone], highs[lone])], Ink.Of(colour).Veil(0.4), thickness: 4);
            }

            panel.Line(points, Ink.Of(colour), legend is [""] ? null : name, 1.8);
            panel.Dots(points.Length <= MostDots ? points : [], Ink.Of(colour), 2.5);
        }

        LevelLines.Draw(panel, options.Levels, across, Ink.Faint);
        return panel;
    }
}
