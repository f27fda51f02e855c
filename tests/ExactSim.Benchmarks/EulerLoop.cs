using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Benchmarks;

/// <summary>A reference case as code that the JIT inlines into the Euler loop. What a case leaves out costs it nothing.</summary>
internal interface IEulerModel
{
    static virtual bool HasJumps => false;

    /// <summary>The state a step of h later; dB is the Brownian increment.</summary>
    static abstract double Next(double x, double t, double h, double dB);

    static abstract bool IsOut(double x, double t);

    static virtual double JumpRate(double x, double t) => 1;

    static virtual double Jump(double x, ref RandomStream random) => 0;

    /// <summary>For the bridge correction: the distance to the level, over the volatility.</summary>
    static virtual double Clearance(double x) => throw new NotSupportedException();
}

/// <summary>
/// The peer: Euler's scheme as a careful programmer would write it, on ExactSim's generator. A step costs one normal variate,
/// the hazard to the next jump is drawn ahead, and the bridge correction needs no exp and is skipped far from the level.
/// </summary>
internal static class EulerLoop
{
    /// <summary>Passage times, or the horizon.</summary>
    public static double[] Sample<TModel>(PassageCase known, double step, bool bridge, int count, long seed)
        where TModel : struct, IEulerModel
    {
        var streams = new StreamFamily(seed);
        double[] times = new double[count];
        for (int i = 0; i < count; i++)
        {
            times[i] = Passage<TModel>(known.Model.InitialValue, known.Horizon ?? double.PositiveInfinity, step, bridge, streams[i]);
        }

        return times;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Passage<TModel>(double x, double horizon, double step, bool bridge, RandomStream random)
        where TModel : struct, IEulerModel
    {
        double root = Math.Sqrt(step), scale = 2 / step, hazard = TModel.HasJumps ? random.NextExponential() : 0;
        for (double t = 0, last = horizon - (step / 2); t < last;)
        {
            double next = TModel.Next(x, t, step, root * random.NextNormal());
            t += step;
            if (TModel.IsOut(next, t)
                || (bridge && TModel.Clearance(x) * TModel.Clearance(next) * scale is < 20 and var exponent && random.NextExponential() > exponent))
            {
                return bridge ? t - (step / 2) : t;
            }

            x = next;
            double rate = TModel.HasJumps ? TModel.JumpRate(x, t) : 0;
            for (hazard -= rate * step; TModel.HasJumps && hazard <= 0; hazard += random.NextExponential())
            {
                double when = t + (hazard / rate);
                x += TModel.Jump(x, ref random);
                if (TModel.IsOut(x, t))
                {
                    return when;
                }
            }
        }

        return horizon;
    }
}
