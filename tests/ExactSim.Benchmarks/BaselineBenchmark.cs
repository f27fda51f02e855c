using System.Reflection;
using System.Runtime.Loader;
using ExactSim.Diffusions;
using ExactSim.Sampling;

namespace ExactSim.Benchmarks;

/// <summary>This build against an earlier one, loaded into the same process: whether the draws are the same to the bit, and the time in turns.</summary>
internal static class BaselineBenchmark
{
    /// <summary>Many short turns, so that a change in the machine's speed falls on both alike.</summary>
    private const int Rounds = 15;

    /// <summary>Two preparations of one problem by one build can differ in speed, so each problem is prepared several times.</summary>
    private const int Preparations = 7;

    private const double SecondsPerTurn = 0.01;

    /// <param name="folder">Holds the earlier ExactSim.dll.</param>
    public static void Run(string folder)
    {
        Type earlier = new EarlierBuild(folder).LoadFromAssemblyPath(typeof(BaselineBenchmark).Assembly.Location).GetType(typeof(BaselineBenchmark).FullName);
        TDelegate Earlier<TDelegate>(string name)
            where TDelegate : Delegate => earlier.GetMethod(name, BindingFlags.NonPublic | BindingFlags.Static).CreateDelegate<TDelegate>();

        Func<int, double[]> drawBefore = Earlier<Func<int, double[]>>(nameof(Draw));
        string[] changed = [.. PinnedCase.All.Where((_, i) => !IsAsBefore(i, drawBefore)).Select(pinned => pinned.Name)];
        Console.WriteLine($"\n{PinnedCase.All.Length - changed.Length} of {PinnedCase.All.Length} pinned problems have the same draws to the bit.");
        Array.ForEach(changed, name => Console.WriteLine($"  Changed, or new: {name}"));

        Func<int, Action<long>> jobBefore = Earlier<Func<int, Action<long>>>(nameof(Job));
        string[] names = [.. PassageCase.Standard.Select(known => known.Name), .. PriceCase.All.Select(known => known.Name)];

        // The earlier build may be precompiled, so nothing counts until the runtime has optimised both.
        long[] counts = [.. names.Select((_, index) => CountForTurn(jobBefore(index), Job(index)))];
        Console.WriteLine($"\n{"One thread",-56}{"ns before",10}{"ns now",10}{"ratio",7}");
        foreach ((int index, string name) in names.Index())
        {
            long count = counts[index];
            double[][] turns = [.. Enumerable.Range(0, Preparations).SelectMany(_ => Turns(jobBefore(index), Job(index), count))];
            double Nanoseconds(int job) => Timing.Median(turns.Select(turn => turn[job])) / count * 1e9;
            Console.WriteLine($"{name,-56}{Nanoseconds(0),10:F0}{Nanoseconds(1),10:F0}{Timing.Median(turns.Select(turn => turn[1] / turn[0])),7:F3}");
        }
    }

    // The earlier build may lack the method, or refuse the model; its exceptions are types of its own.
    private static bool IsAsBefore(int pinned, Func<int, double[]> drawBefore)
    {
        double[] now = Draw(pinned);
        try
        {
            return now.SequenceEqual(drawBefore(pinned));
        }
        catch (Exception lack) when (lack is ArgumentException or MissingMethodException || lack.GetType().Name == nameof(ExactSimException))
        {
            return false;
        }
    }

    private static long CountForTurn(Action<long> before, Action<long> now) =>
        (long)(SecondsPerTurn * 5000 / Timing.Median(Turns(before, now, 5000).Select(turn => turn[0])));

    private static double[][] Turns(Action<long> before, Action<long> now, long count) => Timing.Turns(Rounds, () => before(count), () => now(count));

    private static double[] Draw(int pinned) => PinnedCase.All[pinned].Draw();

    private static Action<long> Job(int reference)
    {
        var options = new RunOptions { Seed = 1, ThrottleLimit = 1 };
        if (reference < PassageCase.Standard.Length)
        {
            Simulation<FirstPassage, double> passage = PassageCase.Standard[reference].Problem.Prepare();
            return count => passage.Summarize(options with { Count = count });
        }

        Simulation<double, double> price = PriceCase.All[reference - PassageCase.Standard.Length].Problem.Prepare();
        return count => price.Summarize(options with { Count = count });
    }

    private sealed class EarlierBuild(string folder) : AssemblyLoadContext
    {
        protected override Assembly Load(AssemblyName name) =>
            name.Name == "ExactSim" ? LoadFromAssemblyPath(Path.GetFullPath(Path.Combine(folder, "ExactSim.dll"))) : null;
    }
}
