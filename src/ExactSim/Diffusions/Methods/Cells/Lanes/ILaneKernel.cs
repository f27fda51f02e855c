using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>A solver's loop that is written once, for vectors of any width.</summary>
internal interface ILaneKernel
{
    /// <summary>Runs it in the widest vectors that pay on this processor.</summary>
    static void Run(ILaneKernel kernel, Span<SamplePath> paths, in CancellationToken cancellation)
    {
        if (EightLanes.ArePreferred)
        {
            kernel.Advance<EightLanes>(paths, cancellation);
        }
        else
        {
            kernel.Advance<FourLanes>(paths, cancellation);
        }
    }

    void Advance<T>(Span<SamplePath> paths, in CancellationToken cancellation)
        where T : struct, ILanes<T>;
}
