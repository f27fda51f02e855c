using System.Globalization;
using System.Text;
using ExactSim.Sampling;

namespace ExactSim.Sharding;

/// <summary>The files of a distributed run. docs/cluster.md describes the format.</summary>
internal sealed class RunFolder(string root)
{
    private const string PlanName = "run.json", LockName = "run.lock";
    private const int ShardDigits = 6;

    public string Root { get; } = Path.TrimEndingDirectorySeparator(root);

    private string ShardFolder => PathOf("shards");

    public string PathOf(string name) => Path.Combine(Root, name);

    /// <summary>Makes the folder if need be, and keeps other coordinators out of it. The system frees the lock if the process dies.</summary>
    public IDisposable Lock()
    {
        bool isRun = File.Exists(PathOf(PlanName)) || File.Exists(PathOf(LockName));
        bool isUsed = File.Exists(Root) || (Directory.Exists(Root) && Directory.EnumerateFileSystemEntries(Root).Any());
        if (isUsed && !isRun)
        {
            throw ExactSimException.Invalid($"-RunFolder '{Root}' holds something other than a run. Name a new or empty folder.");
        }

        Directory.CreateDirectory(Root);
        bool wasThere = File.Exists(PathOf(LockName));
        try
        {
            return new FileStream(PathOf(LockName), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException failure) when (wasThere)
        {
            throw ExactSimException.Invalid(
                $"-RunFolder '{Root}' is in use by another Invoke-DistributedSimulation. Wait for it, or stop it. {failure.Message}");
        }
    }

    /// <summary>The plan; null if no run has begun here.</summary>
    public RunPlan? ReadPlan()
    {
        if (!File.Exists(PathOf(PlanName)) && Stored().Count == 0)
        {
            return null;
        }

        string text = File.Exists(PathOf(PlanName)) ? File.ReadAllText(PathOf(PlanName)) : "";
        RunPlan plan = RunJson.Read<RunPlan>(text) ?? throw ExactSimException.Invalid(
            $"-RunFolder '{Root}' has lost its {PlanName}, or that is cut short or edited, so nothing says what its shards are.",
            $"Restore the file, or use a new folder.");
        plan.Validate();
        return plan;
    }

    public void WritePlan(RunPlan plan) => Write(PathOf(PlanName), RunJson.Write(plan));

    /// <summary>The shards that have a file, whole or not.</summary>
    public SortedSet<int> Stored() => Numbered(ShardFolder, ".json");

    /// <summary>Makes the shards' folder before anyone looks for it, since a network file system remembers for a while that a name was missing.</summary>
    public void MakeShardFolder() => Directory.CreateDirectory(ShardFolder);

    /// <summary>A stored shard; null if its file is damaged or belongs elsewhere.</summary>
    public ShardResult? ReadShard(RunPlan plan, int shard) => ShardResult.Read(File.ReadAllText(ShardPath(shard)), plan, shard);

    public void WriteShard(int shard, string text) => Write(ShardPath(shard), text);

    public void RemoveShard(int shard) => File.Delete(ShardPath(shard));

    public string ShardPath(int shard) => Path.Combine(ShardFolder, FileName(shard, ".json"));

    public static string FileName(int shard, string extension) => shard.ToString(CultureInfo.InvariantCulture).PadLeft(ShardDigits, '0') + extension;

    /// <summary>The shards with a <see cref="FileName"/> in a folder. A listing sees other machines' new files sooner than a test for each does.</summary>
    public static SortedSet<int> Numbered(string folder, string extension) => !Directory.Exists(folder) ? [] :
    [
        .. from path in Directory.EnumerateFiles(folder, "*" + extension)
           let digits = Path.GetFileNameWithoutExtension(path)
           where digits.Length == ShardDigits && digits.All(char.IsAsciiDigit)
           select int.Parse(digits, CultureInfo.InvariantCulture),
    ];

    /// <summary>Writes a file so that readers see all of it or none.</summary>
    public static void Write(string path, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        using var file = new PendingFile(path, overwrite: true, nameof(RunFolder), CancellationToken.None);
        file.Stream.Write(Encoding.UTF8.GetBytes(text));
        file.Commit();
    }
}
