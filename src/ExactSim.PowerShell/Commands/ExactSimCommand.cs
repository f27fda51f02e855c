using System.Management.Automation;

namespace ExactSim.PowerShell.Commands;

/// <summary>The base of every cmdlet: the one place for cancellation and error records.</summary>
public abstract class ExactSimCommand : PSCmdlet, IDisposable
{
    private readonly CancellationTokenSource stopping = new();

    /// <summary>Cancelled by Ctrl+C.</summary>
    private protected CancellationToken Cancellation => stopping.Token;

    /// <inheritdoc/>
    public void Dispose()
    {
        stopping.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <inheritdoc/>
    protected sealed override void ProcessRecord() => Guard(Process);

    /// <inheritdoc/>
    protected sealed override void EndProcessing() => Guard(End);

    /// <summary>Runs on another thread, so it only cancels.</summary>
    protected sealed override void StopProcessing()
    {
        try
        {
            stopping.Cancel();
        }
        catch (ObjectDisposedException)
        {
            // The cmdlet has already finished.
        }
    }

    /// <summary>The work for one pipeline input.</summary>
    private protected abstract void Process();

    /// <summary>The work after the last input.</summary>
    private protected virtual void End()
    {
    }

    private protected bool IsBound(string parameter) => MyInvocation.BoundParameters.ContainsKey(parameter);

    private void Guard(Action work)
    {
        try
        {
            work();
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            throw new PipelineStoppedException();
        }
        catch (ExactSimException refusal)
        {
            ErrorCategory category = refusal.Reason switch
            {
                Refusal.InvalidInput => ErrorCategory.InvalidArgument,
                Refusal.LimitExceeded => ErrorCategory.LimitsExceeded,
                _ => ErrorCategory.InvalidOperation,
            };
            ThrowTerminatingError(new ErrorRecord(refusal, refusal.Reason.ToString(), category, null));
        }
    }
}
