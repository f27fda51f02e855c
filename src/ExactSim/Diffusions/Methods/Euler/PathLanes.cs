using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Euler;

/// <summary>
/// Paths of a system in the lanes of a table. Steps are taken in all lanes at once. Whatever else a path needs is done on a copy of its lane,
/// the <see cref="State"/>. It serves one thread at a time.
/// </summary>
internal sealed class PathLanes(StepScheme scheme, StepEvents events)
{
    private readonly ModelSystem system = scheme.System;
    private readonly bool ratesVary = Array.Exists(events.Rates, rate => rate is not null);
    private readonly ulong[] keys = new ulong[LaneTable.Width];
    private readonly double[] before = new double[scheme.Levels.Slots.Length];
    private readonly int[] beforeRows = [.. scheme.System.Names.Select((_, slot) => scheme.Steps.GetValueOrDefault(slot)?.Before ?? slot)];

    public LaneTable Table { get; } = NewTable(scheme);

    public double[] State { get; } = new double[scheme.StateLength];

    public void CopyFrom(PathLanes other)
    {
        Table.CopyFrom(other.Table);
        other.keys.CopyTo(keys, 0);
    }

    public void CopyLane(int from, int to)
    {
        Table.CopyLane(from, to);
        keys[to] = keys[from];
    }

    /// <summary>Takes a lane as the state, at this time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Read(int lane, double time)
    {
        LaneCells cells = Table.Lane(lane);
        double[] state = State;
        for (int row = 0; row < state.Length; row++)
        {
            state[row] = cells[row];
        }

        state[ModelSystem.TimeSlot] = time;
    }

    /// <summary>Puts the state in a lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(int lane)
    {
        LaneCells cells = Table.Lane(lane);
        double[] state = State;
        for (int row = 0; row < state.Length; row++)
        {
            cells[row] = state[row];
        }
    }

    /// <summary>Gives a lane's path fresh events.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Arm(int lane, ref RandomStream random)
    {
        keys[lane] = random.NextBits();
        for (int rated = 0; rated < scheme.Rated.Length; rated++)
        {
            Table[scheme.FirstHazard + rated, lane] = random.NextExponential();
        }
    }

    /// <summary>Refuses a step, just read, in which a variable or a rate had no value.</summary>
    /// <param name="lane">The lane.</param>
    /// <param name="from">The time at which the step began.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RequireValid(int lane, double from)
    {
        if (BadRate(lane) is >= 0 and int rated)
        {
            throw RateFault(rated, lane, StateBefore(lane, from));
        }

        if (double.IsNaN(Table[scheme.Alarm, lane]))
        {
            throw Undefined(StateBefore(lane, from));
        }
    }

    /// <summary>Refuses the rates that an event has left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RequireValidRates(int lane)
    {
        if (BadRate(lane) is >= 0 and int rated)
        {
            throw RateFault(rated, lane, State);
        }
    }

    /// <summary>A slot's value before the last step.</summary>
    public double Before(int slot, int lane) => Table[beforeRows[slot], lane];

    /// <summary>
    /// Makes the earliest event happen whose hazard ran out in the last step. The rest of that step is then counted at the new rates.
    /// </summary>
    /// <param name="lane">The lane, which has been read.</param>
    /// <param name="rest">The time from the event to the step's end.</param>
    /// <returns>False if no event was due.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryFire(int lane, out double rest)
    {
        LaneCells cells = Table.Lane(lane);
        int earliest = -1;
        rest = -1;
        for (int rated = 0; rated < scheme.Rated.Length; rated++)
        {
            double hazard = cells[scheme.FirstHazard + rated];
            if (hazard < 0 && -hazard / cells[scheme.FirstRate + rated] is var overdue && overdue > rest && overdue < double.PositiveInfinity)
            {
                earliest = rated;
                rest = overdue;
            }
        }

        if (earliest < 0)
        {
            return false;
        }

        cells[scheme.FirstHazard + earliest] += Fire(lane, scheme.Rated[earliest]);
        if (ratesVary)
        {
            Recount(cells, rest);
        }

        return true;
    }

