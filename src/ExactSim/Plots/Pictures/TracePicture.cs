using ExactSim.Plots.Drawing;
using ExactSim.Statistics;

namespace ExactSim.Plots.Pictures;

/// <summary>For each variable, every chain's values in order, beside the histogram of all.</summary>
internal static class TracePicture
{
    private const int MostPoints = 50_000, MostChains = 20;

    public static Figure Draw(PlotData data, PlotOptions options)
    {
        data.RequireColumns(PlotKind.Trace, 1, 16);
        double[]? numbers = data[Key.Chain], iterations = data[Key.Iteration];
        IGrouping<double, int>[] chains = [.. Enumerable.Range(0, data.Count).GroupBy(row => numbers?[row] ?? 0)];
        (double Step, int Row)[][] traces = [.. chains.Take(MostChains)
            .Select(chain => chain.Select((row, i) => (Step: iterations?[row] ?? i, row)).OrderBy(point => point.Step).ToArray())];
        Scale across = Scale.Holding(traces.SelectMany(trace => new[] { trace[0].Step, trace[^1].Step }), options.LogX == true, nameof(options.LogX));
        int strips = Math.Min(450, MostPoints / 2 / (traces.Length * data.Columns.Count));

        var figure = new Figure("Traces", options, data.Columns.Count == 1 ? 280 : 180, 0.66, 0.34);
        string more = chains.Length > MostChains ? $" The first {MostChains} are traced, and the histograms are of all." : "";
        figure.Notes.Add($"{Wording.Count(data.Count, "draw")} in {Wording.Count(chains.Length, "chain")}.{more}");
        foreach ((int v, SampleColumn column) in data.Columns.Index())
        {
            // A trace hides nothing: a chain that strays is what it is there to show.
            var sample = Sample.Of(column);
            Scale up = Scale.Holding([sample.Seen.Values[0], sample.Seen.Values[^1]], options.LogY ?? sample.Seen.WantsLog, nameof(options.LogY)).Padded();
            var panel = new Panel(
                new Ruler(across, options.XLabel ?? Key.Iteration) { IsWhole = true },
                new Ruler(up, (data.Columns.Count == 1 ? options.YLabel : null) ?? column.Name));
            foreach ((int c, (double Step, int Row)[] trace) in traces.Index())
            {
                string? name = v == 0 && traces.Length is > 1 and <= PlotData.MaxGroups ? $"Chain {Wording.Number(chains[c].Key, 15)}" : null;
                panel.Line(trace.Select(point => (point.Step, column.Values[point.Row])), Ink.Of(c).Veil(0.75), name, 0.9, strips: strips);
            }

            figure.Panels.Add(panel);

            // A chain repeats its value at every rejection, which makes no atom of the target.
            figure.Panels.Add(HistogramPicture.Bars(new Histogram(sample, up.IsLog, options.BinCount, 60, findsAtoms: false), new PlotOptions(), figure.Notes));
        }

        return figure;
    }
}
