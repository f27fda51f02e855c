namespace ExactSim.Diffusions.Stepping;

/// <summary>The checked times at which paths are observed.</summary>
internal sealed class TimeGrid
{
    public const int MaxTimes = 10_000_001;

    private const long DefaultStepCount = 100;

    /// <summary>A moment, as a share of the time.</summary>
    private const double Moment = 1e-12;

    private TimeGrid(double[] times, double start)
    {
        Times = times;
        Elapsed = Array.ConvertAll(times, time => time - start);
    }

    /// <summary>On the model's clock.</summary>
    public double[] Times { get; }

    /// <summary>Since the model's start.</summary>
    public double[] Elapsed { get; }

    public int Count => Times.Length;

    /// <summary>A horizon for solvers: the last time, or a moment after it if that is the start itself.</summary>
    public double LastStop => Elapsed[^1] > 0 ? Times[^1] : Times[^1] + (Moment * (1 + Math.Abs(Times[^1])));

    /// <summary>Each time's <see cref="Gap"/>.</summary>
    public IEnumerable<double> Gaps => Enumerable.Range(0, Count).Select(Gap);

    /// <summary>The times given, or else the start and the ends of equal steps up to the horizon.</summary>
    public static TimeGrid From(double start, IReadOnlyList<double>? times, double? horizon, long? stepCount)
    {
        if ((times is null) == (horizon is null) || (times is not null && stepCount is not null))
        {
            throw ExactSimException.Invalid($"Give the times in one of two ways: as -Time, or as -Horizon with -StepCount.");
        }

        if ((times?.Count - 1 ?? stepCount) >= MaxTimes)
        {
            throw ExactSimException.Limit(
                $"-{(times is null ? "StepCount" : "Time")} passes the limit of {MaxTimes - 1:N0} steps in a path.",
                $"The values are exact at any spacing, so ask for fewer.");
        }

        return new TimeGrid(times is null ? Even(start, horizon!.Value, stepCount ?? DefaultStepCount) : Checked(start, [.. times]), start);
    }

    /// <summary>The time from the observation before, or from the start.</summary>
    public double Gap(int i) => Elapsed[i] - (i == 0 ? 0 : Elapsed[i - 1]);

    private static double[] Even(double start, double horizon, long steps)
    {
        if (!(horizon > start && double.IsFinite(horizon)))
        {
            throw ExactSimException.Invalid($"-Horizon is {horizon}, but must be finite and later than the model's start, t = {start}.");
        }

        return steps < 1
            ? throw ExactSimException.Invalid($"-StepCount is {steps}. Ask for at least 1 step.")
            : [.. Enumerable.Range(0, (int)steps + 1).Select(i => i == steps ? horizon : start + ((horizon - start) * i / steps))];
    }

    private static double[] Checked(double start, double[] times)
    {
        for (int i = 0; i < times.Length; i++)
        {
            if (!(double.IsFinite(times[i]) && times[i] >= start))
            {
                throw ExactSimException.Invalid($"-Time holds {times[i]}, but each time must be finite and no earlier than the model's start, t = {start}.");
            }

            if (i > 0 && times[i] <= times[i - 1])
            {
                throw ExactSimException.Invalid(
                    $"-Time is out of order: {times[i]} follows {times[i - 1]}. Give each time once, in increasing order, as Sort-Object -Unique does.");
            }
        }

        return times.Length > 0 ? times : throw ExactSimException.Invalid($"-Time is empty. Give at least one time.");
    }
}
