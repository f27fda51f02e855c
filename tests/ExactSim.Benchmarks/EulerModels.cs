using ExactSim.Randomness;

namespace ExactSim.Benchmarks;

/// <summary>The cases of first-passage.json and stiff-passage.json, written out for Euler's scheme. A slip in one would show as bias.</summary>
internal static class EulerModels
{
    /// <summary><see cref="EulerLoop.Sample"/> for each case, in the files' order.</summary>
    public static readonly Func<PassageCase, double, bool, int, long, double[]>[] Samplers =
    [
        EulerLoop.Sample<Figure4Left>, EulerLoop.Sample<Figure4Right>, EulerLoop.Sample<Figure5>, EulerLoop.Sample<Figure5>,
        EulerLoop.Sample<LeakyNeuron>, EulerLoop.Sample<PeriodicDrift>, EulerLoop.Sample<DrivenNeuron>, EulerLoop.Sample<Decision>,
        EulerLoop.Sample<Merton>, EulerLoop.Sample<Cir>, EulerLoop.Sample<Cev>, EulerLoop.Sample<DoubleWell>,
        EulerLoop.Sample<JumpRateOfState>, EulerLoop.Sample<NoClosedMap>, EulerLoop.Sample<Seasonal>, EulerLoop.Sample<DriftAway>,
        EulerLoop.Sample<IntervalExit>, EulerLoop.Sample<Wave>,
        EulerLoop.Sample<Spikes>, EulerLoop.Sample<FastNeuron>, EulerLoop.Sample<WeibullBounds>, EulerLoop.Sample<FastReversion>,
        EulerLoop.Sample<ForcedWell>, EulerLoop.Sample<FastCir>,
    ];

    public readonly struct Figure4Left : IEulerModel
    {
        public static bool HasJumps => true;

        public static double Next(double x, double t, double h, double dB) => x + dB + ((2 + Math.Sin(x)) * h);

        public static bool IsOut(double x, double t) => x >= 1;

        public static double Jump(double x, ref RandomStream random) => -random.NextExponential() * Math.Sin(x);

        public static double Clearance(double x) => 1 - x;
    }

    public readonly struct Figure4Right : IEulerModel
    {
        public static bool HasJumps => true;

        public static double Next(double x, double t, double h, double dB) => x + dB + ((2 + Math.Sin(x)) * h);

        public static bool IsOut(double x, double t) => x >= 1;

        public static double Jump(double x, ref RandomStream random) => (0.25 - (0.5 * random.NextUniform())) * Math.Sin(x);
    }

    public readonly struct Figure5 : IEulerModel
    {
        public static bool HasJumps => true;

        public static double Next(double x, double t, double h, double dB) => x + dB + ((2 + Math.Sin(x)) * h);

        public static bool IsOut(double x, double t) => x >= 1;

        public static double Jump(double x, ref RandomStream random) => (2 - x) * random.NextUniform();
    }

