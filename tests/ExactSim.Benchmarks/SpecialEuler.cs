using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Benchmarks;

/// <summary>A case of special-points.json as code that the JIT inlines into the Euler loop.</summary>
internal interface IRoughModel
{
    /// <summary>The state a step of h later; dB is the Brownian increment.</summary>
    static abstract double Next(double x, double t, double h, double dB);

    static virtual bool IsOut(double x, double t) => false;

    /// <summary>The case's first reference quantity, for a path that ended here.</summary>
    static abstract double Observe(double x, double t);
}

/// <summary>The cases of special-points.json for Euler's scheme, in the file's order, with the usual mends: mirrored walls and truncated roots.</summary>
internal static class SpecialEuler
{
    public const double Step = 0.001;

    /// <summary>For each case, the mean of its first quantity over a number of paths.</summary>
    public static readonly Func<SpecialCase, int, long, double>[] Means =
    [
        Mean<Friction>, Mean<Dividends>, Mean<TwoMedia>, Mean<Kink>, Mean<Queue>, Mean<TargetZone>, Mean<Selection>, Mean<Mutation>, Mean<CirToCap>,
        Mean<CirToZero>, Mean<Extinction>, Mean<StepUp>, Mean<Surface>, Mean<SteppedCir>, Mean<MovingMean>, Mean<Neuron>, Mean<Conflict>,
    ];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Mean<TModel>(SpecialCase known, int count, long seed)
        where TModel : struct, IRoughModel
    {
        var streams = new StreamFamily(seed);
        double root = Math.Sqrt(Step), last = known.Horizon - (Step / 2), sum = 0;
        for (int i = 0; i < count; i++)
        {
            RandomStream random = streams[i];
            double x = known.Model.InitialValue, t = 0;
            while (t < last && !TModel.IsOut(x, t))
            {
                x = TModel.Next(x, t, Step, root * random.NextNormal());
                t += Step;
            }

            sum += TModel.Observe(x, t);
        }

        return sum / count;
    }

    private static double Root(double x) => Math.Sqrt(double.MaxNative(x, 0));

    private static double One(bool happened) => happened ? 1 : 0;

    private readonly struct Friction : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) => x + dB - Math.CopySign(h, x);

        public static bool IsOut(double x, double t) => x is <= -1 or >= 1.5;

        public static double Observe(double x, double t) => One(x >= 1.5);
    }

    private readonly struct Dividends : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) => x + ((0.8 * dB) + ((x > 2 ? 0.1 : 0.5) * h));

        public static bool IsOut(double x, double t) => x <= 0;

        public static double Observe(double x, double t) => One(x <= 0);
    }

    private readonly struct TwoMedia : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) => (x * (1 - (0.3 * h))) + ((x < 0 ? 0.5 : 1.5) * dB);

        public static bool IsOut(double x, double t) => x is <= -0.8 or >= 2;

        public static double Observe(double x, double t) => One(x >= 2);
    }

    private readonly struct Kink : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) => x * (1 + (0.03 * h) + ((0.2 + (0.004 * double.MaxNative(100 - x, 0))) * dB));

        public static bool IsOut(double x, double t) => x is <= 75 or >= 130;

        public static double Observe(double x, double t) => One(x >= 130);
    }

    private readonly struct Queue : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) => Math.Abs(x + (dB - (0.5 * h)));

        public static bool IsOut(double x, double t) => x >= 3;

        public static double Observe(double x, double t) => One(x >= 3);
    }

    private readonly struct TargetZone : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) =>
            (x * (1 - (2 * h))) + (h + (0.8 * dB)) is var free && Math.Abs(free) > 0.5 ? Math.CopySign(1, free) - free : free;

        public static double Observe(double x, double t) => x;
    }

    private readonly struct Selection : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) => x + (2 * h * x * (1 - x)) + (Math.Sqrt(x * (1 - x)) * dB);

        public static bool IsOut(double x, double t) => x is <= 0 or >= 1;

        public static double Observe(double x, double t) => One(x >= 1);
    }

    private readonly struct Mutation : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) => x + ((0.15 - (0.4 * x) + (x * (1 - x))) * h) + (Root(x * (1 - x)) * dB);

        public static double Observe(double x, double t) => x;
    }

    private readonly struct CirToCap : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) => x + (0.5 * h * (0.04 - x)) + (0.4 * dB * Root(x));

        public static bool IsOut(double x, double t) => x >= 0.2;

        public static double Observe(double x, double t) => One(x >= 0.2);
    }

    private readonly struct CirToZero : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) => x + (0.5 * h * (0.04 - x)) + (0.4 * dB * Math.Sqrt(x));

        public static bool IsOut(double x, double t) => x <= 0;

        public static double Observe(double x, double t) => One(x <= 0);
    }

    private readonly struct Extinction : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) => x + (0.5 * h * x * (1 - (0.1 * x))) + (Math.Sqrt(x) * dB);

        public static bool IsOut(double x, double t) => x <= 0;

        public static double Observe(double x, double t) => One(x <= 0);
    }

    private readonly struct StepUp : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) => x * (1 + (0.03 * h) + (0.25 * dB));

        public static bool IsOut(double x, double t) => x <= (t < 1 ? 70 : 80);

        public static double Observe(double x, double t) => One(IsOut(x, t));
    }

    private readonly struct Surface : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) =>
            x * (1 + (0.02 * h) + ((0.2 + (0.1 * Math.Exp(-t) * Math.Tanh((100 - x) * 0.05))) * dB));

        public static bool IsOut(double x, double t) => x is <= 80 or >= 130;

        public static double Observe(double x, double t) => One(x >= 130);
    }

    private readonly struct SteppedCir : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) => x + (0.5 * h * (0.04 - x)) + ((t < 0.5 ? 1 : 0.6) * dB * Root(x));

        public static double Observe(double x, double t) => Math.Exp(-10 * Math.Max(x, 0));
    }

    private readonly struct MovingMean : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) => x + (0.5 * h * (0.02 + (0.06 * t) - x)) + (0.5 * dB * Root(x));

        public static double Observe(double x, double t) => Math.Exp(-10 * Math.Max(x, 0));
    }

    private readonly struct Neuron : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) => x + dB + (((2 * Math.Exp((x + 50.4) * 0.5)) - x - 50.6) * (h / 9.37));

        public static bool IsOut(double x, double t) => x >= 0;

        public static double Observe(double x, double t) => t;
    }

    private readonly struct Conflict : IRoughModel
    {
        public static double Next(double x, double t, double h, double dB) =>
            x + (dB + ((0.5 + (2 * Math.E * Math.Exp(t * (-1 / 0.3)) * (1 - (t * (1 / 0.3))))) * h));

        public static bool IsOut(double x, double t) => Math.Abs(x) >= 1;

        public static double Observe(double x, double t) => One(x >= 1);
    }
}
