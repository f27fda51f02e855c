using System.Text;
using ExactSim.Tables;

namespace ExactSim.Resampling;

/// <summary>The groups of a table's rows, each of which is resampled by itself. A choice of rows lists them group after group.</summary>
internal sealed class RowGroups
{
    private readonly string[] labels;

    /// <summary>For each row, the number of its group.</summary>
    private readonly int[] groupOf;

    /// <summary>The groups in the order in which they were asked for.</summary>
    private readonly int[] asked;

    /// <param name="rowLabels">Each row's label. Case does not count, nor does the way in which Unicode spells a letter.</param>
    /// <param name="wanted">The labels of the groups to use; by default all, in the order of their first rows.</param>
    public RowGroups(IReadOnlyList<string> rowLabels, IReadOnlyList<string>? wanted = null)
    {
        (rowLabels, wanted) = ([.. rowLabels.Select(Plain)], wanted?.Select(Plain).ToArray());
        StringComparer same = StringComparer.OrdinalIgnoreCase;
        IGrouping<string, int>[] all = [.. Enumerable.Range(0, rowLabels.Count).GroupBy(row => rowLabels[row], same)];
        if (wanted?.Except(rowLabels, same).FirstOrDefault() is { } unknown)
        {
            throw ExactSimException.Invalid($"-Group '{unknown}' is the label of no row. The groups are {Table.List(all.Select(group => group.Key))}.");
        }

        if (wanted?.Distinct(same).Count() < wanted?.Count)
        {
            throw ExactSimException.Invalid($"-Group names a group twice. Name each once.");
        }

        IGrouping<string, int>[] used = Array.FindAll(all, group => wanted?.Contains(group.Key, same) != false);
        if (Array.Find(used, group => group.Count() < 2) is { } lone)
        {
            throw ExactSimException.Invalid(
                $"The group {TableColumn.Quote(lone.Key)} of -GroupBy has one row, which shows nothing of its spread.",
                $"Check its label, join it to another group, or name the others with -Group.");
        }

        labels = Array.ConvertAll(used, group => group.Key);
        Rows = Array.ConvertAll(used, group => group.ToArray());
        asked = [.. wanted?.Select(label => Array.FindIndex(labels, known => same.Equals(known, label))) ?? Enumerable.Range(0, used.Length)];
        groupOf = new int[rowLabels.Count];
        foreach ((int group, int[] rows) in Rows.Index())
        {
            Array.ForEach(rows, row => groupOf[row] = group);
        }
    }

    /// <summary>The rows of each group that is used, in the order of the data.</summary>
    public int[][] Rows { get; }

    /// <summary>The statistic of each group alone.</summary>
    public IEnumerable<RowStatistic> OfEach(RowStatistic statistic) => asked.Select(group => statistic with
    {
        Name = $"{statistic.Name}: {labels[group]}",
        Of = rows => statistic.Of(Part(rows, group)),
        SampleSize = Rows[group].Length,
    });

    /// <summary>The statistic of the first group, less that of the second.</summary>
    public RowStatistic Difference(RowStatistic statistic) => asked is [var first, var second]
        ? statistic with
        {
            Name = $"{statistic.Name}: {labels[first]} - {labels[second]}",
            Of = rows => statistic.Of(Part(rows, first)) - statistic.Of(Part(rows, second)),
        }
        : throw ExactSimException.Invalid(
            $"-Difference compares two groups, but there {(asked.Length == 1 ? "is" : "are")} {asked.Length}: {Table.List(labels)}.",
            $"{(asked.Length == 1 ? "Give rows of a second group" : "Name two with -Group, the first and then the second")}.");

    // Going through its runes mends a broken surrogate pair, which could not be normalised.
    private static string Plain(string label) => Ascii.IsValid(label) ? label : string.Concat(label.EnumerateRunes()).Normalize(NormalizationForm.FormKC);

    private ReadOnlySpan<int> Part(ReadOnlySpan<int> rows, int group) => rows[Start(rows, group)..Start(rows, group + 1)];

    // The jackknife shortens a group, so the place at which one starts is searched for.
    private int Start(ReadOnlySpan<int> rows, int group)
    {
        (int low, int high) = (0, rows.Length);
        while (low < high)
        {
            int middle = low + ((high - low) / 2);
            (low, high) = groupOf[rows[middle]] < group ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
