using System.Runtime.CompilerServices;

namespace ExactSim.Diffusions.Stepping;

/// <summary>
/// Advances a batch round after round, and visits each path wherever it has stopped. The caller gives it its next stop, or retires it.
/// Retired paths are moved to the end, so that the solver gets the others side by side.
/// </summary>
internal ref struct Rounds(Solver solver, Span<SamplePath> paths, CancellationToken cancellation)
{
    private readonly Span<SamplePath> paths = paths;

    /// <summary>How many paths go on.</summary>
    public int Count { get; private set; } = paths.Length;

    /// <summary>The place in the batch of the path that is visited.</summary>
    public int Place { get; private set; }

    public readonly ref SamplePath Current => ref paths[Place];

    /// <summary>Goes to the next path that has stopped; false once all have retired.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext()
    {
        if (Place == 0 && Count > 0)
        {
            cancellation.ThrowIfCancellationRequested();
            solver.Advance(paths[..Count], cancellation);
            Place = Count;
        }

        return --Place >= 0;
    }

    /// <summary>Exchanges the path with the last of those that go on, which leaves it at the new <see cref="Count"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Retire() => PathBatch.Swap(paths, Place, --Count);
}
