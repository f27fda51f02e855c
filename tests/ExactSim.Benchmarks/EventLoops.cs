using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Benchmarks;

/// <summary>
/// Event loops that are each written for one model, as someone who cared for speed would write them: constants in line, state in registers,
/// and the same generator as ours, with one stream for the whole run. Each gives the mean of its case's first reference value.
/// </summary>
internal static class EventLoops
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Ruin(int count, RandomStream random)
    {
        int ruined = 0;
        for (int path = 0; path < count; path++)
        {
            double t = 0, surplus = 5;
            while (surplus > 0)
            {
                double wait = random.NextExponential();
                t += wait;
                if (t > 50)
                {
                    break;
                }

                surplus += (1.2 * wait) - random.NextExponential();
            }

            ruined += surplus > 0 ? 0 : 1;
        }

        return (double)ruined / count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double BirthAndDeath(int count, RandomStream random)
    {
        double sum = 0;
        for (int path = 0; path < count; path++)
        {
            double t = 0, size = 1;
            while (size > 0)
            {
                double births = 2 * size, total = births + size;
                t += random.NextExponential() / total;
                if (t > 2)
                {
                    break;
                }

                size += random.NextUniform() * total < births ? 1 : -1;
            }

            sum += size;
        }

        return sum / count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Stein(int count, RandomStream random)
    {
        int fired = 0;
        for (int path = 0; path < count; path++)
        {
            double t = 0, v = 0;
            while (v < 10)
            {
                double wait = random.NextExponential() * (1 / 1.5);
                t += wait;
                if (t > 20)
                {
                    break;
                }

                v = (v * Math.Exp(-0.1 * wait)) + (random.NextUniform() < 1 / 1.5 ? 2 : -1.5);
            }

            fired += v < 10 ? 0 : 1;
        }

        return (double)fired / count;
    }

    // Ogata's thinning: the intensity only falls between events.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Hawkes(int count, RandomStream random)
    {
        long events = 0;
        for (int path = 0; path < count; path++)
        {
            for (double t = 0, intensity = 0.5; ;)
            {
                double bound = intensity, wait = random.NextExponential() / bound;
                t += wait;
                if (t > 5)
                {
                    break;
                }

                intensity = 0.5 + ((intensity - 0.5) * Math.Exp(-2 * wait));
                if (random.NextUniform() * bound < intensity)
                {
                    intensity += 1.2;
                    events++;
                }
            }
        }

        return (double)events / count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Epidemic(int count, RandomStream random)
    {
        double sum = 0;
        for (int path = 0; path < count; path++)
        {
            double t = 0, susceptible = 28, infected = 2;
            while (infected > 0)
            {
                double infections = 2.0 / 30 * susceptible * infected, total = infections + infected;
                t += random.NextExponential() / total;
                if (t > 4)
                {
                    break;
                }

                if (random.NextUniform() * total < infections)
                {
                    susceptible--;
                    infected++;
                }
                else
                {
                    infected--;
                }
            }

            sum += susceptible;
        }

        return sum / count;
    }
}
