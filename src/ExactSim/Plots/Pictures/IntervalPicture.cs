using ExactSim.Plots.Drawing;

namespace ExactSim.Plots.Pictures;

/// <summary>Estimates, each as a dot on its confidence interval.</summary>
internal static class IntervalPicture
{
    private const int MostRows = 200;

    public static Figure Draw(PlotData data, PlotOptions options)
    {
        data.RequireColumns(PlotKind.Interval, 1, 1);
        if (data.Count > MostRows)
        {
            throw ExactSimException.Limit(
                $"There are {data.Count} estimates, and a picture has room for {MostRows}. Give fewer, or draw their means with -Property Mean.");
        }

        double[] means = data.Columns[0].Values, lows = data[Key.ConfidenceLow]!, highs = data[Key.ConfidenceHigh]!;
        Scale across = Scale.Holding([.. means, .. lows, .. highs], options.LogX == true, nameof(options.LogX)).Padded(0.05, 0.05);
        var panel = new Panel(
            new Ruler(across, options.XLabel ?? data.Columns[0].Name),
            new Ruler(new Scale(-0.6, data.Count - 0.4), options.YLabel ?? "Estimate") { Names = [.. RowNames(data).Reverse()] });
        for (int row = 0; row < data.Count; row++)
        {
            panel.Line([(lows[row], data.Count - 1 - row), (highs[row], data.Count - 1 - row)], Ink.Of(0), thickness: 2);
        }

        panel.Dots(means.Select((mean, row) => (mean, data.Count - 1.0 - row)), Ink.Of(0), 3.5);

        // The names need their height, whatever was asked for.
        double height = 70 + (data.Count * (data.Count > 20 ? 16 : 28));
        return new Figure("Estimates", options with { Height = options.Height > height + 70 ? options.Height : null }, height, 1)
        {
            Panels = { panel },
            Notes = { "Lines are confidence intervals; a narrow one is hidden by its dot." },
        };
    }

    private static IEnumerable<string> RowNames(PlotData data)
    {
        if (data.Sweep is not { } sweep)
        {
            return data.Labels!;
        }

        string[] constants = sweep.Describe(sweep.Varying);
        string?[] Parts(int row) => [sweep.Names[row], data.Labels?[row], constants[row]];
        return constants.Select((_, row) => string.Join(", ", Parts(row).Where(part => !string.IsNullOrEmpty(part))));
    }
}
