namespace ExactSim.Diffusions.Stepping;

/// <summary>A value that a bridge has.</summary>
/// <param name="Parameter">The parameter that gave it.</param>
/// <param name="Time">When, on the model's clock.</param>
/// <param name="Slot">The variable's slot.</param>
/// <param name="Value">The value.</param>
internal sealed record KnownPoint(string Parameter, double Time, int Slot, double Value)
{
    /// <summary>The time, for a message.</summary>
    public string When => Parameter.StartsWith("End", StringComparison.Ordinal) ? "the last time" : FormattableString.Invariant($"t = {Time}");
}

/// <summary>The points that a bridge goes through, in order, and its stops: the times at which it is observed or known.</summary>
internal sealed class KnownPoints
{
    /// <summary>A known time that differs from a time of the grid by no more than this share of their size is that time, as 0.3 is 3 times 0.1.</summary>
    private const double Rounding = 1e-15;

    private readonly int[]? outputs;

    /// <param name="grid">The times at which paths are observed.</param>
    /// <param name="system">The model.</param>
    /// <param name="points">The points, in any order. None is earlier than the start.</param>
    public KnownPoints(TimeGrid grid, ModelSystem system, IReadOnlyList<KnownPoint> points)
    {
        Grid = grid;
        Parameter = points[0].Parameter;
        IEnumerable<KnownPoint> placed = points.Select(point => point with { Time = OnGrid(point.Time, system.InitialTime) });
        KnownPoint[] distinct = [.. placed.GroupBy(point => (point.Time, point.Slot)).OrderBy(like => like.Key).Select(like => TheOne(like, system))];
        double[] further = [.. distinct.Select(point => point.Time).Distinct().Where(time => Array.BinarySearch(grid.Times, time) < 0)];
        Stops = further is [] ? grid : TimeGrid.From(system.InitialTime, [.. grid.Times.Concat(further).Order()], horizon: null, stepCount: null);
        outputs = further is [] ? null : Array.ConvertAll(Stops.Times, time => Array.BinarySearch(grid.Times, time));
        Pins = Array.ConvertAll(distinct, point => (Array.BinarySearch(Stops.Times, point.Time), point));
    }

    /// <summary>The times at which paths are observed.</summary>
    public TimeGrid Grid { get; }

    /// <summary>Those, and the known times.</summary>
    public TimeGrid Stops { get; }

    /// <summary>Each point with the number of its stop, by time and then by slot.</summary>
    public (int Stop, KnownPoint Point)[] Pins { get; }

    /// <summary>The parameter to name where no one point is at fault.</summary>
    public string Parameter { get; }

    /// <summary>A stop's number in <see cref="Grid"/>; negative if paths are not observed there.</summary>
    public int OutputAt(int stop) => outputs?[stop] ?? stop;

    /// <summary>Where the known values stand in a draw that has these slots, one after another, at all the times.</summary>
    public (int Place, double Value)[] PlacesIn(int[] slots) =>
    [
        .. from pin in Pins
           where OutputAt(pin.Stop) >= 0
           from component in Enumerable.Range(0, slots.Length)
           where slots[component] == pin.Point.Slot
           select ((component * Grid.Count) + OutputAt(pin.Stop), pin.Point.Value),
    ];

    /// <summary>Writes those values into draws of this width. A bridge's own arithmetic brings it to them only to rounding.</summary>
    public static void Put(ReadOnlySpan<(int Place, double Value)> known, Span<double> draws, int width)
    {
        foreach ((int place, double value) in known)
        {
            for (int i = place; i < draws.Length; i += width)
            {
                draws[i] = value;
            }
        }
    }

    private static KnownPoint TheOne(IEnumerable<KnownPoint> like, ModelSystem system)
    {
        KnownPoint first = like.First();
        return like.FirstOrDefault(point => point.Value != first.Value) is not { } other ? first : throw ExactSimException.Invalid(
            $"-{first.Parameter} gives {system.Names[first.Slot]} the value {first.Value} at t = {first.Time}, and",
            $"{(other.Parameter == first.Parameter ? "also" : $"-{other.Parameter}")} {other.Value}. A path has one value at a time: leave one out.");
    }

    private double OnGrid(double time, double start)
    {
        int found = Array.BinarySearch(Grid.Times, time);
        if (found >= 0)
        {
            return time;
        }

        double before = Grid.Times[Math.Max(~found - 1, 0)], after = Grid.Times[Math.Min(~found, Grid.Count - 1)];
        double nearest = Math.Abs(time - before) < Math.Abs(after - time) ? before : after;
        return nearest > start && Math.Abs(nearest - time) <= Rounding * Math.Max(Math.Abs(start), Math.Abs(time)) ? nearest : time;
    }
}
