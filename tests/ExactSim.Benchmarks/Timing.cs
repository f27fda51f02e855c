using System.Diagnostics;

namespace ExactSim.Benchmarks;

/// <summary>Times rivals fairly.</summary>
internal static class Timing
{
    /// <summary>The median seconds of each job, over its <see cref="Turns"/>.</summary>
    public static double[] Race(int rounds, params Action[] jobs)
    {
        double[][] turns = Turns(rounds, jobs);
        return [.. jobs.Select((_, job) => Median(turns.Select(turn => turn[job])))];
    }

    /// <summary>
    /// The seconds of each job in each round. After a round to warm up, the jobs take turns, so that
    /// a change in the machine's speed falls on all of them alike.
    /// </summary>
    public static double[][] Turns(int rounds, params Action[] jobs)
    {
        Array.ForEach(jobs, job => job());
        return [.. Enumerable.Range(0, rounds).Select(_ => Array.ConvertAll(jobs, Seconds))];
    }

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted[sorted.Length / 2];
    }

    public static double Seconds(Action job)
    {
        long start = Stopwatch.GetTimestamp();
        job();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }
}
