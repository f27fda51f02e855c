using ExactSim.Diffusions.Analysis;
using ExactSim.Numerics;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>A cell's <see cref="LayeredMotion"/>, and for each of its nodes the junction with the bounds on its push; an edge has none.</summary>
internal sealed record LayerPlan(LayeredMotion Motion, Junction?[] Junctions, Interval[] Pushes);

/// <summary>Bounds the cells that span several points, and fits a proposal to each: equation (40) of docs/cell-method.md.</summary>
/// <param name="stack">The pieces.</param>
/// <param name="stripCount">The number of equal strips across a cell.</param>
internal sealed class LayerCells(LayerStack stack, int stripCount)
{
    /// <summary>Steps start within this share of the way to an edge that is no level, and a path is taken over within the second.</summary>
    private const double ZoneShare = 0.65, EntryShare = 0.55;

    /// <summary>The rounding of a leap's law grows as the exponential of the rise of the drift's integral, which is held to this.</summary>
    private const double MostRise = 4;

    /// <summary>The costs of a run of the motion and of a candidate in local time, in plain moves of a reflected proposal.</summary>
    private const double RunCost = 5, CandidateCost = 6;

    /// <summary>Killing that is negative by less than this share of the drifts is none.</summary>
    private const double DriftRounding = 1e-14;

    /// <summary>The proposals that are tried have these shares of each layer's mean drift.</summary>
    private static readonly double[] DriftShares = [1, 0.6, 0.2];

    /// <summary>The cells across this range of y, one for each proposal that fits; none if the process cannot be bounded there.</summary>
    public IEnumerable<PointCell> Across(Interval span, Interval times)
    {
        Layer[] layers = Array.FindAll(stack.Layers, layer => layer.Span.High > span.Low && layer.Span.Low < span.High);
        if (layers is [] || Bound(layers, span, times) is not { } parts)
        {
            return [];
        }

        double[] places = [span.Low, .. layers[1..].Select(layer => layer.Span.Low), span.High];
        Junction?[] junctions = [.. places.Select((place, i) => JunctionAt(place) is { } found && found.IsWall == (i % layers.Length == 0) ? found : null)];
        Interval[] pushes = Array.ConvertAll(junctions, junction => junction?.PushOver(times, span.Magnitude) ?? 0);
        if (junctions.AsSpan(1..^1).Contains(null) || !Array.TrueForAll(pushes, push => push.IsBounded))
        {
            return [];
        }

        double[] means = [.. parts.GroupBy(part => part.Layer).Select(layer => layer.Average(part => part.Bounds.Alpha.Middle))];
        return
            from share in DriftShares
            let motion = Fit(places, junctions, pushes, Array.ConvertAll(means, mean => share * mean))
            where motion is not null
            select CellFor(new LayerPlan(motion, junctions, pushes), layers, parts, times);
    }

    private PointCell CellFor(LayerPlan plan, Layer[] layers, List<Part> parts, Interval times)
    {
        (LayeredMotion motion, Junction?[] junctions, Interval[] pushes) = plan;
        double[] drifts = motion.Drifts;
        Interval span = new(motion.Nodes[0].Place, motion.Nodes[^1].Place);
        var strips = new WeightStrip?[stripCount];
        foreach (Part part in parts)
        {
            WeightStrip own = part.Bounds.Against(drifts[part.Layer]);
            strips[part.Strip] = strips[part.Strip]?.Hull(own) ?? own;
        }

        Interval starts = new(Inward(layers[0], motion.Nodes[0], ZoneShare), Inward(layers[^1], motion.Nodes[^1], ZoneShare));
        Interval entry = new(Inward(layers[0], motion.Nodes[0], EntryShare), Inward(layers[^1], motion.Nodes[^1], EntryShare));
        Interval rate = parts.Aggregate(parts[0].Bounds.EventRate, (all, part) => all.Hull(part.Bounds.EventRate));
        var weights = new WeightTable(span, Array.ConvertAll(strips, strip => strip!.Value), starts.Magnitude);
        bool hasFloor = junctions[0] is not null, hasRoof = junctions[^1] is not null;
        return new PointCell(weights, Math.BitIncrement(starts.Magnitude), drifts.Max(Math.Abs), 0, rate)
        {
            Layers = plan,
            Edges = new Interval(hasFloor ? double.NegativeInfinity : span.Low, hasRoof ? double.PositiveInfinity : span.High),
            Starts = new Interval(Math.BitDecrement(starts.Low), Math.BitIncrement(starts.High)),
            Entry = new Interval(stack.ToX(entry.Low, times.Low), stack.ToX(entry.High, times.Low)),
            MoveCost = CandidateCost * pushes.Sum(push => push.Width) / span.Width,
            StopCost = RunCost,
            StayTime = hasFloor && hasRoof ? stack.Depth * stack.Depth
                : (hasFloor ? span.Width - span.Low : -span.Low) * (hasRoof ? span.Width + span.High : span.High),
        };
    }

