using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>The cell method where nothing depends on time.</summary>
internal sealed class HomogeneousSolver : CellSolver<HomogeneousKernel>, ITiler<Cell>
{
    /// <summary>A cell takes at most 4 KB.</summary>
    private static readonly IndexSize Size = new(MaxCells: 65_536, Slots: 4096, SlotsPerTile: 4);

    private readonly UnitDiffusion diffusion;
    private readonly CellShelf shelf;

    public HomogeneousSolver(StoppedProcess stopped, UnitDiffusion diffusion)
        : base(stopped)
    {
        this.diffusion = diffusion;
        var octaves = new Octaves(Math.Sqrt(stopped.Duration), diffusion.High - diffusion.Start, diffusion.Start - diffusion.Low);
        shelf = new CellShelf(new CellIndex<Cell>(this, octaves, [0, double.PositiveInfinity], diffusion.Start, Size), diffusion.Start);
    }

    public override double StartY => diffusion.Start;

    public override int CellCount => shelf.Index.CellCount;

    public Cell CellAt(double y) => shelf.Fetch(y, default);

    public override double NextLook(in PathState path) => path.Elapsed > 0 ? base.NextLook(path) : CellAt(path.Y).MaxTime;

    protected override string Cells => "Girsanov rejection on cells";

    protected override LampertiMap Map => diffusion.Map;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override bool TryPlace(ref PathState path)
    {
        double y = diffusion.Map.ToY(path.X);
        bool isInside = y > diffusion.Low && y < diffusion.High;
        path.Y = isInside ? y : Math.Clamp(y, Math.BitIncrement(diffusion.Low), Math.BitDecrement(diffusion.High));
        return double.IsFinite(y);
    }

    Tile<Cell> ITiler<Cell>.Build(double from, double to, double low, double width) => new(from, to, low, width)
    {
        Cell = 2 * width <= diffusion.High - diffusion.Low ? CellPlanner.TryPlan(diffusion, low, width, Stopped.Duration) : null,
    };

    bool ITiler<Cell>.IsTooFineToCut(Tile<Cell> tile, double y) => Resolution.IsTooFine(diffusion.Map, y, tile.Width / (2 * StripTable.StripsPerTile));

    ExactSimException ITiler<Cell>.Refusal(double time, double y) => Diagnosis.At(diffusion, y);

    public override HomogeneousKernel NewKernel() => new(diffusion, shelf);
}
