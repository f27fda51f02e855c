using ExactSim.Diffusions.Analysis;
using ExactSim.Diffusions.Transform;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>One piece of a <see cref="LayerStack"/>.</summary>
/// <param name="Flank">Its process, seen from its end that is nearer to the stack's point.</param>
/// <param name="Near">The y of that end.</param>
/// <param name="Far">That of the other, which may be infinite.</param>
/// <param name="End">That other end.</param>
/// <param name="Junction">What lies there, if a step may go on from it.</param>
internal sealed record Layer(Flank Flank, double Near, double Far, PieceEnd End, Junction? Junction)
{
    public Interval Span { get; } = Interval.Between(Near, Far);
}

/// <summary>The pieces around an interface or a wall, in one coordinate y that is measured from it. The volatility must be a product.</summary>
internal sealed class LayerStack
{
    /// <summary>The stack ends after so many pieces to a side, or so many roots of the time to a horizon.</summary>
    private const int MaxLayers = 12;
    private const double Deepest = 2;

    private readonly Layer[] below, above;

    public LayerStack(Partition partition, Junction junction, Piece? below, Piece? above)
    {
        Junction = junction;
        this.below = [.. Outward(partition, below, -1)];
        this.above = [.. Outward(partition, above, 1)];
        Layers = [.. Enumerable.Reverse(this.below), .. this.above];

        // Without a horizon, a piece guesses its scale of time from its own width.
        Diffusion = Layers.Select(layer => layer.Flank.Diffusion).MaxBy(diffusion => diffusion.TimeScale)!;
        double extent = double.IsFinite(Diffusion.Duration) ? 0 : Layers.Max(layer => Math.Abs(layer.Near));
        Depth = Math.Max(Deepest * Math.Sqrt(Diffusion.TimeScale), extent);
    }

    public Junction Junction { get; }

    /// <summary>The process in one of the layers. All share its clock.</summary>
    public TimeChangedDiffusion Diffusion { get; }

    /// <summary>From the lowest.</summary>
    public Layer[] Layers { get; }

    /// <summary>The farthest that a cell should reach.</summary>
    public double Depth { get; }

    /// <summary>Whether it holds a second point.</summary>
    public bool IsCluster => Array.Exists(Layers, layer => layer.Junction is not null);

    /// <summary>The range of y within the stack and within a clear range of x.</summary>
    public Interval Room(Interval clear) => new(Reach(below, clear), Reach(above, clear));

    public Layer At(double y)
    {
        int i = 0;
        while (i < Layers.Length - 1 && y > Layers[i].Span.High)
        {
            i++;
        }

        return Layers[i];
    }

    public double ToX(double y, double t) => At(y) is var layer && y == layer.Far ? layer.End.Place : layer.Flank.ToX(y - layer.Near, t);

    public double ToY(double x, double t)
    {
        Layer[] side = above is [] || (x < Junction.Place && below is not []) ? below : above;
        int i = 0;
        while (i < side.Length - 1 && side[i].Flank.Side * (x - side[i].End.Place) > 0)
        {
            i++;
        }

        return Math.Clamp(side[i].Near + side[i].Flank.ToY(x, t), side[i].Span.Low, side[i].Span.High);
    }

    private static double Reach(Layer[] side, Interval clear)
    {
        Layer? last = Array.Find(side, layer => !(clear.Low < layer.End.Place && layer.End.Place < clear.High)) ?? side.LastOrDefault();
        return last is null ? 0 : last.Near + (last.Flank.Side * last.Flank.Room(clear));
    }

    private static IEnumerable<Layer> Outward(Partition partition, Piece? piece, int side)
    {
        double near = 0;
        for (int count = 1; piece is not null; count++)
        {
            PieceEnd end = piece.End(side);
            var flank = new Flank(piece.Diffusion, piece.End(-side).Place, end.Place);
            double far = near + (side * flank.Room(Interval.Whole));
            bool isWithin = count < MaxLayers && side * far < Deepest * Math.Sqrt(piece.Diffusion.Duration) && far != near && partition.IsJunction(piece, side);
            Piece? next = isWithin ? partition.Beside(piece, side) : null;
            (Piece? lower, Piece? upper) = side > 0 ? (piece, next) : (next, piece);
            yield return new Layer(flank, near, far, end, isWithin ? new Junction(end.Place, lower?.Diffusion, upper?.Diffusion) : null);
            near = far;
            piece = next;
        }
    }
}
