using ExactSim.Randomness;

namespace ExactSim.Credit.Jam;

/// <summary>
/// Giesecke and Shkolnik's jump approximation method. The total intensity is held at its value after the last default, so that the wait
/// for the next is exponential, and a weight undoes that change of measure. Each interval contributes exp(rate × length), times the chance of
/// no default in it; and one that ends in a default also the true total at its end, over the rate.
/// </summary>
internal abstract class JamPath(FactorTable table) : DefaultPath(table.Size)
{
    protected FactorTable Table { get; } = table;

    protected Intensities Intensities { get; } = new(table);

    protected double LogWeight { get; set; }

    /// <summary>When the present interval began, and its rate.</summary>
    protected (double Since, double Rate) Held { get; private set; }

    public override double Weight() => Math.Exp(LogWeight);

    protected override void Run(ref RandomStream random, CancellationToken cancellation)
    {
        Intensities.Reset(ref random, cancellation);
        LogWeight = 0;
        for (double time = 0; time < Table.Horizon;)
        {
            // Any positive rate is valid. The total alone is not: from 0 it would rule out defaults that can happen, and from near 0 make their weights huge.
            double rate = Math.Max(Intensities.Total, Intensities.Floor);
            Held = (time, rate);
            if (rate == 0)
            {
                return;
            }

            double left = Table.Horizon - time;
            double wait = Math.Min(random.NextExponential() / rate, left);
            LogWeight += rate * wait;
            if (wait == left)
            {
                Finish(wait, ref random, cancellation);
                return;
            }

            Cross(wait, ref random, cancellation);
            double total = Intensities.Total;
            LogWeight += Math.Log(total / rate);
            if (total == 0)
            {
                return;
            }

            int name = Intensities.NameAt(random.NextUniform() * total);
            time += wait;
            Record(time, name);
            Intensities.Remove(name);
        }
    }

    /// <summary>Moves the intensities over an interval, and accounts in the weight for the chance of no default in it.</summary>
    protected abstract void Cross(double time, ref RandomStream random, CancellationToken cancellation);

    /// <summary>The same for the interval that ends at the horizon, where the intensities are no longer needed.</summary>
    protected virtual void Finish(double time, ref RandomStream random, CancellationToken cancellation) => Cross(time, ref random, cancellation);
}
