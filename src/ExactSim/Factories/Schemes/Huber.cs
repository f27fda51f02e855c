using System.Runtime.CompilerServices;

namespace ExactSim.Factories.Schemes;

/// <summary>C q for C &gt; 1, given C q &lt;= 1 - epsilon, by Huber (2016). Its state i stands for the task of tossing (C q)^i.</summary>
internal sealed class Huber(double multiple, double epsilon, Factory input) : UnaryFactory(nameof(FactoryMethod.Huber), input)
{
    private const double Reach = 4.6, MaxEpsilon = 0.644;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Toss(ref Tosser tosser)
    {
        double limit = Reach / epsilon, margin = Math.Min(epsilon, MaxEpsilon), logMultiple = Math.Log(multiple), i = 1;
        while (true)
        {
            while (i > 0 && i < limit)
            {
                i += tosser.Ask(Input) ? -1 : Math.Floor(tosser.Random.NextExponential() / logMultiple);
            }

            double growth = Math.Log(1 + (margin / 2));
            if (i == 0 || tosser.Random.NextExponential() < i * growth)
            {
                return i == 0;
            }

            logMultiple = logMultiple + growth;
            margin = margin / 2;
            limit = 2 * limit;
        }
    }

    // The cost is a rough fit to measurements.
    protected override Forecast Expect(double q) => new(Math.Min(multiple * q, 1), 2 + (5 * (multiple - 1) / epsilon));
}
