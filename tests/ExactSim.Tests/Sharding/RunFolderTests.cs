using CsCheck;
using ExactSim.Sharding;

namespace ExactSim.Tests.Sharding;

public sealed class RunFolderTests
{
    private static readonly RunPlan Plan = Shards.Plan(2);

    private static readonly ShardResult Second = Shards.Result(Plan, 1) with { Warnings = ["é \"a\"\r\n"] };

    [Fact]
    public void ShardsTileTheRun() => Property.ForAll(Gen.Select(Gen.Long[0, 1L << 60], Gen.Long[200, 1L << 60], Gen.Int[1, 200]), 200, trial =>
    {
        RunPlan plan = Plan with { Skip = trial.Item1, Count = trial.Item2, ShardCount = trial.Item3 };
        DrawRange[] ranges = [.. Enumerable.Range(0, plan.ShardCount).Select(plan.RangeOf)];
        Assert.Equal([plan.Skip, .. ranges.Select(range => range.End)], [.. ranges.Select(range => range.Skip), plan.Skip + plan.Count]);
        Assert.InRange(ranges[0].Count - ranges[^1].Count, 0, 1);
    });

    [Fact]
    public void AShardIsReadBackToTheBit() =>
        Assert.Equal(Second.Estimates, ShardResult.Read(RunJson.Write(Second).ReplaceLineEndings("\r\n"), Plan, 1).Estimates);

    [Fact]
    public void AddedColumnsAreStoredWithTheirTypes()
    {
        RowLabel[] added =
            [new("B", 60.0), new("r", 1 / 3.0), new("Cap", double.NegativeInfinity), new("Book", "60"), new("Id", long.MaxValue), new("Up", true)];
        ShardResult read = ShardResult.Read(RunJson.Write(Second with { Labels = [new RowLabels(added, IsSwept: true)] }), Plan, 1);
        Assert.Equal(added, read.Labels[0].Columns);
        Assert.True(read.Labels[0].IsSwept);
    }

    [Fact]
    public void AShardCutShortOrChangedAnywhereIsNotRead()
    {
        string text = RunJson.Write(Second).TrimEnd();
        Assert.All(Enumerable.Range(0, text.Length), place =>
        {
            Assert.Null(ShardResult.Read(text[..place], Plan, 1));
            Assert.Null(ShardResult.Read(text.Remove(place, 1).Insert(place, text[place] == '7' ? "8" : "7"), Plan, 1));
        });
    }

    [Fact]
    public void AShardOfAnotherPlaceIsNotRead()
    {
        Assert.Null(ShardResult.Read(RunJson.Write(Second), Plan, 0));
        Assert.Null(ShardResult.Read(RunJson.Write(Second), Plan with { Run = Guid.NewGuid() }, 1));
    }

    [Fact]
    public void ALaterFormatIsRefusedAndNotTakenForDamage() =>
        Shards.AssertRefused("newer ExactSim", () => RunJson.Read<RunPlan>(RunJson.Write(new { FormatVersion = RunPlan.CurrentFormat + 1 })));
}
