namespace ExactSim.Sharding;

/// <summary>The options and environment variables of sbatch(1) that would hide a job or its log from the coordinator, or make sbatch block.</summary>
internal static class SlurmOptions
{
    /// <summary>The short forms of <see cref="OwnNames"/>.</summary>
    private const string OwnLetters = "aJDoeWMQhV";

    /// <summary>Short options that take no value, so that another may follow in the same word, as in -vQ.</summary>
    private const string FlagLetters = "HOsv";

    private static readonly string[] OwnNames =
        ["array", "job-name", "chdir", "output", "error", "wrap", "wait", "clusters", "quiet", "test-only", "help", "usage", "version"];

    private static readonly string[] OwnVariables = ["SBATCH_ARRAY_INX", "SBATCH_JOB_NAME", "SBATCH_OUTPUT", "SBATCH_ERROR", "SBATCH_WAIT", "SBATCH_CLUSTERS"];

    /// <summary>Refuses such options.</summary>
    public static void Check(IEnumerable<string> options)
    {
        if (options.FirstOrDefault(IsOwn) is { } own)
        {
            throw ExactSimException.Invalid(
                $"-SbatchArgument '{own}' would change how the jobs are submitted, found or logged.",
                $"Leave it out; -ShardCount and -ThrottleLimit shape the array.");
        }
    }

    /// <summary>All the commands must speak to one cluster. They all read SLURM_CLUSTERS, but sbatch alone reads SBATCH_CLUSTERS.</summary>
    public static void CheckEnvironment(Func<string, string?> variable, Action<string> warn)
    {
        string shared = variable("SLURM_CLUSTERS") ?? "";
        if (shared.Contains(',', StringComparison.Ordinal) || shared.Equals("all", StringComparison.OrdinalIgnoreCase))
        {
            throw ExactSimException.Invalid($"SLURM_CLUSTERS is '{shared}', but a run is followed on one cluster. Set it to one name, or remove it.");
        }

        if (variable("SBATCH_CLUSTERS") is { Length: > 0 } submitted && submitted != shared)
        {
            warn($"SBATCH_CLUSTERS is ignored, since squeue would not look for the job on '{submitted}'. To choose a cluster, set SLURM_CLUSTERS.");
        }
    }

    /// <summary>Whether a variable is kept from Slurm's commands. A user's standing filters, such as SQUEUE_STATES, would hide our jobs too.</summary>
    public static bool IsWithheld(string variable) => variable.Split('_')[0] is "SQUEUE" or "SCANCEL" or "SINFO" || OwnVariables.Contains(variable);

    // sbatch takes any unambiguous beginning of a long option for the whole.
    private static bool IsOwn(string option) => option switch
    {
        ['-', '-', .. var rest] => Array.Exists(OwnNames, name => name.StartsWith(rest.Split('=')[0], StringComparison.Ordinal)),
        ['-', .. var letters] => letters.SkipWhile(FlagLetters.Contains).Take(1).Any(OwnLetters.Contains),
        _ => false,
    };
}
