using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Methods.Systems;
using ExactSim.Diffusions.Stepping;
using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.SquareRoot;

/// <summary>
/// Moves a <see cref="SquareRootSystem"/> in a path's row, with one step for each stretch between breaks. Each factor gives its end, its integral
/// and its noise, and the rest is Gaussian. The events that can wait are then counted, by a Poisson variate at their cumulative rate, and made.
/// </summary>
internal sealed class SquareRootSolver : Solver, INoiseMethod
{
    public const string Name = "exact steps of a square-root process with its integral, from a Poisson count and tables of the integral's density";

    private readonly SquareRootSystem system;
    private readonly SquareRootTerms terms;
    private readonly FlowingTerms? flowing;
    private readonly Lazy<SystemEvents> events;

    public SquareRootSolver(SquareRootSystem system)
        : base(system.Part.Stopped)
    {
        this.system = system;
        terms = new SquareRootTerms(system);
        flowing = system.FollowsFlow ? new FlowingTerms(system, terms) : null;
        events = new(() => SystemEvents.Compile(system.System, []));
    }

    public Expr[] Carried => [];

    /// <summary>The system's start and events, compiled.</summary>
    public SystemEvents Events => events.Value;

    public int[] Fired => system.Waiting;

    public override string Description => Name;

    public Solver? Enter(ref PathState path) => this;

    PathSource? INoiseMethod.PathsAt(TimeGrid grid, int[] slots) =>
        SquareRootPaths.Suit(system, grid) && BlockSchedule.For(system, terms, flowing, grid) is { } legs
            ? new SquareRootPaths(grid, slots, system, legs, new BlockEvents(system, this))
            : null;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        // With no end to the leg, nothing is left that could bring the path to a level.
        if (double.IsInfinity(until))
        {
            path.Elapsed = until;
            return Boundary.None;
        }

        double[] row = path.Auxiliary.Variables!;
        system.RequireInDomain(row);
        Span<double> gains = stackalloc double[system.ByTime.Drift.Length];
        flowing?.Between(path.Elapsed, until, row, cancellation).Add(clock: 1, noise: 0, gains, ref random);
        while (path.Elapsed < until)
        {
            double end = until;
            SquareRootValues values = terms.Between(path.Elapsed, ref end, row);
            for (int j = 0; j < system.Factors.Length; j++)
            {
                (StateVariable variable, double origin, int side) = system.Factors[j];
                SquareRootMove move = values.Laws[j].Move(side * (row[variable.Slot] - origin), end - path.Elapsed, ref random);
                row[variable.Slot] = origin + (side * move.End);
                values.ByFactor[j].Add(move.Integral, move.Noise, gains, ref random);
            }

            values.ByTime?.Add(end - path.Elapsed, noise: 0, gains, ref random);
            path.Elapsed = end;
        }

        for (int i = 0; i < system.Driven.Length; i++)
        {
            ref double value = ref row[system.Driven[i].Variable.Slot];
            value = system.Driven[i].IsGeometric ? value * Math.Exp(gains[i]) : value + gains[i];
        }

        row[ModelSystem.TimeSlot] = system.System.InitialTime + until;
        for (int k = 0; k < system.Waiting.Length; k++)
        {
            MakeEvents(system.Waiting[k], gains[system.Driven.Length + k], ref path, ref random, cancellation);
        }

        return Boundary.None;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MakeEvents(int source, double cumulativeRate, ref PathState path, ref RandomStream random, in CancellationToken cancellation)
    {
        double[] row = path.Auxiliary.Variables!;
        if (!double.IsFinite(cumulativeRate))
        {
            system.System.RequireFinite(row);
        }

        for (long left = PoissonVariate.Draw(cumulativeRate, ref random); left > 0; left--)
        {
            Events.Fire(source, row, ref random);
            path.Events++;
            if (CountStep(ref path))
            {
                CheckBudget(path.Steps, row[Stopped.Observed!.Slot], path.Elapsed, cancellation);
            }
        }
    }
}
