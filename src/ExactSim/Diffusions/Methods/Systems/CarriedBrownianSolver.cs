using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Methods.ClosedForm;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Systems;

/// <summary>The closed form of Brownian or geometric motion, whose drift, volatility and levels each path carries for itself.</summary>
internal sealed class CarriedBrownianSolver : Solver, INoiseMethod
{
    private readonly bool isGeometric;
    private readonly int first;

    private CarriedBrownianSolver(NoisyVariable noisy, Expr drift, Expr volatility, bool isGeometric)
        : base(noisy.Stopped)
    {
        this.isGeometric = isGeometric;
        Expr sigma = Function.Abs.Of(volatility);
        Carried = [sigma, (isGeometric ? drift - (0.5 * sigma * sigma) : drift) / sigma, noisy.Levels.LowerExpr, noisy.Levels.UpperExpr];
        first = noisy.System.Names.Length + CarriedValues.First;
    }

    public Expr[] Carried { get; }

    public override string Description => $"the closed form of {(isGeometric ? "geometric " : "")}Brownian motion, with each path's own drift and volatility";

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

    public Solver? Enter(ref PathState path) => path.Auxiliary.Variables![first] == 0 || (isGeometric && path.X == 0) ? null : this;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        ReadOnlySpan<double> carried = path.Auxiliary.Variables.AsSpan(first, 4);
        var move = new BrownianMove(carried[0], carried[1], isGeometric, carried[2], carried[3]);
        if (!double.IsFinite(move.Sigma + move.Drift))
        {
            path.X = double.NaN;
            return Boundary.None;
        }

        (double low, double high) = move.WallsAround(path.X);
        int side = move.Walk(ref path, low, high, until, ref random, out double y);
        return move.Land(ref path.X, side, y);
    }
}
