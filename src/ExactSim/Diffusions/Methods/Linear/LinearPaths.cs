using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Linear;

/// <summary>Paths of a linear system with nothing to stop for, in vector lanes, through steps that are worked out once.</summary>
internal sealed class LinearPaths : PathSource
{
    /// <summary>The most numbers that the steps may keep, counting so many for each step's own bookkeeping.</summary>
    private const int MaxKept = 30_000_000, Bookkeeping = 100;

    /// <summary>The lanes are filled if their paths together have no more values than this.</summary>
    private const int MaxBatch = 1 << 20;

    private static readonly int Lanes = SparseLayout.Lanes;

    private readonly LinearSystem system;
    private readonly GaussianStep[] steps;
    private readonly (double Value, double Scale)[] starts;

    /// <summary>For each component, its slot, and its coordinate; that is negative for a slot that stays at its start.</summary>
    private readonly (int Slot, int Coordinate)[] outputs;
    private readonly int mostNormals;
    private KnownPoints? known;
    private Pinning? pinning;
    private (int Place, double Value)[] shown = [];

    private LinearPaths(LinearSystem system, GaussianStep[] steps, TimeGrid grid, int[] slots)
        : base(grid)
    {
        this.system = system;
        this.steps = steps;
        starts = Array.ConvertAll(system.Coordinates, own => own.From(system.Part.Start[own.Slot], system.Part.System.InitialTime));
        outputs = Array.ConvertAll(slots, slot => (slot, system.IndexOf(slot)));
        mostNormals = steps.Max(step => step.Normals);
    }

    public override int Components => outputs.Length;

    public override int Grain => Math.Clamp(MaxBatch / Width, 1, 32);

    protected override string Algorithm => pinning is null ? "Gaussian steps, each worked out once" : "the bridge of Gaussian steps";

    /// <summary>Null if the system has events or a random start, if a slot flows outside it, or if its steps would take too much memory.</summary>
    public static LinearPaths? For(LinearSystem system, Stretches stretches, TimeGrid grid, int[] slots)
    {
        ModelSystem model = system.Part.System;
        IEnumerable<int> outside = model.Flowing.Select(variable => variable.Slot).Except(system.Coordinates.Select(own => own.Slot));
        if (model.Rated.Any() || model.HasRandomStart || Array.Exists(model.Sources, source => source.Dates.Length > 0) || outside.Intersect(slots).Any())
        {
            return null;
        }

        return StepsOver(system, stretches, grid, CancellationToken.None) is { } steps ? new LinearPaths(system, steps, grid, slots) : null;
    }

    /// <summary>Paths through these points, of a system that has no events and is all of its model. Null if they would take too much memory.</summary>
    public static LinearPaths? Pinned(LinearSystem system, KnownPoints known, int[] slots, CancellationToken cancellation)
    {
        if (StepsOver(system, new Stretches(system), known.Stops, cancellation) is not { } steps)
        {
            return null;
        }

        var paths = new LinearPaths(system, steps, known.Grid, slots) { known = known, shown = known.PlacesIn(slots) };
        paths.pinning = Pinning.For(steps, Array.ConvertAll(known.Pins, paths.PinOf), paths.Tied, cancellation);
        return paths.pinning is null ? null : paths;
    }

    protected override void Fill(in StreamFamily streams, long first, Span<double> values, Span<double> hits, CancellationToken cancellation)
    {
        int stateLength = (system.Size + 1) * Lanes, noiseLength = mostNormals * Lanes, pinLength = (pinning?.Size ?? 0) * Lanes;
        double[] memory = ArrayPool<double>.Shared.Rent((2 * (stateLength + noiseLength)) + pinLength);
        memory.AsSpan().Clear();
        var room = new Room
        {
            State = memory.AsSpan(0, stateLength),
            Next = memory.AsSpan(stateLength, stateLength),
            Normals = memory.AsSpan(2 * stateLength, noiseLength),
            Motions = memory.AsSpan((2 * stateLength) + noiseLength, noiseLength),
            Aims = memory.AsSpan(2 * (stateLength + noiseLength), pinLength),
        };
        for (int done = 0; done < hits.Length; done += Lanes)
        {
            int count = Math.Min(Lanes, hits.Length - done);
            if (pinning is not null)
            {
                Trace(streams, first + done, count, ref room, values: [], cancellation);
                pinning.Aim(room.Aims);
            }

            Trace(streams, first + done, count, ref room, values.Slice(done * Width, count * Width), cancellation);
        }

        ArrayPool<double>.Shared.Return(memory);
        KnownPoints.Put(shown, values, Width);
        if (!BulkMath.AreFinite(values))
        {
            throw Overflow(values);
        }
    }

    private static GaussianStep[]? StepsOver(LinearSystem system, Stretches stretches, TimeGrid grid, CancellationToken cancellation)
    {
        Dictionary<(double From, double Gap), GaussianStep> made = [];
        var steps = new GaussianStep[grid.Count];
        long kept = 0;
        for (int i = 0; i < steps.Length && kept <= MaxKept; i++)
        {
            double from = stretches.DependOnTime && i > 0 ? grid.Elapsed[i - 1] : 0;
            if (!made.TryGetValue((from, grid.Gap(i)), out GaussianStep? step))
            {
                double to = stretches.DependOnTime ? grid.Elapsed[i] : grid.Gap(i);
                step = made[(from, grid.Gap(i))] = GaussianStep.Between(system, stretches, from, to, system.Part.Start, cancellation);
                kept += step.Size + Bookkeeping;
            }

            steps[i] = step;
        }

        return kept <= MaxKept ? steps : null;
    }

