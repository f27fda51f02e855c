using System.Xml.Linq;
using ExactSim.Distributions;
using ExactSim.Plots;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Tests.Plots;

/// <summary>What the tests of plots share.</summary>
internal static class Plot
{
    public static double[] Draws(string law, int count, long seed = 1) =>
        Distribution.Parse(law).Prepare().ToArray(new RunOptions { Count = count, Seed = seed });

    public static double[] Sequence(int count, Func<int, double> value) => [.. Enumerable.Range(0, count).Select(value)];

    public static PlotData Data(params double[][] columns) =>
        new([.. columns.Select((values, i) => new SampleColumn($"X{i + 1}", values))], new Dictionary<string, double[]>());

    public static PlotData Keyed(this PlotData data, string key, double[] values) =>
        data with { Keys = new Dictionary<string, double[]>(data.Keys) { [key] = values } };

    /// <summary>The values as passage times that are stopped at a horizon.</summary>
    public static SampleColumn Stopped(double[] times, double horizon) =>
        new("Time", Array.ConvertAll(times, time => Math.Min(time, horizon))) { Censored = Array.ConvertAll(times, time => time > horizon) };

    public static string Svg(PlotKind kind, PlotData data, PlotOptions options = null) => SamplePlot.Draw(kind, data, options ?? new PlotOptions()).ToSvg();

    public static string[] Texts(string svg) =>
        [.. XDocument.Parse(svg).Descendants().Where(element => element.Name.LocalName == "text").Select(element => element.Value)];
}
