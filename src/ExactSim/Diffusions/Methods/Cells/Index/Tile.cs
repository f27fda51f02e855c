using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>A box of time and space, which either has one cell that reaches well past it or is cut in two.</summary>
internal sealed class Tile<TCell>(double from, double to, double low, double width)
    where TCell : class
{
    /// <summary>Its first time, on the solver's clock.</summary>
    public double From => from;

    public double To => to;

    /// <summary>Its lower end in space.</summary>
    public double Low => low;

    public double Width => width;

    /// <summary>Null if the tile is cut.</summary>
    public TCell? Cell { get; init; }

    /// <summary>The time at which it is cut; null if it is halved in space.</summary>
    public double? CutTime { get; init; }

    /// <summary>Whether that time is a break of the model, so that the cut is needed however thin the tile.</summary>
    public bool IsCutAtBreak { get; init; }

    /// <summary>The earlier or lower part, once it has been built.</summary>
    public Tile<TCell>? First { get; set; }

    public Tile<TCell>? Second { get; set; }

    /// <summary>Whether a point of it lies in its first part.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsInFirst(double time, double y) => CutTime is { } cut ? time < cut : y < low + (width / 2);

    /// <summary>Whether its parts would be finer than doubles can tell, for a path at z.</summary>
    public bool IsTooFine(TimeChangedDiffusion diffusion, double z) => CutTime is null
        ? Resolution.IsTooFine(diffusion.Map, z, Width / 8)
        : !IsCutAtBreak && To - From < diffusion.Clock.Margin(To);
}

/// <summary>Decides what becomes of each tile of a <see cref="CellIndex{TCell}"/>.</summary>
internal interface ITiler<TCell>
    where TCell : class
{
    /// <summary>The tile with its cell or its cut, which must be a pure function of these four numbers.</summary>
    Tile<TCell> Build(double from, double to, double low, double width);

    /// <summary>Whether a tile's parts would be finer than doubles can tell, for a path at y.</summary>
    bool IsTooFineToCut(Tile<TCell> tile, double y);

    /// <summary>The refusal for a path at a point that no cell can cover.</summary>
    ExactSimException Refusal(double time, double y);
}