    /// <summary>Makes an event of this source happen to the state, and gives the hazard until the source's next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Fire(int lane, int source)
    {
        Remember();
        RandomStream random = StepEvents.StreamFor(keys[lane], source, State[system.Sources[source].Slot]);
        double hazard = random.NextExponential();
        events.Fire(source, State, ref random);
        return hazard;
    }

    /// <summary>Notes where the variables that are watched are, for <see cref="Reached"/>. An event does so itself.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remember()
    {
        for (int runner = 0; runner < before.Length; runner++)
        {
            before[runner] = State[scheme.Levels.Slots[runner]];
        }
    }

    /// <summary>The level that one of them is at or past.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Boundary Reached(int runner) => scheme.Levels.Reached(runner, State, before[runner]);

    private static LaneTable NewTable(StepScheme scheme)
    {
        LaneTable table = scheme.Layout.NewTable();
        foreach ((int rated, Expr rate) in scheme.Rates.Index())
        {
            table.Row(scheme.FirstRate + rated).Fill(rate.IsConstant ? rate.Value : 0);
        }

        return table;
    }

    // Counts the rest of a step at the rates of the state.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Recount(LaneCells cells, double rest)
    {
        for (int rated = 0; rated < scheme.Rated.Length; rated++)
        {
            if (events.Rates[rated] is { } tape)
            {
                ref double rate = ref cells[scheme.FirstRate + rated];
                double fresh = tape.Evaluate(State);
                cells[scheme.FirstHazard + rated] += (rate - fresh) * rest;
                rate = fresh;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int BadRate(int lane)
    {
        int rated = scheme.Rated.Length - 1;
        while (rated >= 0 && Table[scheme.FirstRate + rated, lane] is >= 0 and < double.PositiveInfinity)
        {
            rated--;
        }

        return rated;
    }

    private ExactSimException RateFault(int rated, int lane, double[] state) =>
        system.BadRate(system.Sources[scheme.Rated[rated]].Rate!, state, isNegative: Table[scheme.FirstRate + rated, lane] < 0);

    private double[] StateBefore(int lane, double time) => [.. system.Names.Select((_, slot) => slot == ModelSystem.TimeSlot ? time : Before(slot, lane))];

    private ExactSimException Undefined(double[] from)
    {
        // This refuses a level that has no value.
        for (int runner = 0; runner < before.Length; runner++)
        {
            scheme.Levels.At(runner, State);
        }

        var roots = new Roots(events.Start);
        StateVariable lost = Array.Find(system.Variables, variable => !double.IsFinite(State[variable.Slot])) ?? system.Variables[0];
        IEnumerable<StateFormula> terms = lost.Noise.Select(term => term.Factor).Append(lost.Drift);

        // A term that is infinite where a variable is 0 has a pole there. Elsewhere it has only overflowed.
        bool IsUndefined(StateFormula term) => term.Map(formula => roots.Held(formula)).At(from) is var value
            && (double.IsNaN(value) || (double.IsInfinity(value) && term.Expr.Positions().Any(slot => from[slot] == 0)));
        return terms.FirstOrDefault(IsUndefined) is { } undefined
            ? ExactSimException.OutOfReach(
                $"The scheme stepped to {system.Describe(undefined.Expr, from)}, where {undefined} is undefined.",
                $"Say what it should be there, as in log(max(x, 1e-9)), or put a wall or a level before that place.")
            : ExactSimException.OutOfReach(
                $"The scheme overflowed from {system.Describe(Expr.Variable(lost.Slot), from)}.",
                $"The model explodes, or is too stiff for the step: shorten the time,",
                $"or try a smaller -StepSize for Euler, or a larger -MaxStep for Multilevel.");
    }
}
