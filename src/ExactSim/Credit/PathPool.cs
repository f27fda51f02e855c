using System.Collections.Concurrent;

namespace ExactSim.Credit;

/// <summary>Lends each worker a path's memory, which for a large portfolio costs more to make than a block of trials.</summary>
internal sealed class PathPool(Func<DefaultPath> create)
{
    private readonly ConcurrentQueue<DefaultPath> idle = new();

    public DefaultPath Rent() => idle.TryDequeue(out DefaultPath? path) ? path : create();

    public void Return(DefaultPath path) => idle.Enqueue(path);
}
