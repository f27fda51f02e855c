using System.Globalization;
using System.Management.Automation;
using ExactSim.PowerShell.Binding;
using ExactSim.Sampling;

namespace ExactSim.PowerShell.Commands;

/// <summary>The base of cmdlets that make draws: which draws, on how many threads, and the progress bar.</summary>
public abstract class RandomCommand : ExactSimCommand
{
    private const int ProgressId = 0x45586163;

    /// <summary>The number of draws.</summary>
    [Parameter, WholeNumber]
    public long Count { get; set; } = 1;

    /// <summary>The seed. Without it, fresh entropy is used, which -Verbose and every estimate show.</summary>
    [Parameter, WholeNumber]
    public long Seed { get; set; }

    /// <summary>The number of the first draw; 0 by default. -Skip 500 -Count 500 is the second half of -Count 1000.</summary>
    [Parameter, WholeNumber]
    public long Skip { get; set; }

    /// <summary>The number of threads; by default, one for each core.</summary>
    [Parameter, WholeNumber]
    public int ThrottleLimit { get; set; }

    /// <summary>The confidence level of estimates' intervals; 0.95 by default.</summary>
    [Parameter, Number]
    public double Confidence { get; set; } = 0.95;

    /// <summary>Tells -Verbose how the draws were made.</summary>
    private protected void Explain<TRecord, TValue>(Simulation<TRecord, TValue> simulation) =>
        WriteVerbose(simulation.Description == simulation.Method ? $"Method: {simulation.Method}." : $"Method: {simulation.Method}; {simulation.Description}.");

    /// <summary>Checks the options, then hands them to a run, and takes down its progress bar when it ends.</summary>
    private protected void Run(Action<RunOptions> run)
    {
        ProgressRecord? bar = null;
        var options = new RunOptions { Count = Count, Skip = Skip, Confidence = Confidence, Cancellation = Cancellation, Progress = Show };
        options = IsBound(nameof(Seed)) ? options with { Seed = Seed } : options;
        options = IsBound(nameof(ThrottleLimit)) ? options with { ThrottleLimit = ThrottleLimit } : options;
        options.Validate();
        WriteVerbose(string.Create(CultureInfo.InvariantCulture, $"Seed {options.Seed}, draws {Skip} to {Skip + Count - 1}, on up to {options.ThrottleLimit} threads."));
        run(options);
        if (bar is not null)
        {
            bar.RecordType = ProgressRecordType.Completed;
            WriteProgress(bar);
        }

        void Show(RunProgress progress) => WriteProgress(bar = new ProgressRecord(ProgressId, MyInvocation.MyCommand.Name, $"{progress.Done:N0} of {progress.Count:N0} draws")
        {
            PercentComplete = (int)(100.0 * progress.Done / progress.Count),
            SecondsRemaining = (int?)progress.Remaining?.TotalSeconds ?? -1,
        });
    }
}
