using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace ExactSim.Benchmarks;

/// <summary>A long-lived Python with NumPy, on one thread. Code runs in one namespace, which starts with <c>np</c> and a Generator, <c>rng</c>.</summary>
internal sealed class NumPy : IDisposable
{
    private const string Server = """
        import json, sys
        import numpy as np
        names = {'np': np, 'rng': np.random.default_rng(1)}
        print(np.__version__, flush=True)
        for line in sys.stdin:
            exec(json.loads(line), names)
            print(names.pop('answer', ''), flush=True)
        """;

    private readonly Process python;

    private NumPy(Process python, string version) => (this.python, Version) = (python, version);

    public string Version { get; }

    /// <summary>Null where no Python has NumPy.</summary>
    public static NumPy Find() => Start("python3") ?? Start("/usr/bin/python3");

    /// <summary>Runs the setup now, and returns a job for <see cref="Timing.Race"/>. The trip to Python adds some tens of microseconds to it.</summary>
    public Action Job(string statement, string setup = "")
    {
        Run(setup);
        return () => Run(statement);
    }

    /// <summary>The value of an expression.</summary>
    public double Evaluate(string expression) => double.Parse(Run($"answer = float({expression})"), CultureInfo.InvariantCulture);

    public void Dispose()
    {
        python.StandardInput.Close();
        python.WaitForExit();
        python.Dispose();
    }

    private static NumPy Start(string program)
    {
        var start = new ProcessStartInfo(program, ["-c", Server]) { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };

        // NumPy chooses its own kernels for this processor.
        start.Environment.Remove("OPENBLAS_CORETYPE");
        start.Environment.Remove("OPENBLAS_L2_SIZE");
        start.Environment["OPENBLAS_NUM_THREADS"] = "1";
        try
        {
            Process python = Process.Start(start);
            if (python.StandardOutput.ReadLine() is { } version)
            {
                return new NumPy(python, version);
            }

            python.Dispose();
            return null;
        }
        catch (Win32Exception)
        {
            return null;
        }
    }

    private string Run(string code)
    {
        python.StandardInput.WriteLine(JsonSerializer.Serialize(code));
        return python.StandardOutput.ReadLine() ?? throw new InvalidOperationException($"Python failed: {python.StandardError.ReadToEnd()}");
    }
}
