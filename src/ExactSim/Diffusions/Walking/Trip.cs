using System.Buffers;
using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Walking;

/// <summary>One of a batch of paths: its state and stream, the elapsed time to advance it to, and the level that stopped it.</summary>
internal struct Trip
{
    public PathState Path;
    public RandomStream Random;
    public double Until;
    public Boundary Reached;

    /// <summary>For a caller that reorders the batch: the trip's first place in it, and how many of its times it has been to.</summary>
    public int Draw, Leg;
}

/// <summary>Pooled room for a batch of trips.</summary>
internal readonly ref struct TripBatch() : IDisposable
{
    /// <summary>Enough that a walker's lanes are seldom idle, and few enough to stay in the processor's cache.</summary>
    public const int Size = 512;

    private readonly Trip[] trips = ArrayPool<Trip>.Shared.Rent(Size);

    /// <summary>Starts the draws from number <paramref name="first"/> on: as many as are wanted and fit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<Trip> Start(in PathState start, double until, in StreamFamily streams, long first, int wanted)
    {
        Span<Trip> batch = trips.AsSpan(0, Math.Min(wanted, Size));
        for (int draw = 0; draw < batch.Length; draw++)
        {
            ref Trip trip = ref batch[draw];
            trip.Path = start;
            trip.Random = streams[first + draw];
            (trip.Until, trip.Draw, trip.Leg) = (until, draw, 0);
        }

        return batch;
    }

    public void Dispose() => ArrayPool<Trip>.Shared.Return(trips);
}
