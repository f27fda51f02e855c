using ExactSim.Randomness;

namespace ExactSim.Credit.Jam;

/// <summary>Algorithm 2: the total intensity is integrated by the trapezoid rule, on a grid that starts afresh at each default.</summary>
internal sealed class PlainJamPath(FactorTable table, double stepSize) : JamPath(table)
{
    protected override void Cross(double time, ref RandomStream random, CancellationToken cancellation)
    {
        double before = Intensities.Total;
        for (var grid = new StepGrid(time, stepSize); grid.MoveNext();)
        {
            Intensities.Advance(grid.Step, ref random, cancellation);
            double after = Intensities.Total;
            LogWeight -= grid.Step * (before + after) / 2;
            before = after;
        }
    }
}
