using System.Diagnostics;

namespace ExactSim.Benchmarks;

/// <summary>Times rivals fairly.</summary>
internal static class Timing
{
    /// <summary>
    /// The median seconds of each job. After a round to warm up, the jobs take turns, so that
    /// a change in the machine's speed falls on all of them alike.
    /// </summary>
    public static double[] Race(int rounds, params Action[] jobs)
    {
        Array.ForEach(jobs, job => job());
        double[][] laps = [.. Enumerable.Range(0, rounds).Select(_ => Array.ConvertAll(jobs, Seconds))];
        return [.. jobs.Select((_, job) => laps.Select(lap => lap[job]).Order().ElementAt(rounds / 2))];
    }

    private static double Seconds(Action job)
    {
        long start = Stopwatch.GetTimestamp();
        job();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }
}
