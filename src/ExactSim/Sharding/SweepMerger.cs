namespace ExactSim.Sharding;

/// <summary>
/// Merges rows of several problems, each apart, and carries their added columns along. The fingerprint alone says which rows belong together,
/// since a swept constant cannot be told from a shard's label by its look. A column is kept if the rows that were merged agree in it.
/// </summary>
internal static class SweepMerger
{
    /// <summary>Merges each problem, for a caller that knows the rows to be all those of one run.</summary>
    public static IReadOnlyList<LabelledRow> MergeEach(IEnumerable<LabelledRow> rows, double? confidence) =>
        [.. ByProblem(rows).SelectMany(problem => MergeOne(problem, confidence).Rows)];

    /// <summary>Merges one problem, or several that form a sweep: their added columns tell them apart, and they all have the same draws.</summary>
    public static (IReadOnlyList<LabelledRow> Rows, Coverage Draws) Merge(IEnumerable<LabelledRow> rows, double? confidence)
    {
        LabelledRow[][] problems = ByProblem(rows);
        if (problems.Length < 2)
        {
            return MergeOne(problems.FirstOrDefault([]), confidence);
        }

        string[] titles = Array.ConvertAll(problems, problem => RowLabels.SharedBy(problem).ToString());
        if (Confusable(titles) is (int one, int other))
        {
            // As a single problem, the two get the refusal that says how they differ.
            return MergeOne([.. problems[one], .. problems[other]], confidence);
        }

        (IReadOnlyList<LabelledRow> Rows, Coverage Draws)[] merged = Array.ConvertAll(problems, problem => MergeOne(problem, confidence));
        Coverage draws = merged[0].Draws;
        if (Array.FindIndex(merged, problem => !problem.Draws.Matches(draws)) is >= 0 and var odd)
        {
            throw ExactSimException.Invalid(
                $"The shards are of different problems, with different draws: that with {titles[0]} has draws {draws},",
                $"but that with {titles[odd]} has draws {merged[odd].Draws}. A row is lost, or the problem changed between shards.",
                $"Give every shard of each problem, or part them with Group-Object Problem.");
        }

        return ([.. merged.SelectMany(problem => problem.Rows).Select(row => row with { Labels = row.Labels with { IsSwept = true } })], draws);
    }

    /// <summary>The problems come in the order of the first shard's rows, whatever the order of the shards.</summary>
    private static LabelledRow[][] ByProblem(IEnumerable<LabelledRow> rows) =>
    [
        .. from row in rows
           let heading = Part.HeadingOf(row.Row)
           orderby heading.Skip
           group row by (heading.Problem, heading.Method) into problem
           select problem.ToArray(),
    ];

    /// <summary>Two problems that no column tells apart, if there are any.</summary>
    private static (int, int)? Confusable(string[] titles)
    {
        if (Array.IndexOf(titles, "") is >= 0 and var untitled)
        {
            return (0, Math.Max(untitled, 1));
        }

        Dictionary<string, int> seen = [];
        foreach ((int index, string title) in titles.Index())
        {
            if (!seen.TryAdd(title, index))
            {
                return (seen[title], index);
            }
        }

        return null;
    }

    private static (IReadOnlyList<LabelledRow> Rows, Coverage Draws) MergeOne(LabelledRow[] shards, double? confidence)
    {
        (IReadOnlyList<object> merged, Coverage draws) = EstimateMerger.MergeRows(shards.Select(shard => shard.Row), confidence);
        Dictionary<string, RowLabels> labels = shards.GroupBy(shard => Part.HeadingOf(shard.Row).Name).ToDictionary(name => name.Key, SharedLabels);
        return ([.. merged.Select(row => new LabelledRow(row, labels[Part.HeadingOf(row).Name]))], draws);
    }

    private static RowLabels SharedLabels(IGrouping<string, LabelledRow> shards)
    {
        RowLabels shared = RowLabels.SharedBy(shards);
        string[] swept = [.. shards.Where(shard => shard.Labels is { IsSwept: true, Columns.Count: > 0 }).Select(shard => $"{shard.Labels}").Distinct()];
        if (shared.Columns.Count == 0 && swept is [var one, var other, ..])
        {
            throw ExactSimException.Invalid(
                $"Two shards of '{shards.Key}' are of one problem, but one has {one}, and the other {other}.",
                $"Leave the columns of -Sweep as they were made.");
        }

        return shared with { IsSwept = shared.IsSwept && shared.Columns.Count > 0 };
    }
}
