using System.Runtime.CompilerServices;
using ExactSim.Formulas;

namespace ExactSim.Diffusions;

/// <summary>A system, with the variable that is reported and the levels that apply to it.</summary>
/// <param name="System">The system.</param>
/// <param name="Slot">That variable's slot.</param>
/// <param name="Lower">The lower level, in t and the random constants.</param>
/// <param name="Upper">The upper level, likewise.</param>
internal sealed record ObservedSystem(ModelSystem System, int Slot, StateFormula? Lower = null, StateFormula? Upper = null)
{
    public IEnumerable<StateFormula> Levels => ((StateFormula?[])[Lower, Upper]).OfType<StateFormula>();

    public bool HasMovingLevel => Levels.Any(level => level.Expr.DependsOn(Coefficient.T));

    public Expr LowerExpr => Lower?.Expr ?? double.NegativeInfinity;

    public Expr UpperExpr => Upper?.Expr ?? double.PositiveInfinity;

    public ObservedSystem WithoutLevels() => this with { Lower = null, Upper = null };
}

/// <summary>Reads a system's levels from a path's state.</summary>
internal sealed class LevelWatch(ObservedSystem observed)
{
    private readonly int slot = observed.Slot;
    private readonly double lower = observed.LowerExpr.Value, upper = observed.UpperExpr.Value;
    private readonly CompiledRow? varyingLower = observed.LowerExpr.IsConstant ? null : observed.LowerExpr.CompileRow();
    private readonly CompiledRow? varyingUpper = observed.UpperExpr.IsConstant ? null : observed.UpperExpr.CompileRow();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Lower, double Upper) At(double[] state) =>
        (varyingLower is null ? lower : Value(varyingLower, observed.Lower!, state), varyingUpper is null ? upper : Value(varyingUpper, observed.Upper!, state));

    /// <summary>The level that the variable is at or past, having just been moved from <paramref name="before"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Boundary Reached(double[] state, double before)
    {
        (double low, double high) = At(state);
        return Levels.Landing(before, ref state[slot], low, high);
    }

    private double Value(CompiledRow compiled, StateFormula level, double[] state) => compiled(ref state[0]) is var value && !double.IsNaN(value)
        ? value
        : throw ExactSimException.OutOfReach($"{level} is undefined at {observed.System.Describe(level.Expr, state)}. Mend it, or end with an earlier -Horizon.");
}
