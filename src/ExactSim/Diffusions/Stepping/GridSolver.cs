using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>An approximate method of fixed steps.</summary>
internal interface IGridScheme
{
    /// <summary>The method, as estimates name it. It must say that it is approximate.</summary>
    string Name { get; }

    double StepSize { get; }

    /// <summary>Takes one step of length h from x at the model's time t, and says which level it reached.</summary>
    Boundary Step(ref double x, double t, double h, ref RandomStream random);
}

/// <summary>Drives a scheme of fixed steps. Rates are held at each step's start, and events come at the end of the step in which the hazard runs out.</summary>
internal sealed class GridSolver<TScheme>(StoppedProcess stopped, TScheme scheme) : Solver(stopped)
    where TScheme : struct, IGridScheme
{
    /// <summary>A last step below this share of the others is left over by rounding alone, and joins the one before it.</summary>
    private const double ShortestStep = 1e-9;

    public override string Method => scheme.Name;

    public override string Description => Method;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        double from = path.Elapsed;
        double lastFullEnd = until - (ShortestStep * scheme.StepSize);
        double hazard = random.NextExponential();
        Boundary reached = Boundary.None;
        for (long steps = 1; reached == Boundary.None && path.Elapsed < until; steps++)
        {
            Tick(ref path, cancellation);
            double end = from + (steps * scheme.StepSize);
            end = end < lastFullEnd ? end : until;
            double x = path.X;
            double t = Process.InitialTime + path.Elapsed;
            double h = end - path.Elapsed;
            reached = scheme.Step(ref path.X, t, h, ref random);
            path.Elapsed = end;
            for (hazard -= Schedule.RateAt(x, t) * h; hazard <= 0 && reached == Boundary.None; hazard += random.NextExponential())
            {
                Tick(ref path, cancellation);
                reached = Fire(Schedule.Choose(x, t, ref random), ref path, ref random);
            }
        }

        return reached;
    }
}
