using ExactSim.PowerShell.Workers;
using ExactSim.Sharding;

namespace ExactSim.PowerShell.Binding;

/// <summary>What Invoke-DistributedSimulation and Merge-Estimate both do with -RunFolder.</summary>
internal static class RunFolderArgument
{
    /// <summary>Reads the stored shards, and warns if the script block would not give them now.</summary>
    /// <param name="folder">The run folder.</param>
    /// <param name="plan">Its plan.</param>
    /// <param name="location">Where the script block would start, if that is known.</param>
    /// <param name="warn">Takes the warnings.</param>
    public static DistributedRun Open(RunFolder folder, RunPlan plan, string? location, Action<string> warn)
    {
        var run = new DistributedRun(folder, plan, warn);
        foreach (string change in InputFile.Changes(run.Finished, location))
        {
            warn(change);
        }

        if (run.Finished.Any(shard => shard.ModuleVersion is null) && new ShardScript(plan.Script).HasNestedUsing)
        {
            warn($"The stored shards are of ExactSim {plan.ModuleVersion}, which gave $null for $using: in a nested job or parallel loop. "
                + "The script block has one, so they may be wrong. Name a new -RunFolder to make them again.");
        }

        return run;
    }

    /// <summary>Names -RunFolder in the file system's errors.</summary>
    public static T Use<T>(string path, Func<RunFolder, T> work)
    {
        try
        {
            return work(new RunFolder(path));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw ExactSimException.Invalid($"-RunFolder '{path}' cannot be used. {failure.Message}");
        }
    }
}
