using ExactSim.Randomness;

namespace ExactSim.Credit.Jam;

/// <summary>Algorithm 2: the total intensity is integrated by the trapezoid rule, on a grid that starts afresh at each default.</summary>
internal sealed class PlainJamPath(FactorTable table, double stepSize) : JamPath(table)
{
    private List<JamPoint>? points;

    /// <summary>Makes a trial, and gives every point of its grids.</summary>
    public IEnumerable<JamPoint> Trace(long trial, RandomStream random, CancellationToken cancellation)
    {
        points = [];
        Draw(random, cancellation);
        return points.Select(point => point with { Trial = trial });
    }

    protected override void Cross(double time, ref RandomStream random, CancellationToken cancellation)
    {
        double before = Intensities.Total;
        points?.Add(new JamPoint(0, Held.Since, before, Held.Rate, Defaults.Length));
        for (var grid = new StepGrid(time, stepSize); grid.MoveNext();)
        {
            Intensities.Advance(grid.Step, ref random, cancellation);
            double after = Intensities.Total;
            LogWeight -= grid.Step * (before + after) / 2;
            before = after;
            points?.Add(new JamPoint(0, Held.Since + (grid.Start + grid.Step), after, Held.Rate, Defaults.Length));
        }
    }
}
