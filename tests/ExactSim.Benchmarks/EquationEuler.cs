using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Benchmarks;

/// <summary>The models of equations.json and of the gallery that have one noisy variable, as scalar Euler loops.</summary>
internal static class EquationEuler
{
    private const double Step = 0.001, RootStep = 0.031622776601683794;

    /// <summary>The case's first reference quantity, for one path.</summary>
    public delegate double Path(RandomStream random);

    /// <summary>By the names of the reference cases.</summary>
    public static (string Name, Path Path)[] All { get; } =
    [
        ("Spikes up and down", Spikes), ("Calm and crisis", Regimes), ("Ratcliff's decision model", Ratcliff), ("Neurons with a random input", Neuron),
        ("Barrier call with cash dividends", Dividends), ("A random volatility", Well), ("Jumps at a Hawkes rate", Crashes),
        ("A saturating synapse, with levels", Synapse),
    ];

    public static double Mean(Path path, int count, long seed)
    {
        var streams = new StreamFamily(seed);
        return Enumerable.Range(0, count).Average(i => path(streams[i]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Spikes(RandomStream random)
    {
        double x = 0, hazard = random.NextExponential();
        for (int i = 0; i < 2000 && x is > -0.8 and < 1; i++)
        {
            double rate = 3 + Math.Sin(x);
            x = (x * (1 - (3 * Step))) + (0.5 * RootStep * random.NextNormal());
            if ((hazard -= rate * Step) < 0)
            {
                hazard = random.NextExponential();
                x += rate * random.NextUniform() < 1 ? -0.5 * random.NextUniform() : random.NextExponential() / 3;
            }
        }

        return x >= 1 ? 1 : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Regimes(RandomStream random)
    {
        double s = 100, wait = random.NextExponential() / 0.5;
        bool isCalm = true;
        for (int i = 0; i < 2000 && s is > 75 and < 140; i++)
        {
            s *= (isCalm ? 1 + (0.08 * Step) : 1 - (0.1 * Step)) + ((isCalm ? 0.15 * RootStep : 0.4 * RootStep) * random.NextNormal());
            if ((wait -= Step) < 0)
            {
                isCalm = !isCalm;
                wait = random.NextExponential() / (isCalm ? 0.5 : 2);
            }
        }

        return s >= 140 ? 1 : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Ratcliff(RandomStream random)
    {
        double rise = Step * (1 + (0.8 * random.NextNormal())), x = 0.5 + (0.4 * random.NextUniform());
        while (x is > 0 and < 1.5)
        {
            x += rise + (RootStep * random.NextNormal());
        }

        return x >= 1.5 ? 1 : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Neuron(RandomStream random)
    {
        double input = Step * (0.6 + random.NextUniform()), v = 0;
        for (int i = 0; i < 3000 && v < 1; i++)
        {
            v = (v * (1 - Step)) + (input + (0.5 * RootStep * random.NextNormal()));
        }

        return v >= 1 ? 1 : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Dividends(RandomStream random)
    {
        double s = 100;
        for (int i = 1; i <= 1000 && s > 80; i++)
        {
            s *= 1 + (0.05 * Step) + (0.3 * RootStep * random.NextNormal());
            if (i is 250 or 750)
            {
                s -= 2;
            }
        }

        return Math.Exp(-0.05) * Math.Max(s - 100, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Well(RandomStream random)
    {
        double spread = RootStep * (0.4 + (0.8 * random.NextUniform())), x = -1;
        for (int i = 0; i < 2000 && x is > -1.6 and < 0; i++)
        {
            x = (x * (1 + Step)) + (spread * random.NextNormal()) - (x * x * (x * Step));
        }

        return x >= 0 ? 1 : 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Crashes(RandomStream random)
    {
        double x = 0, rate = 1, hazard = random.NextExponential();
        for (int i = 0; i < 2000; i++)
        {
            x += (0.05 * Step) + (0.2 * RootStep * random.NextNormal());
            rate = (rate * (1 - (3 * Step))) + (3 * Step);
            if ((hazard -= rate * Step) < 0)
            {
                hazard = random.NextExponential();
                double size = random.NextExponential() / 5;
                x -= size;
                rate += 8 * size;
            }
        }

        return Math.Exp(x);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Synapse(RandomStream random)
    {
        double v = 0, open = 0, wait = random.NextExponential() / 2;
        for (int i = 0; i < 3000 && v is > -0.5 and < 1; i++)
        {
            v = (v * (1 - Step)) + ((2 * Step * open) + (0.5 * RootStep * random.NextNormal()));
            open *= 1 - (2 * Step);
            if ((wait -= Step) < 0)
            {
                wait = random.NextExponential() / 2;
                open += (1 - open) / 2;
            }
        }

        return v >= 1 ? 1 : 0;
    }
}
