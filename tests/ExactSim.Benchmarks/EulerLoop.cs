using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Benchmarks;

/// <summary>A model with constant volatility and jump rate, as code that the JIT inlines into the Euler loop.</summary>
internal interface IEulerModel
{
    static abstract (double Start, double Level, double Horizon, double Volatility, double JumpRate) Constants { get; }

    static abstract double Drift(double x);

    static abstract double Jump(double x, ref RandomStream random);
}

/// <summary>Herrmann and Massin's figure 4, left.</summary>
internal readonly struct Figure4Left : IEulerModel
{
    public static (double, double, double, double, double) Constants => (-1, 1, 3, 1, 1);

    public static double Drift(double x) => 2 + Math.Sin(x);

    public static double Jump(double x, ref RandomStream random) => -random.NextExponential() * Math.Sin(x);
}

/// <summary>The leaky integrate-and-fire neuron.</summary>
internal readonly struct LeakyNeuron : IEulerModel
{
    public static (double, double, double, double, double) Constants => (0, 1, double.PositiveInfinity, 0.5, 0);

    public static double Drift(double x) => 1.2 - x;

    public static double Jump(double x, ref RandomStream random) => 0;
}

/// <summary>
/// The peer: Euler's scheme as a careful programmer would write it, on ExactSim's generator. A step costs one normal variate,
/// jump times are drawn ahead, and the bridge correction needs no exp and is skipped far from the level.
/// </summary>
internal static class EulerLoop
{
    /// <summary>The passage time, or the horizon.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Passage<TModel>(double step, bool bridge, ref RandomStream random)
        where TModel : struct, IEulerModel
    {
        (double x, double level, double horizon, double volatility, double jumpRate) = TModel.Constants;
        double noise = volatility * Math.Sqrt(step), scale = 2 / (noise * noise), nextJump = random.NextExponential() / jumpRate;
        long steps = (long)Math.Round(horizon / step);
        for (long done = 1; done <= steps; done++)
        {
            double next = x + (noise * random.NextNormal()) + (TModel.Drift(x) * step), time = done * step;
            if (next >= level || (bridge && (level - x) * (level - next) * scale is < 20 and var exponent && random.NextExponential() > exponent))
            {
                return bridge ? time - (step / 2) : time;
            }

            for (x = next; nextJump <= time; nextJump += random.NextExponential() / jumpRate)
            {
                x += TModel.Jump(x, ref random);
                if (x >= level)
                {
                    return nextJump;
                }
            }
        }

        return horizon;
    }

    public static double[] Sample<TModel>(double step, bool bridge, int count, long seed)
        where TModel : struct, IEulerModel
    {
        var streams = new StreamFamily(seed);
        double[] times = new double[count];
        for (int i = 0; i < count; i++)
        {
            RandomStream random = streams[i];
            times[i] = Passage<TModel>(step, bridge, ref random);
        }

        return times;
    }
}
