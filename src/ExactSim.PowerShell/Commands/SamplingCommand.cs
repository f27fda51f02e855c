using System.Management.Automation;
using ExactSim.Sampling;

namespace ExactSim.PowerShell.Commands;

/// <summary>The base of cmdlets that give their draws in any of the four output forms.</summary>
public abstract class SamplingCommand : RandomCommand
{
    private bool hasWrittenFile;

    /// <summary>Emits the main number of each draw, as one typed array.</summary>
    [Parameter]
    public SwitchParameter AsArray { get; set; }

    /// <summary>Emits estimates, accumulated in constant memory.</summary>
    [Parameter]
    public SwitchParameter Summary { get; set; }

    /// <summary>Writes the records to this CSV file. The path is taken literally.</summary>
    [Parameter, Alias("LiteralPath"), ValidateNotNullOrEmpty]
    public string? OutFile { get; set; }

    /// <summary>Refuses to replace an existing -OutFile.</summary>
    [Parameter]
    public SwitchParameter NoClobber { get; set; }

    /// <summary>Prepares a simulation, runs it, and writes it out in the form that was asked for.</summary>
    private protected void Emit<TRecord, TValue>(Func<Simulation<TRecord, TValue>> prepare, Func<TRecord, object>? present = null)
    {
        if ((AsArray ? 1 : 0) + (Summary ? 1 : 0) + (OutFile is null ? 0 : 1) > 1)
        {
            throw new ExactSimException(Refusal.InvalidInput, "-AsArray, -Summary and -OutFile are different output forms. Give one; the same -Seed gives the same draws in each.");
        }

        string? path = OutFile is null ? null : ResolveOutFile();
        if (path is not null && !ShouldProcess(path, "Write draws"))
        {
            return;
        }

        Run(options =>
        {
            Simulation<TRecord, TValue> simulation = prepare();
            if (path is not null)
            {
                WriteFile(simulation, path, options);
            }
            else if (AsArray)
            {
                WriteObject(simulation.ToArray(options), enumerateCollection: false);
            }
            else if (Summary)
            {
                if (!IsBound(nameof(Count)))
                {
                    WriteWarning("-Summary of a single draw has no standard error. Add -Count, such as -Count 1e6.");
                }

                WriteObject(simulation.Summarize(options), enumerateCollection: true);
            }
            else
            {
                // Select-Object -First stops us by making WriteObject throw. Leaving the loop then joins the workers.
                foreach (TRecord record in simulation.Stream(options))
                {
                    WriteObject(present is null ? record : present(record));
                }
            }

            Explain(simulation);
        });
    }

    private void WriteFile<TRecord, TValue>(Simulation<TRecord, TValue> simulation, string path, RunOptions options)
    {
        try
        {
            simulation.WriteCsv(path, options, overwrite: !NoClobber);
            hasWrittenFile = true;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            var explained = new IOException($"-OutFile '{path}' could not be written, and was left as it was. {failure.Message}", failure);
            ThrowTerminatingError(new ErrorRecord(explained, "WriteFailed", ErrorCategory.WriteError, path));
        }
    }

    // .NET's working directory does not follow Set-Location, so the provider resolves the path.
    private string ResolveOutFile()
    {
        if (hasWrittenFile)
        {
            throw new ExactSimException(Refusal.InvalidInput, $"-OutFile '{OutFile}' holds the first input's draws, and a second would replace them. Use ForEach-Object, with a file for each.");
        }

        try
        {
            string path = SessionState.Path.GetUnresolvedProviderPathFromPSPath(OutFile, out ProviderInfo provider, out _);
            return provider.Name == "FileSystem" ? path : throw new ExactSimException(Refusal.InvalidInput, $"-OutFile '{OutFile}' is not in the file system. Name a file.");
        }
        catch (SessionStateException failure)
        {
            throw new ExactSimException(Refusal.InvalidInput, $"-OutFile '{OutFile}' cannot be resolved. {failure.Message}");
        }
    }
}
