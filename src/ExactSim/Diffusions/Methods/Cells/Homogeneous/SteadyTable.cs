using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The strips of a process that does not depend on time.</summary>
internal sealed class SteadyTable(UnitDiffusion diffusion, double tileLow, double tileWidth) : StripTable(diffusion.Low, diffusion.High, tileLow, tileWidth)
{
    public UnitDiffusion Diffusion => diffusion;

    protected override Knot BoundKnot(int knot) => diffusion.KnotAt(Position(knot));

    protected override Strip? BoundStrip(int knot) => diffusion.StripBetween(KnotAt(knot), KnotAt(knot + 1));
}