    public readonly struct LeakyNeuron : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) => x + (0.5 * dB) + ((1.2 - x) * h);

        public static bool IsOut(double x, double t) => x >= 1;
    }

    public readonly struct PeriodicDrift : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) => x + (((2 + Math.Sin(Math.Tau * t)) * h) + dB);

        public static bool IsOut(double x, double t) => x >= 1;
    }

    public readonly struct DrivenNeuron : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) => x + (0.6 * dB) + ((1 + (0.8 * Math.Sin(Math.Tau * t)) - x) * h);

        public static bool IsOut(double x, double t) => x >= 1 + (0.5 * Math.Exp(-2 * t));
    }

    public readonly struct Decision : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) => x + dB + ((0.7 - (0.3 * x)) * h);

        public static bool IsOut(double x, double t) => Math.Abs(x) >= 1.2 * Math.Exp(-0.6 * t);
    }

    public readonly struct Merton : IEulerModel
    {
        public static bool HasJumps => true;

        public static double Next(double x, double t, double h, double dB) => x * (1 + (0.04 * h) + (0.25 * dB));

        public static bool IsOut(double x, double t) => x <= 70;

        public static double JumpRate(double x, double t) => 0.8;

        public static double Jump(double x, ref RandomStream random) => x * (Math.Exp(-0.1 + (0.15 * random.NextNormal())) - 1);
    }

    public readonly struct Cir : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) => x + (1.5 * h * (0.04 - x)) + (0.2 * dB * Math.Sqrt(double.MaxNative(x, 0)));

        public static bool IsOut(double x, double t) => x >= 0.07;
    }

    public readonly struct Cev : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) => x + (0.05 * h * x) + (0.5 * dB * Math.Pow(x, 0.6));

        public static bool IsOut(double x, double t) => x is >= 1.5 or <= 0.6;
    }

    public readonly struct DoubleWell : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) => x + (0.7 * dB) + (x * h * (1 - (x * x)));

        public static bool IsOut(double x, double t) => x >= 1;
    }

    public readonly struct JumpRateOfState : IEulerModel
    {
        public static bool HasJumps => true;

        public static double Next(double x, double t, double h, double dB) => x + (0.8 * dB) - (x * h);

        public static bool IsOut(double x, double t) => x is >= 1.5 or <= -2;

        public static double JumpRate(double x, double t) => 0.5 + (x * x);

        public static double Jump(double x, ref RandomStream random) => 0.4 * (random.NextExponential() - random.NextExponential());
    }

    public readonly struct NoClosedMap : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) => x + ((0.3 - (0.5 * x)) * h) + ((0.6 + (0.3 * Math.Exp(-x * x))) * dB);

        public static bool IsOut(double x, double t) => x >= 1;
    }

    public readonly struct Seasonal : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) => x * (1 + (0.03 * h) + ((0.3 + (0.1 * Math.Cos(Math.Tau * t))) * dB));

        public static bool IsOut(double x, double t) => x >= 1.3;
    }

    public readonly struct DriftAway : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) => x + dB + (((0.5 * Math.Cos(x)) - 1) * h);

        public static bool IsOut(double x, double t) => x >= 1;
    }

    public readonly struct IntervalExit : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) => x + dB + ((2 + Math.Sin(x)) * h);

        public static bool IsOut(double x, double t) => x is >= 7 or <= 0;
    }

    public readonly struct Wave : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) => x + dB + ((2 + (0.5 * Math.Sin(x + (2 * t)))) * h);

        public static bool IsOut(double x, double t) => x >= 1;
    }

    public readonly struct Spikes : IEulerModel
    {
        public static bool HasJumps => true;

        public static double Next(double x, double t, double h, double dB) => x + (1.5 * dB) + (50 * h * (3.5 + (0.2 * Math.Sin(Math.Tau * t)) - x));

        public static bool IsOut(double x, double t) => x >= 5;

        public static double JumpRate(double x, double t) => 8 * (1 + Math.Cos(Math.Tau * t));

        public static double Jump(double x, ref RandomStream random) => random.NextExponential() / 1.5;
    }

    public readonly struct FastNeuron : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) => x + dB + (10 * h * (0.9 - x)) + (2 * h * Math.Exp(5 * (x - 1)));

        public static bool IsOut(double x, double t) => x >= 2;
    }

    public readonly struct WeibullBounds : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) => x + ((0.8 * h) + dB);

        public static bool IsOut(double x, double t) => Math.Abs(x) >= 0.2 + Math.Exp(t * t * t * (-1 / 0.343));
    }

    public readonly struct FastReversion : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) => x + (1.5 * dB) + (50 * h * (3.5 - x));

        public static bool IsOut(double x, double t) => x >= 4;
    }

    public readonly struct ForcedWell : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) => x + (dB + (2 * h * Math.Sin(6 * t))) + (10 * h * x * (1 - (x * x)));

        public static bool IsOut(double x, double t) => x >= 0;
    }

    public readonly struct FastCir : IEulerModel
    {
        public static double Next(double x, double t, double h, double dB) =>
            x + (20 * h * (1 + (0.3 * Math.Sin(6 * t)) - x)) + (0.5 * dB * Math.Sqrt(double.MaxNative(x, 0)));

        public static bool IsOut(double x, double t) => x >= 1.4;
    }
}
