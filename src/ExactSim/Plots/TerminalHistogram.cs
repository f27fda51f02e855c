using System.Globalization;

namespace ExactSim.Plots;

/// <summary>A histogram as lines of text: a bar for each bin and atom, with its count and share.</summary>
/// <param name="Width">The most characters in a line.</param>
/// <param name="HasUnicode">Whether bars may be block characters, which have eighths.</param>
/// <param name="HasColor">Whether bars may carry ANSI colours.</param>
internal sealed record TerminalHistogram(int Width, bool HasUnicode, bool HasColor)
{
    /// <summary>An edge within this share of a step from 0 is shown as 0.</summary>
    private const double Rounding = 1e-9;

    private const int MostBins = 30;
    private const string Eighths = " ▏▎▍▌▋▊▉", Cyan = "\e[36m", Yellow = "\e[33m", Reset = "\e[0m";

    /// <summary>A histogram for each column, with a blank line between.</summary>
    public IEnumerable<string> Draw(PlotData data, PlotOptions options) => data.Columns.SelectMany(column =>
    {
        string title = options.Title is null ? column.Name : data.Columns.Count == 1 ? options.Title : $"{options.Title}: {column.Name}";
        return Draw(Sample.Of(column, data[Key.Probability]), title, options).Prepend("");
    }).Skip(1);

    private IEnumerable<string> Draw(Sample sample, string title, PlotOptions options)
    {
        var histogram = new Histogram(sample, options.LogX, options.BinCount, MostBins);
        (string Label, double Share, bool IsBin)[] rows = [.. Rows(histogram)];
        string[] counts = Array.ConvertAll(rows, row => sample.Seen.IsWeighted ? "" : (row.Share * sample.Total).ToString("N0", CultureInfo.InvariantCulture));
        int labelWidth = rows.Max(row => row.Label.Length);
        int countWidth = counts.Max(count => count.Length);
        int room = Math.Max(5, Width - labelWidth - countWidth - 11);

        // An atom can be far taller than every bin, and is then cut short rather than flatten them.
        double tallestBin = rows.Max(row => row.IsBin ? row.Share : 0), tallest = rows.Max(row => row.Share);
        double full = tallestBin > 0 ? Math.Min(tallest, 1.5 * tallestBin) : tallest;
        string facts = Wording.Count(sample.Seen.Values.Length + sample.Censored.Values.Length, sample.Seen.IsWeighted ? "weighted value" : "value");
        yield return Wording.Plain($"{title} ({facts}{(histogram.Bins.IsLog ? ", logarithmic bins" : "")})");
        foreach (((string label, double share, bool isBin), string count) in rows.Zip(counts))
        {
            string percent = (100 * share).ToString("F1", CultureInfo.InvariantCulture) + "%", bar = Bar(share / full, room);
            string painted = HasColor && bar.Length > 0 ? (isBin ? Cyan : Yellow) + bar + Reset : bar;
            yield return $"{label.PadLeft(labelWidth)}  {count.PadLeft(countWidth)} {percent,6} |{painted}";
        }
    }

    private static IEnumerable<(string Label, double Share, bool IsBin)> Rows(Histogram histogram)
    {
        Bins bins = histogram.Bins;
        Ranked spread = histogram.Spread;
        Sample sample = histogram.Sample;
        double[] lows = [.. bins.Edges.Select(edge => edge + (bins.Step / 2)).Select(edge => Math.Abs(edge) < Rounding * bins.Step ? 0 : edge)];
        string[] edges = Wording.Numbers(lows);
        string[] ends = bins.Step > 0 ? [.. lows.Skip(1).Select(edge => Wording.Number(edge - bins.Step, 13))] : edges[1..];
        edges = bins.Step > 0 ? Array.ConvertAll(lows, edge => Wording.Number(edge, 13)) : edges;
        int endWidth = ends.Max(end => end.Length);
        IEnumerable<(string Label, double Share, bool)> before =
        [
            .. histogram.Atoms.Where(atom => !atom.IsCensored).Select(atom => ($"exactly {Wording.Number(atom.Value, 6)}", atom.Share, false)),
            ($"below {edges[0]}", spread.Below(bins.Edges[0]) / sample.Total, false),
        ];
        IEnumerable<(string Label, double Share, bool)> after =
        [
            ($"above {ends[^1]}", spread.Above(bins.Edges[^1]) / sample.Total, false),
            (histogram.Atoms.Where(atom => atom.IsCensored)
                .ToArray() is [var horizon] ? $"not hit by {Wording.Number(horizon.Value, 6)}" : "censored", sample.Censored.Total / sample.Total, false),
        ];
        IEnumerable<(string, double, bool)> middle = spread.IsEmpty
            ? []
            : histogram.Shares.Select((share, bin) => (bins.ArePoints ? edges[bin] : $"{edges[bin]} to {ends[bin].PadRight(endWidth)}", share, true));
        return before.Where(row => row.Share > 0).Concat(middle).Concat(after.Where(row => row.Share > 0));
    }

    // However small a share is, it leaves a mark.
    private string Bar(double length, int room)
    {
        char block = HasUnicode ? '█' : '#';
        int eighths = length > 0 ? Math.Max(1, (int)Math.Round(8 * room * Math.Min(1, length))) : 0;
        return length > 1 ? new string(block, room - 1) + '>'
            : HasUnicode ? (new string(block, eighths / 8) + Eighths[eighths % 8]).TrimEnd()
            : eighths is > 0 and < 4 ? "."
            : new string(block, (eighths + 4) / 8);
    }
}