    // Beyond a wall or a level there is nothing to hand a path to.
    private static double Inward(Layer layer, Node end, double share) =>
        !end.IsEdge || (end.Place == layer.Far && layer.End.Kind == EndKind.Level) ? end.Place : share * end.Place;

    // Changes the layers' mean drifts, outward from a wall or from the widest layer, until no node's killing is negative.
    private static LayeredMotion? Fit(double[] places, Junction?[] junctions, Interval[] pushes, double[] drifts)
    {
        int last = drifts.Length;
        int first = junctions[0] is not null ? 0 : junctions[last] is not null ? last : Enumerable.Range(0, last).MaxBy(i => places[i + 1] - places[i]) + 1;
        double Pull(int node) => node > 0 ? (1 - junctions[node]!.Upward) * drifts[node - 1] : 0;
        double Lift(int node) => node < last ? junctions[node]!.Upward * drifts[node] : 0;
        for (int node = first; node < last; node++)
        {
            drifts[node] = Math.Min(drifts[node], (pushes[node].Low + Pull(node)) / junctions[node]!.Upward);
        }

        for (int node = junctions[0] is null && junctions[last] is not null ? last : first - 1; node > 0; node--)
        {
            drifts[node - 1] = Math.Max(drifts[node - 1], (Lift(node) - pushes[node].Low) / (1 - junctions[node]!.Upward));
        }

        var nodes = new Node[last + 1];
        Interval climb = 0;
        double height = 0;
        for (int node = 0; node <= last; node++)
        {
            double killing = junctions[node] is null ? 0 : pushes[node].Low - Lift(node) + Pull(node);
            if (killing < 0 && killing < -DriftRounding * (Math.Abs(Lift(node)) + Math.Abs(Pull(node))))
            {
                return null;
            }

            nodes[node] = new Node(places[node], junctions[node]?.Upward ?? 0, Math.Max(killing, 0), pushes[node].Width, IsEdge: junctions[node] is null);
            height += node > 0 ? drifts[node - 1] * (places[node] - places[node - 1]) : 0;
            climb = climb.Hull(height);
        }

        return climb.Width <= MostRise ? new LayeredMotion(nodes, drifts) : null;
    }

    private Junction? JunctionAt(double y) => y == 0 ? stack.Junction : Array.Find(stack.Layers, layer => layer.Far == y)?.Junction;

    // Bounds on what each strip has of each layer, from the lowest.
    private List<Part>? Bound(Layer[] layers, Interval span, Interval times)
    {
        List<Part> parts = [];
        for (int strip = 0; strip < stripCount; strip++)
        {
            double low = span.Low + (span.Width * strip / stripCount);
            double high = strip == stripCount - 1 ? span.High : span.Low + (span.Width * (strip + 1) / stripCount);
            for (int i = 0; i < layers.Length; i++)
            {
                Layer layer = layers[i];
                if (layer.Span.High < low || layer.Span.Low > high)
                {
                    continue;
                }

                Interval shared = layer.Span.Within(low, high);
                if (layer.Flank.Strip(Interval.Between(Math.Abs(shared.Low - layer.Near), Math.Abs(shared.High - layer.Near)), 1, times) is not { } bounds)
                {
                    return null;
                }

                parts.Add(new Part(strip, i, bounds));
            }
        }

        return parts;
    }

    private readonly record struct Part(int Strip, int Layer, FlankStrip Bounds);
}
