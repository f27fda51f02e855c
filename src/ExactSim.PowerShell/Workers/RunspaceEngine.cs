using System.Management.Automation;
using System.Management.Automation.Runspaces;
using ExactSim.Sharding;
using Shell = System.Management.Automation.PowerShell;

namespace ExactSim.PowerShell.Workers;

/// <summary>Runs shards in PSSessions or in a local runspace. Each does one at a time, and takes the next when it is free.</summary>
internal sealed class RunspaceEngine(
    RunFolder folder, RunPlan plan, IReadOnlyList<Runspace> runspaces, WorkerSetup setup, CancellationToken cancellation) : IShardEngine
{
    private const int PollMilliseconds = 250, StopMilliseconds = 5000;

    private readonly string script = setup.Script, planText = RunJson.Write(plan);
    private readonly Queue<int> waiting = [];
    private readonly List<Call> calls = [];

    public bool IsBusy => calls.Count > 0;

    public string Status => $"{calls.Count} running";

    /// <summary>Checks the module on every worker before any of them is given a shard.</summary>
    public void Start(IReadOnlyList<int> shards)
    {
        foreach (Runspace runspace in runspaces)
        {
            Begin(runspace, shard: null);
        }

        while (IsBusy)
        {
            foreach (Call call in Ended())
            {
                if (End(call).Failure is { } refusal)
                {
                    throw ExactSimException.Invalid($"No shard was started. {refusal}");
                }
            }
        }

        foreach (int shard in shards)
        {
            waiting.Enqueue(shard);
        }

        foreach (Runspace runspace in runspaces.Take(shards.Count))
        {
            Begin(runspace, waiting.Dequeue());
        }
    }

    public IReadOnlyList<ShardOutcome> Poll()
    {
        List<ShardOutcome> outcomes = [];
        foreach (Call call in Ended())
        {
            (string? text, string? failure) = End(call);
            if (text is not null)
            {
                folder.WriteShard(call.Shard, text);
                if (waiting.TryDequeue(out int next))
                {
                    Begin(call.Runspace, next);
                }
            }

            outcomes.Add(text is not null ? new ShardOutcome(call.Shard)
                : new ShardOutcome(call.Shard, failure ?? "-ScriptBlock left by exit or break. Let it run to its end.", IsLost: !IsOpen(call.Runspace)));
        }

        return outcomes;
    }

    public void Drain() => waiting.Clear();

    /// <summary>Leaves the sessions open and free. One that does not answer is not waited for long.</summary>
    public void Dispose() => Task.WaitAll([.. calls.Select(call => Task.Run(call.Shell.Dispose))], StopMilliseconds);

    private static bool IsOpen(Runspace runspace) => runspace.RunspaceStateInfo.State == RunspaceState.Opened;

    private void Begin(Runspace runspace, int? shard)
    {
        var shell = Shell.Create();
        shell.Runspace = runspace;
        shell.AddScript(script, useLocalScope: true).AddParameters(setup.Parameters);
        if (shard is not null)
        {
            shell.AddParameter("Plan", planText).AddParameter("Shard", shard);
        }

        calls.Add(new Call(runspace, shell, shard ?? 0, Invoke(shell)));
    }

    // Being asynchronous, this also turns the refusal of a session that has just broken into the task's failure.
    private static async Task<PSDataCollection<PSObject>> Invoke(Shell shell) =>
        await Task.Factory.FromAsync(shell.BeginInvoke(), shell.EndInvoke).ConfigureAwait(false);

    private List<Call> Ended()
    {
        Task.WaitAny([.. calls.Select(call => call.Output)], PollMilliseconds, cancellation);
        return calls.FindAll(call => call.Output.IsCompleted);
    }

    private (string? Text, string? Failure) End(Call call)
    {
        calls.Remove(call);
        using Shell shell = call.Shell;
        if (call.Output.Exception?.InnerException is not { } failure)
        {
            return (call.Output.Result.LastOrDefault()?.BaseObject as string, null);
        }

        return (null, IsOpen(call.Runspace) ? failure.Message : $"The session to {call.Runspace.ConnectionInfo?.ComputerName} broke. {failure.Message}");
    }

    private sealed record Call(Runspace Runspace, Shell Shell, int Shard, Task<PSDataCollection<PSObject>> Output);
}