    private Pin PinOf((int Stop, KnownPoint Point) pin)
    {
        (string parameter, _, int slot, double value) = pin.Point;
        int i = system.IndexOf(slot);
        double target = i < 0 ? double.NaN : system.Coordinates[i].IsGeometric ? Math.Log(value / starts[i].Scale) : value;
        return double.IsFinite(target) && known!.Stops.Elapsed[pin.Stop] > 0 ? new Pin(pin.Stop, i, target) : throw ExactSimException.Invalid(
            $"-{parameter} is {value}, which {system.Part.System.Names[slot]} cannot reach from {system.Part.Start[slot]} by {pin.Point.When}.",
            $"Give it for a variable that has noise, with the start's sign for a geometric motion, and a time after the start.");
    }

    private ExactSimException Tied(int stop)
    {
        KnownPoint[] points = [.. from pin in known!.Pins where pin.Stop == stop select pin.Point];
        return ExactSimException.Invalid(
            $"-{points[0].Parameter} fixes {string.Join(", ", points.Select(point => system.Part.System.Names[point.Slot]))}, but one of those has no noise",
            $"of its own by {points[0].When}: it follows from the start, or from the other values. Leave that one out.");
    }

    // Without room for values, this is a bridge's first pass, which ends at its last known point.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Trace(in StreamFamily streams, long first, int count, ref Room room, Span<double> values, in CancellationToken cancellation)
    {
        Span<RandomStream> randoms = stackalloc RandomStream[count];
        for (int lane = 0; lane < count; lane++)
        {
            randoms[lane] = streams[first + lane];
        }

        for (int i = 0; i <= starts.Length; i++)
        {
            room.State.Slice(i * Lanes, Lanes).Fill(i < starts.Length ? starts[i].Value : 1);
        }

        int stops = values.IsEmpty ? pinning!.Steps : steps.Length;
        for (int stop = 0; stop < stops; stop++)
        {
            cancellation.ThrowIfCancellationRequested();
            GaussianStep step = steps[stop];
            Span<double> noise = room.Normals[..(step.Normals * Lanes)];
            for (int lane = 0; lane < count; lane++)
            {
                for (int i = lane; i < noise.Length; i += Lanes)
                {
                    noise[i] = randoms[lane].NextNormal();
                }
            }

            if (!values.IsEmpty)
            {
                pinning?.Shift(stop, room.Aims, noise);
            }

            step.Root?.Layout.ApplyToLanes(step.Root.Value.Values, noise, room.Motions);
            step.Flow.Layout.ApplyToLanes(step.Flow.Values, room.State, room.Next);
            step.Loadings.Layout.ApplyToLanes(step.Loadings.Values, step.Root is null ? noise : room.Motions, room.Next, adds: true);
            room.Turn();
            if (values.IsEmpty)
            {
                pinning!.Filter(stop, room.State, room.Aims);
                continue;
            }

            pinning?.Settle(stop, room.Aims, room.State);
            if ((known?.OutputAt(stop) ?? stop) is >= 0 and var time)
            {
                Output(time, count, room, values);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Output(int time, int count, in Room room, Span<double> values)
    {
        int width = Width;
        Span<double> own = room.Next[..Lanes];
        for (int component = 0; component < outputs.Length; component++)
        {
            (int slot, int i) = outputs[component];
            ReadOnlySpan<double> lanes = own;
            if (i < 0 || Grid.Elapsed[time] == 0 || starts[i].Scale == 0)
            {
                own.Fill(system.Part.Start[slot]);
            }
            else if (system.Coordinates[i].IsGeometric)
            {
                ReadOnlySpan<Vector<double>> logarithms = room.State.Slice(i * Lanes, Lanes).Vectors();
                for (int vector = 0; vector < logarithms.Length; vector++)
                {
                    own.Vectors()[vector] = VectorMath.Exp(logarithms[vector]) * starts[i].Scale;
                }
            }
            else
            {
                lanes = room.State.Slice(i * Lanes, Lanes);
            }

            for (int lane = 0, place = (component * Grid.Count) + time; lane < count; lane++, place += width)
            {
                values[place] = lanes[lane];
            }
        }
    }

    private ExactSimException Overflow(ReadOnlySpan<double> values)
    {
        int place = Array.FindIndex(values.ToArray(), value => !double.IsFinite(value));
        StateVariable variable = system.Part.System.VariableAt(outputs[place % Width / Grid.Count].Slot);
        return ModelSystem.NotFinite(variable, values[place], Grid.Times[place % Grid.Count]);
    }

    /// <summary>A thread's vectors, each with its lanes side by side.</summary>
    private ref struct Room
    {
        public Span<double> State, Next, Normals, Motions, Aims;

        /// <summary>Makes the next state the present one.</summary>
        public void Turn()
        {
            Span<double> spent = State;
            State = Next;
            Next = spent;
        }
    }
}
