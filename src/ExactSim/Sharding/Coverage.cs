using ExactSim.Sampling;

namespace ExactSim.Sharding;

/// <summary>The draws that some shards hold between them, each once.</summary>
internal sealed class Coverage
{
    private const int MostListed = 5;

    /// <summary>In order, and no two touch.</summary>
    private readonly List<DrawRange> ranges = [];

    /// <summary>Joins the draws of one statistic's shards, and refuses any that overlap.</summary>
    public Coverage(IEnumerable<Part> shards)
    {
        IEnumerable<(DrawRange Range, string Name)> pieces = shards.SelectMany(shard => RangesOf(shard).Select(range => (range, shard.Name)));
        foreach ((DrawRange range, string name) in pieces.OrderBy(piece => piece.Range.Skip))
        {
            if (ranges.Count == 0 || ranges[^1].End < range.Skip)
            {
                ranges.Add(range);
            }
            else if (ranges[^1].End == range.Skip)
            {
                ranges[^1] = ranges[^1] with { Count = ranges[^1].Count + range.Count };
            }
            else
            {
                var twice = new DrawRange(range.Skip, Math.Min(range.End, ranges[^1].End) - range.Skip);
                throw ExactSimException.Invalid(
                    $"Two shards of '{name}' overlap: draws {twice} would count twice.",
                    $"Give each shard once, and start each with the -Skip at which the one before it ends.");
            }

            Count += range.Count;
        }
    }

    public long Skip => ranges[0].Skip;

    public long Count { get; }

    /// <summary>The text of <see cref="Statistics.Estimate.Gaps"/>.</summary>
    public string? Gaps => ranges.Count == 1 ? null : string.Join(' ', ranges.Zip(ranges.Skip(1), Between));

    public bool Matches(Coverage other) => ranges.SequenceEqual(other.ranges);

    public override string ToString() => string.Join(", ", ranges.Take(MostListed)) + (ranges.Count > MostListed ? " and more" : "");

    private static DrawRange Between(DrawRange before, DrawRange after) => new(before.End, after.Skip - before.End);

    private static IEnumerable<DrawRange> RangesOf(Part shard)
    {
        long next = shard.Skip;
        long left = shard.Count;
        foreach (string text in (shard.Gaps ?? "").Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            DrawRange gap = DrawRange.Parse(text) is { } read && read.Skip > next && read.Skip - next < left ? read : throw Damaged();
            yield return new DrawRange(next, gap.Skip - next);
            left -= gap.Skip - next;
            next = gap.End;
        }

        yield return next >= 0 && left >= 1 && left <= RunOptions.MaxDraws - next ? new DrawRange(next, left) : throw Damaged();

        ExactSimException Damaged() => shard.Damaged($"its Skip, Count {shard.Count} and Gaps '{shard.Gaps}' name no draws");
    }
}
