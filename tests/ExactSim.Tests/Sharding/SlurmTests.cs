using System.Globalization;
using ExactSim.Sharding;

namespace ExactSim.Tests.Sharding;

/// <summary>The coordinator against a mock of Slurm. tests/Cluster runs it against the real one.</summary>
public sealed class SlurmTests : IDisposable
{
    private const int ShardCount = 12;

    private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory();
    private readonly RunPlan plan = Shards.Plan(ShardCount);
    private readonly MockSlurm slurm = new();
    private readonly List<string> warnings = [];
    private RunFolder folder;

    public SlurmTests()
    {
        folder = new RunFolder(Path.Combine(scratch.FullName, "run"));
        slurm.Work = StoreShards;
    }

    public void Dispose() => scratch.Delete(recursive: true);

    [Fact]
    public void AnArrayKeepsToTheSitesLimitOnItsTasks()
    {
        slurm.Configuration += "SchedulerParameters     = bf_continue,max_array_tasks=5,defer\n";
        AssertWhole();
        Assert.Equal([5], slurm.Arrays);
    }

    [Fact]
    public void AnArrayShrinksUntilTheUsersLimitTakesIt()
    {
        slurm.MaxSubmitJobs = 0;
        Agree.Refused(AssertWhole, "AssocMaxSubmitJobLimit", "when some of your other jobs have ended");
        slurm.MaxSubmitJobs = 4;
        AssertWhole();
        Assert.Equal([3], slurm.Arrays);
        Assert.Contains("refused an array of 12 tasks, and took one of 3", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void ShardsThatAFileSystemShowsAMinuteLateAreWaitedFor()
    {
        slurm.Work = () =>
        {
            Assert.True(Directory.Exists(folder.PathOf("shards")));
            if (slurm.Now > TimeSpan.FromSeconds(5 + 60))
            {
                StoreShards();
            }
        };
        AssertWhole();
    }

    [Theory]
    [InlineData(null, "It left no log", true)]
    [InlineData("PowerShell ended with status 137.", "status 137", false)]
    [InlineData("slurmstepd: error: *** JOB 41 ON a CANCELLED AT 2025-01-01T00:00:00 DUE TO TIME LIMIT ***", "TIME LIMIT", false)]
    [InlineData("slurmstepd: error: *** JOB 41 ON a CANCELLED AT 2025-01-01T00:00:00 DUE TO JOB REQUEUE ***\nThe task has started.", "REQUEUE", true)]
    public void ALossIsReportedAtOnceOnlyIfTheLogShowsIt(string log, string words, bool isWaitedFor)
    {
        slurm.Configuration = "MaxArraySize = 1\n";
        slurm.Work = () => File.WriteAllText(folder.PathOf($"slurm/{(log is null ? "other" : "41_0")}.log"), log);
        Agree.Refused(AssertWhole, "Shard 0 (draws 0..9) was lost", words, "again with the same -RunFolder");
        Assert.Equal(isWaitedFor, slurm.Now > TimeSpan.FromMinutes(1));
        slurm.Work = StoreShards;
        AssertWhole();
    }

    [Theory]
    [InlineData("PartitionTimeLimit")]
    [InlineData("QOSMaxWallDurationPerJobLimit")]
    [InlineData("AssocMaxMemPerNode")]
    [InlineData("QOSMinGRES")]
    [InlineData("DependencyNeverSatisfied")]
    public void AJobThatCanNeverStartIsCancelledWithItsReason(string reason)
    {
        slurm.Work = () => { };
        slurm.Queue = () => slurm.Arrays.Count > 0 ? $"41_0|PD|{reason}\n" : "";
        Agree.Refused(AssertWhole, reason, "-SbatchArgument");
        Assert.True(slurm.WasCancelled);
    }

    [Theory]
    [InlineData("Resources", 0)]
    [InlineData("QOSMaxJobsPerUserLimit", 0)]
    [InlineData("AssocGrpCpuLimit", 0)]
    [InlineData("JobHeldAdmin", 1)]
    [InlineData("ReqNodeNotAvail, Reserved for maintenance", 1)]
    public void AJobThatMayYetStartIsWaitedFor(string reason, int warningCount)
    {
        bool IsWaiting() => slurm.Now < TimeSpan.FromMinutes(3);
        slurm.Work = () => (IsWaiting() ? null : (Action)StoreShards)?.Invoke();
        slurm.Queue = () => slurm.Arrays.Count > 0 && IsWaiting() ? string.Concat(Enumerable.Range(0, ShardCount).Select(i => $"41_{i}|PD|{reason}\n")) : "";
        AssertWhole();
        Assert.Equal(warningCount, warnings.Count);
        Assert.False(slurm.WasCancelled);
    }

    [Fact]
    public void AnEarlierRunsJobThatCanNeverStartIsReplaced()
    {
        slurm.Queue = () => slurm.WasCancelled ? "" : "7_0|PD|PartitionTimeLimit\n";
        AssertWhole();
        Assert.Contains("an earlier run's", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [UnixFact]
    public void AJobHasOneNameThroughAnyLink()
    {
        AssertWhole();
        string name = slurm.Calls.Single(call => call.Program == "sbatch").Arguments.Single(word => word.StartsWith("--job-name=", StringComparison.Ordinal));
        folder.RemoveShard(0);
        folder = new RunFolder(Path.Combine(Directory.CreateSymbolicLink(Path.Combine(scratch.FullName, "link"), ".").FullName, "run"));
        slurm.Calls.Clear();
        AssertWhole();
        Assert.Contains(name, slurm.Calls.Single(call => call.Program == "sbatch").Arguments);
        Assert.Contains(name.Split('=')[1], slurm.Calls.First(call => call.Program == "squeue").Arguments[0], StringComparison.Ordinal);
    }

    [Fact]
    public void OptionsThatWouldHideTheJobAreRefused() => Assert.All(
        ["--quiet", "-Q", "-vQ", "--qui", "--err=x", "--wait", "-W", "--cluster=b", "-Mb", "--test-only", "--arr=1-2", "--"],
        option => Agree.Refused(() => SlurmOptions.Check(["--time=1", option]), $"'{option}'"));

    [Fact]
    public void OtherOptionsAreNot() => Assert.Null(Record.Exception(() => SlurmOptions.Check(
        ["--wait-all-nodes=1", "--cluster-constraint=a", "--qos=quiet", "-pQ", "-Hv", "--exclusive", "--comment", "array", "--time=1", "--hold"])));

    [Fact]
    public void AllCommandsSpeakToOneCluster()
    {
        Agree.Refused(() => SlurmOptions.CheckEnvironment(name => name == "SLURM_CLUSTERS" ? "a,b" : null, warnings.Add), "one name");
        SlurmOptions.CheckEnvironment(_ => "a", warnings.Add);
        Assert.Empty(warnings);
        SlurmOptions.CheckEnvironment(name => name == "SBATCH_CLUSTERS" ? "a" : null, warnings.Add);
        Assert.Contains("set SLURM_CLUSTERS", Assert.Single(warnings), StringComparison.Ordinal);
    }

    // The nodes do what the list of tasks says, so a shard that was dealt to no task is never stored.
    private void StoreShards()
    {
        IEnumerable<string> dealt = slurm.Arrays.Count == 0 ? [] : File.ReadLines(folder.PathOf("slurm/tasks.txt")).Take(slurm.Arrays[^1]);
        foreach (int shard in dealt.SelectMany(line => line.Split(' ')).Select(number => int.Parse(number, CultureInfo.InvariantCulture)))
        {
            folder.WriteShard(shard, RunJson.Write(Shards.Result(plan, shard)));
        }
    }

    private void AssertWhole()
    {
        var run = new DistributedRun(folder, plan, warnings.Add);
        var job = new SlurmJob(["pwsh"], "", [], scratch.FullName, [], ThrottleLimit: null);
        var client = new SlurmClient(folder, slurm.Run, CancellationToken.None);
        using (var engine = new SlurmEngine(folder, plan, job, client, slurm, warnings.Add, CancellationToken.None))
        {
            run.Complete(engine, (_, _) => { });
        }

        Shards.AssertSame(Shards.Of(0, plan.Count), [.. run.Merge().Select(row => row.Row)]);
    }
}
