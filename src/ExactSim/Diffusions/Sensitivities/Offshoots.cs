using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;

namespace ExactSim.Diffusions.Sensitivities;

/// <summary>
/// The offshoots of paths that touch a level, from which a <see cref="LevelFlux"/> is estimated. One starts in a window beside the level.
/// It has a worksheet of its own, and once it is launched is taken to its end like any path.
/// </summary>
internal sealed class Offshoots(DerivativePlan plan, EventSchedule schedule)
{
    private readonly int slots = plan.Problem.Sheet.Slots, observed = plan.Problem.Observed.Slot;

    /// <summary>Marks a worksheet as holding no offshoot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clear(Span<double> offshoot) => offshoot[slots + Entry.Touched] = 0;

    /// <summary>Notes how far a path is shifted against the level that it has touched, and keeps its state for an offshoot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Touch(in SamplePath path, Span<double> sheet, Span<double> offshoot)
    {
        sheet[slots + Entry.Upper] = path.Reached == Boundary.Upper ? 1 : 0;
        plan.Routines.Touch.Run(sheet);
        sheet[..(slots + Entry.Count)].CopyTo(offshoot);
        offshoot[slots + Entry.Touched] = path.State.Elapsed;
        offshoot[slots + Entry.Outputs] = path.Outputs;
        offshoot[slots + Entry.Dates] = path.State.DatesPassed;
    }

    /// <summary>Puts a path that has ended at its offshoot's start. False if it has no offshoot, or one without weight.</summary>
    /// <param name="path">The path.</param>
    /// <param name="offshoot">The offshoot's worksheet.</param>
    /// <param name="source">The source of an event that is to happen there; negative if there is none.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryLaunch(ref SamplePath path, Span<double> offshoot, out int source)
    {
        source = -1;
        Span<double> entries = offshoot[slots..];
        if (entries[Entry.Touched] == 0)
        {
            return false;
        }

        LevelFlux flux = (entries[Entry.Upper] == 1 ? plan.UpperFlux : plan.LowerFlux)!;
        double level = offshoot[observed];
        path.Outputs = (int)entries[Entry.Outputs];
        path.State.DatesPassed = (int)entries[Entry.Dates];
        double next = double.MinNative(plan.Times[path.Outputs], schedule.NextDate(path.State));
        double delay = flux.Launch(offshoot, next - entries[Entry.Touched], ref path.Random, out source);
        if (double.IsNaN(delay))
        {
            throw ExactSimException.OutOfReach($"-Sensitivity needs a drift and a volatility that are smooth at the level {level:G6}. Move the level.");
        }

        if (delay == 0)
        {
            return false;
        }

        offshoot[Worksheet.PositionOf(flux.Weights.Start)] = offshoot[ModelSystem.TimeSlot];
        offshoot[Worksheet.PositionOf(flux.Weights.IsUpper)] = entries[Entry.Upper];
        path.State.Elapsed = double.MinNative(entries[Entry.Touched] + delay, next);
        path.State.X = offshoot[observed];
        path.State.Steps = 0;
        path.State.Extremes = new Extremes(entries[Entry.Lowest], entries[Entry.Highest]).With(path.State.X);
        path.State.Auxiliary.Weight = entries[Entry.Discount];
        if (path.State.Auxiliary.Variables is { } row)
        {
            offshoot[..slots].CopyTo(row);
        }

        return true;
    }

    /// <summary>Works out the fluxes of an offshoot that has ended, and enters them on its path's worksheet.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Settle(Span<double> offshoot, Span<double> sheet)
    {
        plan.Settle.Run(offshoot);
        foreach (int flux in plan.Fluxes)
        {
            sheet[flux] = offshoot[flux];
        }
    }
}
