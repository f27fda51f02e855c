using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;

namespace ExactSim.Benchmarks;

/// <summary>The rival: Euler's scheme for figure 4 (left) in C++, with a path in each lane of the processor's widest vectors.</summary>
internal sealed class VectorEuler(string program)
{
    /// <summary>Compiles it for this processor; null without g++ and AVX2.</summary>
    public static VectorEuler Build()
    {
        string source = Path.Combine(AppContext.BaseDirectory, "Peers", "vector-euler.cpp"), program = Path.Combine(AppContext.BaseDirectory, "vector-euler");
        try
        {
            using var compiler = Process.Start(
                "g++", ["-O3", "-march=native", "-mprefer-vector-width=512", "-fno-math-errno", "-ffp-contract=fast", source, "-o", program]);
            compiler.WaitForExit();
            return compiler.ExitCode == 0 ? new VectorEuler(program) : null;
        }
        catch (Win32Exception)
        {
            return null;
        }
    }

    /// <summary>The seconds a draw by its own clock, which leaves out its start; and the mean time with its standard error. Its seed is fixed.</summary>
    public (double Seconds, double Mean, double Error) Run(double step, bool bridge, int count)
    {
        using var run = Process.Start(new ProcessStartInfo(program, [bridge ? "bridge" : "euler", $"{count}", $"{step}"]) { RedirectStandardOutput = true });
        double[] printed = Array.ConvertAll(run.StandardOutput.ReadToEnd().Split(' '), number => double.Parse(number, CultureInfo.InvariantCulture));
        return (printed[0] / 1e9, printed[1], printed[2]);
    }
}
