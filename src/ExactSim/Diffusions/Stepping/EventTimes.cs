using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Transform;
using ExactSim.Formulas;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>
/// The times of events whose rates do not depend on the state, so that a path need not stop for a candidate that is thinned away.
/// Candidates come at an upper bound on the total rate, which is constant on each of a few stretches of time.
/// </summary>
internal sealed class EventTimes
{
    /// <summary>A stretch is halved, up to so many times, while its bounds leave more than this many candidates in doubt.</summary>
    private const int MaxHalvings = 10;

    private const double MostDoubt = 0.1;

    /// <summary>With more doubt than this on a stretch that cannot be halved, the rate is left to a method that cuts as it goes.</summary>
    private const double HopelessDoubt = 20;

    private readonly EventSchedule schedule;
    private readonly Process process;
    private readonly double[] ends;
    private readonly Interval[] rates;

    private EventTimes(StoppedProcess stopped, List<(double End, Interval Rate)> stretches)
    {
        schedule = new EventSchedule(stopped);
        process = stopped.Process;
        ends = [.. stretches.Select(stretch => stretch.End)];
        rates = [.. stretches.Select(stretch => stretch.Rate)];
    }

    /// <summary>Null if a rate depends on x, or if one that varies has no horizon, cannot be bounded or is seen to be negative.</summary>
    public static EventTimes? For(StoppedProcess stopped)
    {
        Process process = stopped.Process;
        if (process.VaryingRate is null)
        {
            return new(stopped, [(double.PositiveInfinity, process.EventRate.Value)]);
        }

        if (!double.IsFinite(stopped.Duration) || process.Rates.Any(rate => rate.Expr.DependsOn(Coefficient.X)))
        {
            return null;
        }

        var total = new Tape(process.EventRate);
        List<(double End, Interval Rate)> stretches = [];
        return TryAdd(new Interval(0, stopped.Duration), MaxHalvings) ? new(stopped, stretches) : null;

        bool TryAdd(Interval elapsed, int halvings)
        {
            Interval times = elapsed + process.InitialTime;
            Interval rate = total.Enclose(process.InitialValue, times);
            if (process.IsRateNegative(process.InitialValue, times.Middle))
            {
                return false;
            }

            double doubt = rate.IsBounded ? rate.Width * elapsed.Width : double.PositiveInfinity;
            if (doubt > MostDoubt && halvings > 0)
            {
                return TryAdd(new Interval(elapsed.Low, elapsed.Middle), halvings - 1) && TryAdd(new Interval(elapsed.Middle, elapsed.High), halvings - 1);
            }

            stretches.Add((elapsed.High, Strip.ThinningRange(rate)));
            return doubt < HopelessDoubt;
        }
    }

    /// <summary>The first event between two elapsed times; or the second time, and no source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Elapsed, EventSource? Source) Next(double elapsed, double until, ref RandomStream random) =>
        rates is [{ High: 0 }] ? (until, null) : Search(elapsed, until, ref random);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Elapsed, EventSource? Source) Search(double elapsed, double until, ref RandomStream random)
    {
        int stretch = 0;
        for (int count = ends.Length; count > 1; count -= count / 2)
        {
            stretch += Branchless.One(ends[stretch + (count / 2) - 1] <= elapsed) * (count / 2);
        }

        for (double hazard = random.NextExponential(); stretch < ends.Length && elapsed < until;)
        {
            Interval rate = rates[stretch];
            double held = rate.High * (ends[stretch] - elapsed);
            if (!(hazard < held))
            {
                hazard -= held;
                elapsed = ends[stretch++];
                continue;
            }

            elapsed = double.MinNative(elapsed + (hazard / rate.High), ends[stretch]);
            var candidate = new Candidate(process.InitialValue, elapsed, process.InitialTime + elapsed, rate, Pace: 1);
            if (elapsed < until && schedule.Thin(candidate, ref random) is { } source)
            {
                return (elapsed, source);
            }

            hazard = random.NextExponential();
        }

        return (until, null);
    }
}
