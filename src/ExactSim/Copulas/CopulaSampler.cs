using ExactSim.Distributions;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Copulas;

/// <summary>Draws a copula's points, and passes each coordinate through its margin.</summary>
internal sealed class CopulaSampler(Copula copula, Margin[] margins, string[] names) : VectorSampler<double>(margins.Length, names)
{
    public override string Description => $"{copula.Description.Family} copula in {margins.Length} dimensions";

    protected override int Grain => Math.Max(1, 64 / margins.Length);

    protected internal override void Fill(in StreamFamily streams, long first, Span<double> rows, CancellationToken cancellation)
    {
        var point = new Tails[margins.Length];
        for (; !rows.IsEmpty; rows = rows[point.Length..])
        {
            cancellation.ThrowIfCancellationRequested();
            RandomStream random = streams[first++];
            copula.Draw(ref random, point);
            for (int i = 0; i < point.Length; i++)
            {
                rows[i] = margins[i].Quantile(point[i]);
            }
        }
    }
}
