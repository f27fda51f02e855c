using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Methods.Flows;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Systems;

/// <summary>
/// For dU = (a + b U) dt + s dW, where U is the noisy variable or its logarithm, and a, b and s follow the flow of the others. With no level to
/// watch, a leg is Gaussian: its mean has m' = a + b m and its variance v' = 2 b v + s², which flow along with the others.
/// </summary>
internal sealed class GaussianFlowSolver : Solver, INoiseMethod
{
    /// <summary>The mean takes the variable's own slot, and the variance that of the mark, which is idle between events.</summary>
    private const int VarianceSlot = ModelSystem.MarkSlot;

    private readonly TaylorFlow flow;
    private readonly int slot;
    private readonly bool isGeometric;

    private GaussianFlowSolver(NoisyVariable noisy, Expr meanVelocity, Expr slope, Expr sigma, bool isGeometric)
        : base(noisy.Stopped)
    {
        this.isGeometric = isGeometric;
        slot = noisy.Variable.Slot;
        StateVariable mean = noisy.Variable with { Drift = noisy.Variable.Drift with { Expr = meanVelocity } };
        var variance = new StateVariable(mean.Name, VarianceSlot, mean.Drift with { Expr = (2 * slope * Expr.Variable(VarianceSlot)) + (sigma * sigma) });
        StateVariable[] variables = [.. noisy.System.Variables.Select(variable => variable == noisy.Variable ? mean : variable), variance];
        flow = new TaylorFlow(noisy.System with { Variables = variables }, [], rates: 0, Stopped.Duration);
    }

    public Expr[] Carried => [];

    public override string Description => "Gaussian steps, whose mean and variance follow the flow by Taylor series";

    /// <summary>Null unless the variable has that form, with no level or wall, and no rate depends on it.</summary>
    public static GaussianFlowSolver? For(NoisyVariable noisy)
    {
        if (noisy.Levels.Levels.Any() || noisy.Variable.HasWalls || noisy.Sources.Length > 0
            || noisy.Variable.Drift.Expr.AffineIn(noisy.Own) is not var (drift, growth) || noisy.Volatility.Expr.AffineIn(noisy.Own) is not var (sigma, share))
        {
            return null;
        }

        return share.Is(0) ? new(noisy, noisy.Variable.Drift.Expr, growth, sigma, isGeometric: false)
            : drift.Is(0) && sigma.Is(0) ? new(noisy, growth - (0.5 * share * share), 0, share, isGeometric: true)
            : null;
    }

    public Solver? Enter(ref PathState path) => this;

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
        row[slot] = isGeometric ? 0 : path.X;
        row[VarianceSlot] = 0;
        var segment = new FlowSegment(flow, row);
        while (path.Elapsed < until)
        {
            segment.Begin(path.Elapsed, until);
            path.Elapsed = segment.ElapsedAt(segment.End, until);
            segment.MoveTo(segment.End, path.Elapsed);
            Tick(ref path, cancellation);
        }

        segment.Dispose();

        // Rounding may take a variance of zero below it.
        double u = row[slot] + (Math.Sqrt(Math.Max(row[VarianceSlot], 0)) * random.NextNormal());
        path.X = isGeometric ? path.X * Math.Exp(u) : u;
        LegNotes.Of(row).Flowed = until;
        return Boundary.None;
    }
}
