using System.Buffers;
using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>One of a batch of paths.</summary>
internal struct SamplePath
{
    public PathState State;

    public RandomStream Random;

    /// <summary>The elapsed time to advance it to.</summary>
    public double Until;

    /// <summary>The level that stopped it before then.</summary>
    public Boundary Reached;

    /// <summary>For a caller that reorders the batch: the path's first place in it.</summary>
    public int Draw;

    /// <summary>How many of its output times it has been to.</summary>
    public int Outputs;
}

/// <summary>Pooled room for a batch of paths.</summary>
internal readonly ref struct PathBatch() : IDisposable
{
    /// <summary>Enough that a solver's lanes are seldom idle, and few enough to stay in the processor's cache.</summary>
    public const int Size = 512;

    /// <summary>The rows of a system's paths, which serve batch after batch.</summary>
    [ThreadStatic]
    private static double[]?[]? rows;

    private readonly SamplePath[] paths = ArrayPool<SamplePath>.Shared.Rent(Size);

    /// <summary>Starts the draws from number <paramref name="first"/> on: as many as are wanted and fit. They last until the next are started.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<SamplePath> Start(in PathState start, double until, in StreamFamily streams, long first, int wanted)
    {
        // Copying a state that holds references calls the garbage collector's barriers, which setting its numbers does not.
        Span<SamplePath> batch = paths.AsSpan(0, Math.Min(wanted, Size));
        batch.Clear();
        double[]?[]? own = start.Auxiliary.Variables is null ? null : rows ??= new double[Size][];
        for (int draw = 0; draw < batch.Length; draw++)
        {
            ref SamplePath path = ref batch[draw];
            path.State.X = start.X;
            path.State.Y = start.Y;
            path.State.Extremes = start.Extremes;
            path.State.Auxiliary.Weight = start.Auxiliary.Weight;
            if (start.Auxiliary.Variables is { } variables)
            {
                double[] row = own![draw]?.Length == variables.Length ? own[draw]! : own[draw] = new double[variables.Length];
                variables.AsSpan().CopyTo(row);
                path.State.Auxiliary.Variables = row;
            }

            path.Random = streams[first + draw];
            path.Until = until;
            path.Draw = draw;
        }

        return batch;
    }

    /// <summary>Exchanges two paths. A span copies one faster than an assignment does, which calls a barrier for each reference in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Swap(Span<SamplePath> batch, int first, int second)
    {
        if (first != second)
        {
            SamplePath spare = batch[first];
            batch.Slice(second, 1).CopyTo(batch[first..]);
            new Span<SamplePath>(ref spare).CopyTo(batch[second..]);
        }
    }

    public void Dispose() => ArrayPool<SamplePath>.Shared.Return(paths);
}
