using System.Text.RegularExpressions;

namespace ExactSim.Sharding;

/// <summary>An array task that Slurm has not finished with. The reasons are those of Slurm's page "Job Reason Codes".</summary>
/// <param name="Id">The array's job number and the task's index, as in 41_7.</param>
/// <param name="IsPending">Whether it has yet to start.</param>
/// <param name="Reason">What it is waiting for.</param>
internal sealed partial record SlurmTask(string Id, bool IsPending, string Reason)
{
    /// <summary>Whether it asks for what it may never have. A limit on all of a user's or a group's jobs is not such a reason: it passes.</summary>
    public bool CanNeverStart => IsPending && Impossible().IsMatch(Reason);

    /// <summary>Whether it waits for a user or an administrator, and not for its turn.</summary>
    public bool NeedsAPerson => IsPending && Held().IsMatch(Reason);

    [GeneratedRegex(
        "^(Partition(TimeLimit|NodeLimit|Config|MinNodes|MaxNodes)|(QOS|Assoc)Max.*Per(Job|Node).*|QOSMin.*|MaxMemPerLimit|BadConstraints"
        + "|DependencyNeverSatisfied|InvalidQOS|(QOS|Account)NotAllowed|ReservationDeleted|DeadLine|Job's (QOS|account) not permitted.*)$")]
    private static partial Regex Impossible();

    // A cluster without accounting may give InvalidAccount for a job that it then runs.
    [GeneratedRegex("held|JobHold|Partition(Down|Inactive)|ReqNodeNotAvail|DOWN, DRAINED|InvalidAccount", RegexOptions.IgnoreCase)]
    private static partial Regex Held();
}
