using System.Buffers;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Paths;

/// <summary>Makes whole paths on a grid of times.</summary>
internal abstract class PathSource(TimeGrid grid)
{
    public TimeGrid Grid { get; } = grid;

    /// <summary>The number of models that are drawn together.</summary>
    public virtual int Components => 1;

    /// <summary>The values in one draw.</summary>
    public int Width => Components * Grid.Count;

    /// <summary>The fewest draws worth giving to a thread: fewer for long paths, so that buffers stay small.</summary>
    public virtual int Grain => Math.Clamp(4096 / Width, 1, 16);

    public virtual string Method => "Exact";

    public abstract string Description { get; }

    /// <summary>Makes the draws from number <paramref name="first"/> on, into pooled memory that the caller disposes of.</summary>
    public PathBatch Draw(in StreamFamily streams, long first, int count, CancellationToken cancellation)
    {
        var batch = new PathBatch(count, Width);
        batch.Hits.Fill(double.PositiveInfinity);
        Fill(streams, first, batch.Values, batch.Hits, cancellation);
        return batch;
    }

    /// <summary>Fills in each draw's values, and the elapsed time at which it reached a level if it did.</summary>
    protected abstract void Fill(in StreamFamily streams, long first, Span<double> values, Span<double> hits, CancellationToken cancellation);
}

/// <summary>Consecutive draws of paths.</summary>
internal readonly ref struct PathBatch(int count, int width) : IDisposable
{
    private readonly double[] memory = ArrayPool<double>.Shared.Rent(count * (width + 1));

    /// <summary>For each draw, the elapsed time at which it reached a level; infinite if it did not.</summary>
    public Span<double> Hits => memory.AsSpan(0, count);

    /// <summary>Draw after draw.</summary>
    public Span<double> Values => memory.AsSpan(count, count * width);

    public void Dispose() => ArrayPool<double>.Shared.Return(memory);
}
