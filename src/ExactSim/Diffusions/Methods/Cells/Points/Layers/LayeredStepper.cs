using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>Steps across several interfaces and walls at once, with a <see cref="LayeredMotion"/> for the proposal. It cannot keep extremes.</summary>
internal sealed class LayeredStepper : PathwiseStepper
{
    /// <summary>The strips across a cell that is one of many in time, and across one that serves for good.</summary>
    private const int TimedStrips = 40, TimelessStrips = 128;

    private readonly LayerStack stack;
    private readonly LayerCells cells;

    public LayeredStepper(StoppedProcess stopped, LayerStack stack)
        : base(stopped, stopped, stack.Diffusion, stack.Junction.Place)
    {
        this.stack = stack;
        cells = new LayerCells(stack, IsTimed ? TimedStrips : TimelessStrips);
    }

    public override string Description => "layered proposals";

    public override double NextBreak(double from, double to) => stack.Layers.Min(layer => layer.Flank.Diffusion.Clock.NextBreak(from, to));

    public override double Room(Interval times) =>
        Clearance(times) is { } clear && stack.Junction.IsContinuousOver(times) ? Math.Min(stack.Room(clear).Magnitude, stack.Depth) : 0;

    public override bool IsTooFine(double radius) => Array.Exists(stack.Layers, layer => layer.Near == 0 && layer.Flank.IsTooFine(radius));

    public override IEnumerable<PointCell> Cells(double radius, Interval times)
    {
        Interval span = stack.Room(Clearance(times)!.Value).Within(-radius, radius);
        bool hasBothSides = stack.Junction.IsWall || !IsTooFine(Math.Min(-span.Low, span.High));
        return hasBothSides ? cells.Across(span, times) : [];
    }

    public override double ToX(double y, double t) => stack.ToX(y, t);

    public override double ExcessAt(PointCell cell, double y, double t)
    {
        Layer layer = stack.At(y);
        return layer.Flank.AlphaAt(y - layer.Near, t) - DriftAt(cell, y);
    }

    public override double PotentialAt(PointCell cell, double y, double t)
    {
        Layer layer = stack.At(y);
        return layer.Flank.PotentialAt(y - layer.Near, t, DriftAt(cell, y));
    }

    public override double TrendAt(double y, double t)
    {
        Layer layer = stack.At(y);
        return layer.Flank.TrendAt(y - layer.Near, t);
    }

    protected override double ToY(in PathState path, double t) => stack.ToY(path.X, t);

    protected override void KeepWithin(ref PathState path, ref PointStep step) => throw new NotSupportedException();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override Fate Run(in PointStep step, ref double y, ref double used, double until, ref RandomStream random)
    {
        PointCell cell = step.Cell;
        LayerPlan plan = cell.Layers!;
        while (used < until)
        {
            Halt halt = plan.Motion.Run(ref y, ref used, until, out int node, ref random);
            if (halt != Halt.AtNode)
            {
                return halt == Halt.Killed ? Fate.Killed : Fate.GoesOn;
            }

            if (plan.Junctions[node] is not { } junction)
            {
                return Fate.Stopped;
            }

            if (junction.Kills(plan.Pushes[node], TimeAt(cell, step.Reading + used), cell.Radius, ref random))
            {
                return Fate.Killed;
            }
        }

        return Fate.GoesOn;
    }

    // On a node this is the drift of the layer that the stack gives, which is the lower one.
    private static double DriftAt(PointCell cell, double y) => cell.Layers!.Motion.Drifts[cell.Layers.Motion.LayerAt(Math.BitDecrement(y))];
}
