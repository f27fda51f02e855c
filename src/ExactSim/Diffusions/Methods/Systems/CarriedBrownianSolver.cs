using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Methods.ClosedForm;
using ExactSim.Diffusions.Methods.Flows;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Systems;

/// <summary>
/// The closed form of Brownian or geometric motion, whose drift, volatility and levels each path carries for itself. Where the events are mere
/// switches, which come at steady rates and leave the motion's own value alone, it goes from one to the next without leaving the logarithm.
/// </summary>
internal sealed class CarriedBrownianSolver : Solver, INoiseMethod
{
    /// <summary>The carried values, in order. The rates of any switches follow.</summary>
    private const int Sigma = 0, Drift = 1, Lower = 2, Upper = 3, FirstRate = 4;

    private readonly ModelSystem system;
    private readonly bool isGeometric;
    private readonly int first;
    private readonly int[] switches;
    private readonly SystemEvents? events;

    /// <summary>The typical start and the levels from it, which cost two logarithms; NaN if the levels are random.</summary>
    private readonly double fixedStart;
    private readonly (double Low, double High) wallsAtStart;

    private CarriedBrownianSolver(NoisyVariable noisy, Expr drift, Expr volatility, bool isGeometric)
        : base(noisy.Stopped)
    {
        this.isGeometric = isGeometric;
        system = noisy.System;
        first = system.Names.Length + CarriedValues.First;
        switches = !Stopped.PausesAtEvents && AreSwitches(noisy) ? [.. system.Rated] : [];
        Expr sigma = Function.Abs.Of(volatility);
        Expr ofLogarithm = isGeometric ? drift - (0.5 * sigma * sigma) : drift;
        Carried = [sigma, ofLogarithm, noisy.Levels.LowerExpr, noisy.Levels.UpperExpr, .. switches.Select(source => system.Sources[source].Rate!.Expr)];
        fixedStart = noisy.Levels.Levels.All(level => level.Expr.IsConstant) ? noisy.Start[noisy.Variable.Slot] : double.NaN;
        wallsAtStart = new BrownianMove(Sigma: 1, Drift: 0, isGeometric, Carried[Lower].Value, Carried[Upper].Value).WallsAround(fixedStart);
        events = switches.Length > 0 ? SystemEvents.Compile(system, Carried) : null;
    }

    public Expr[] Carried { get; }

    public int[] Fired => switches;

    public bool IgnoresFlow => true;

    public override string Description => $"the closed form of {(isGeometric ? "geometric " : "")}Brownian motion";

    /// <summary>Null unless the variable is such a motion between events, and no rate depends on it.</summary>
    public static CarriedBrownianSolver? For(NoisyVariable noisy)
    {
        if (noisy.DependsOnTime || noisy.Driver is not null || noisy.Variable.HasWalls || noisy.Sources.Length > 0
            || noisy.Variable.Drift.Expr.AffineIn(noisy.Own) is not var (drift, growth) || noisy.Volatility.Expr.AffineIn(noisy.Own) is not var (sigma, share))
        {
            return null;
        }

        return growth.Is(0) && share.Is(0) ? new(noisy, drift, sigma, isGeometric: false)
            : drift.Is(0) && sigma.Is(0) ? new(noisy, growth, share, isGeometric: true)
            : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Solver? Enter(ref PathState path) => path.Auxiliary.Variables![first + Sigma] == 0 || (isGeometric && path.X == 0) ? null : this;

    // It returns early, with no level, when a switch has turned the noise off.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        double[] row = path.Auxiliary.Variables!;
        ReadOnlySpan<double> carried = row.AsSpan(first, FirstRate + switches.Length);
        var unit = new BrownianMove(Sigma: 1, Drift: 0, isGeometric, carried[Lower], carried[Upper]);
        (double low, double high) = path.X == fixedStart ? wallsAtStart : unit.WallsAround(path.X);
        double travelled = 0;
        int side = 0;
        while (side == 0 && path.Elapsed < until && carried[Sigma] != 0)
        {
            double sigma = carried[Sigma], perSigma = 1 / sigma;
            if (!double.IsFinite(sigma + carried[Drift]))
            {
                path.X = double.NaN;
                return Boundary.None;
            }

            double total = events is null ? 0 : TotalRate(carried[FirstRate..], row);
            double next = total > 0 ? path.Elapsed + (random.NextExponential() / total) : until;
            BrownianMove move = unit with { Drift = carried[Drift] * perSigma };
            side = move.Walk(ref path, (low - travelled) * perSigma, (high - travelled) * perSigma, double.MinNative(next, until), ref random, out double y);
            travelled += sigma * y;
            if (side == 0 && next < until)
            {
                Switch(ref path, carried[FirstRate..], total, ref random, cancellation);
            }
        }

        return unit.Land(ref path.X, side, travelled);
    }

    private static bool AreSwitches(NoisyVariable noisy)
    {
        ModelSystem system = noisy.System;
        Expr moving = Expr.AnyOf([noisy.Variable.Slot, ModelSystem.TimeSlot]);
        bool IsSwitch(StateSource source) => !source.Changed.Contains(noisy.Variable.Slot)
            && !source.Jumps.Select(jump => jump.Size.Expr).Concat([source.Rate!.Expr, .. source.Mark?.Arguments ?? []]).Any(moving.DependsOn);
        return noisy.Stopped.Observed is { Rivals: [] } observed && observed.Slot == noisy.Variable.Slot
            && system.Flowing.All(variable => variable == noisy.Variable)
            && system.Rated.Count() <= LinearFlow.MaxListed && system.Rated.All(source => IsSwitch(system.Sources[source]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double TotalRate(ReadOnlySpan<double> rates, double[] row)
    {
        double total = 0;
        for (int i = 0; i < rates.Length; i++)
        {
            total += rates[i] is >= 0 and < double.PositiveInfinity ? rates[i] : throw system.BadRate(system.Sources[switches[i]].Rate!, row);
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Switch(ref PathState path, ReadOnlySpan<double> rates, double total, ref RandomStream random, in CancellationToken cancellation)
    {
        double height = rates.Length > 1 ? random.NextUniform() * total : 0;
        int picked = 0;
        for (double stacked = rates[0]; stacked <= height && picked < rates.Length - 1; stacked += rates[picked])
        {
            picked++;
        }

        double[] row = path.Auxiliary.Variables!;
        row[ModelSystem.TimeSlot] = Process.InitialTime + path.Elapsed;
        events!.Fire(switches[picked], row, ref random);
        path.Events++;
        if (CountStep(ref path))
        {
            FlowProblem.RequireNoPileUp(system, row, path.Elapsed, path.Steps, Stopped.MaxStep);
            CheckBudget(path.Steps, path.X, path.Elapsed, cancellation);
        }
    }
}
