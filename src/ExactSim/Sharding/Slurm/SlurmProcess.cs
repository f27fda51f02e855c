using System.ComponentModel;
using System.Diagnostics;

namespace ExactSim.Sharding;

/// <summary>Runs one of Slurm's programs, and gives its output.</summary>
/// <exception cref="ExactSimException">With <see cref="Refusal.Incomplete"/>, if the program fails.</exception>
internal delegate string SlurmCommand(string program, IReadOnlyList<string> arguments, CancellationToken cancellation);

/// <summary>The real programs. Arguments go to them as a list, never through a shell.</summary>
internal static class SlurmProcess
{
    public static string Run(string program, IReadOnlyList<string> arguments, CancellationToken cancellation)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };
        foreach (string name in start.Environment.Keys.Where(SlurmOptions.IsWithheld).ToList())
        {
            start.Environment.Remove(name);
        }

        try
        {
            using Process process = Process.Start(start)!;
            using CancellationTokenRegistration kill = cancellation.Register(process.Kill);
            process.StandardInput.Close();
            Task<string> output = process.StandardOutput.ReadToEndAsync(cancellation);
            Task<string> error = process.StandardError.ReadToEndAsync(cancellation);
            process.WaitForExit();
            cancellation.ThrowIfCancellationRequested();
            return process.ExitCode == 0
                ? output.GetAwaiter().GetResult()
                : throw new ExactSimException(Refusal.Incomplete, $"Slurm's {program} failed: {error.GetAwaiter().GetResult().Trim()}");
        }
        catch (Win32Exception)
        {
            throw ExactSimException.Invalid(
                $"Slurm's {program} is not on PATH. Run this on a machine that submits Slurm jobs, or choose other workers with -Session or -Local.");
        }
    }
}
