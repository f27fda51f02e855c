using System.Management.Automation;
using ExactSim.PowerShell.Binding;
using ExactSim.PowerShell.Workers;
using ExactSim.Sampling;

namespace ExactSim.PowerShell.Commands;

/// <summary>The base of every cmdlet: the one place for cancellation, progress, paths and error records.</summary>
public abstract class ExactSimCommand : PSCmdlet, IDisposable
{
    private readonly CancellationTokenSource stopping = new();
    private InputFileArgument? inputFiles;

    /// <summary>Cancelled by Ctrl+C.</summary>
    private protected CancellationToken Cancellation => stopping.Token;

    /// <inheritdoc/>
    public void Dispose()
    {
        stopping.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <inheritdoc/>
    protected sealed override void BeginProcessing()
    {
        inputFiles = InputLog.Current is { } log ? new InputFileArgument(this, log) : null;
        inputFiles?.Note();
        Guard(Begin);
    }

    /// <inheritdoc/>
    protected sealed override void ProcessRecord()
    {
        inputFiles?.Note();
        Guard(Process);
    }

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

    /// <summary>The work before the first input.</summary>
    private protected virtual void Begin()
    {
    }

    /// <summary>The work for one pipeline input.</summary>
    private protected abstract void Process();

    /// <summary>The work after the last input.</summary>
    private protected virtual void End()
    {
    }

    private protected bool IsBound(string parameter) => MyInvocation.BoundParameters.ContainsKey(parameter);

    private protected void ShowProgress(int bar, RunProgress progress, string status) =>
        WriteProgress(new ProgressRecord(bar, MyInvocation.MyCommand.Name, status)
        {
            PercentComplete = (int)(100.0 * progress.Done / progress.Count),
            SecondsRemaining = (int?)progress.Remaining?.TotalSeconds ?? -1,
        });

    private protected void EndProgress(int bar) =>
        WriteProgress(new ProgressRecord(bar, MyInvocation.MyCommand.Name, "Done") { RecordType = ProgressRecordType.Completed });

    /// <summary>Writes a file that replaces the old one only when it is complete, and explains a failure.</summary>
    private protected void WriteFile(string parameter, string path, Action write)
    {
        try
        {
            write();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            string outcome = failure is UnfinishedFileException ? "" : ", and was left as it was";
            var explained = new IOException($"-{parameter} '{path}' could not be written{outcome}. {failure.Message}", failure);
            ThrowTerminatingError(new ErrorRecord(explained, "WriteFailed", ErrorCategory.WriteError, path));
        }
    }

    /// <summary>The full path of a file to write. .NET's working directory does not follow Set-Location, so the provider resolves it.</summary>
    private protected string ResolveFile(string parameter, string path)
    {
        try
        {
            string resolved = SessionState.Path.GetUnresolvedProviderPathFromPSPath(path, out ProviderInfo provider, out _);
            return provider.Name == "FileSystem" ? resolved : throw ExactSimException.Invalid($"-{parameter} '{path}' is not in the file system. Name a file.");
        }
        catch (SessionStateException failure)
        {
            throw ExactSimException.Invalid($"-{parameter} '{path}' cannot be resolved. {failure.Message}");
        }
    }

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
