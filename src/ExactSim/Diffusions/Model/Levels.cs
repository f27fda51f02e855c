using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Diffusions;

/// <summary>The levels at which paths stop.</summary>
/// <param name="Lower">The lower level at the start; infinite if there is none.</param>
/// <param name="Upper">The upper level, likewise.</param>
/// <param name="MovingLower">The lower level's formula, if it depends on time.</param>
/// <param name="MovingUpper">The upper level's, likewise.</param>
internal sealed record Levels(double Lower, double Upper, Coefficient? MovingLower = null, Coefficient? MovingUpper = null)
{
    /// <summary>A jump that is aimed at a level, as with the size 'level - x', may fall short of it by this share of its size.</summary>
    public const double AimingError = 2.3e-16;

    public static Levels None { get; } = new(double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>Whether there is no level.</summary>
    public bool IsOpen => double.IsInfinity(Lower) && double.IsInfinity(Upper);

    /// <summary>Whether there is one on each side.</summary>
    public bool IsClosed => double.IsFinite(Lower) && double.IsFinite(Upper);

    public bool IsMoving => MovingLower is not null || MovingUpper is not null;

    /// <summary>Whether one has a step in its formula, so that it may leap past a path.</summary>
    public bool MayLeap => Moving.Any(level => Expr.InOrder(level.Expr).Exists(SwitchingFunction.IsStep));

    /// <summary>The formulas of those that move.</summary>
    public IEnumerable<Coefficient> Moving => ((Coefficient?[])[MovingUpper, MovingLower]).OfType<Coefficient>();

    /// <summary>The levels as they were typed, which may read random constants.</summary>
    public (StateFormula? Lower, StateFormula? Upper) Formulas { get; private init; }

    /// <summary>
    /// Reads the levels of the variable in a slot, and checks their order for a typical start of the state. A sided one keeps its side wherever
    /// the start is. <paramref name="level"/> takes the side that the other leaves free or, if it is alone, the one on which it lies.
    /// </summary>
    public static Levels Parse(double[] state, int slot, Scope scope, string? level, string? lowerLevel, string? upperLevel)
    {
        if (level is not null && lowerLevel is not null && upperLevel is not null)
        {
            throw ExactSimException.Invalid($"-Level, -LowerLevel and -UpperLevel are three levels, but a path has two sides. Leave out -Level.");
        }

        double start = state[slot];
        Level? free = Read(state, scope, "Level", level);
        Level? lower = Read(state, scope, "LowerLevel", lowerLevel);
        Level? upper = Read(state, scope, "UpperLevel", upperLevel);
        bool isFreeLower = upper is not null || (lower is null && free?.AtStart < start);
        lower ??= isFreeLower ? free : null;
        upper ??= isFreeLower ? null : free;
        var levels = new Levels(lower?.AtStart ?? None.Lower, upper?.AtStart ?? None.Upper, lower?.Moving, upper?.Moving)
        {
            Formulas = (lower?.Formula, upper?.Formula),
        };
        if (lower is null || upper is null)
        {
            return levels;
        }

        if (upper.AtStart <= lower.AtStart)
        {
            string when = (upper.Moving ?? lower.Moving) is null ? "" : " at the start, but they start crossed";
            throw ExactSimException.Invalid($"{lower} must be below {upper}{when}. Swap them, or give one alone.");
        }

        if (free is not null && (isFreeLower ? free.AtStart > start : free.AtStart < start))
        {
            throw ExactSimException.Invalid(
                $"{upper} and {lower} are both {(isFreeLower ? "above" : "below")} the start, x = {start}. Put the start between them, or give one alone.",
                $"If the path is to have hit at once, write -{(isFreeLower ? "Lower" : "Upper")}Level for -Level.");
        }

        return levels;
    }

    /// <summary>The levels that formulas in t alone give, for a start at this time.</summary>
    public static Levels Of(Coefficient? lower, Coefficient? upper, double initialTime)
    {
        static Coefficient? IfMoving(Coefficient? level) => level?.Expr.IsConstant == false ? level : null;
        return new(lower?.At(0, initialTime) ?? None.Lower, upper?.At(0, initialTime) ?? None.Upper, IfMoving(lower), IfMoving(upper));
    }

    /// <summary>The level that a jump has taken a path to or past. One that falls short of it by rounding alone is put on it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Boundary Landing(double before, ref double x, double lower, double upper, double margin = 0)
    {
        double shortfall = (AimingError * Math.Abs(x - before)) + margin;
        if (x + shortfall >= upper)
        {
            x = Math.Max(x, upper);
            return double.IsFinite(upper) ? Boundary.Upper : Boundary.None;
        }

        if (x - shortfall <= lower)
        {
            x = Math.Min(x, lower);
            return double.IsFinite(lower) ? Boundary.Lower : Boundary.None;
        }

        return Boundary.None;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double LowerAt(double t) => MovingLower?.Compiled(0, t, 0) ?? Lower;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double UpperAt(double t) => MovingUpper?.Compiled(0, t, 0) ?? Upper;

    /// <summary>Bounds on the lower level over these times.</summary>
    public Interval LowerOver(Interval times) => MovingLower?.Over(0, times) ?? Lower;

    public Interval UpperOver(Interval times) => MovingUpper?.Over(0, times) ?? Upper;

    /// <summary>The levels with time standing still at t.</summary>
    public Levels FrozenAt(double t) => new(LowerAt(t), UpperAt(t));

    /// <summary>The level that x is at or past, at time t.</summary>
    public Boundary Reached(double x, double t) => x >= UpperAt(t) ? Boundary.Upper : x <= LowerAt(t) ? Boundary.Lower : Boundary.None;

    private static Level? Read(double[] state, Scope scope, string parameter, string? text)
    {
        if (text is null)
        {
            return null;
        }

        var source = new FormulaText(parameter, text);
        Expr typed = Parser.Parse(source, scope);
        bool isRandom = typed.Positions().Any(slot => slot != ModelSystem.TimeSlot);
        var level = new Coefficient(source, isRandom ? typed.Substitute(slot => slot == ModelSystem.TimeSlot ? null : (Expr)state[slot]) : typed);
        double startTime = state[ModelSystem.TimeSlot];
        double atStart = level.At(0, startTime);
        return double.IsFinite(atStart)
            ? new Level(parameter, atStart, level.Expr.IsConstant ? null : level, new StateFormula(source, isRandom ? typed : level.Expr))
            : throw ExactSimException.Invalid($"{level} is undefined at the start, t = {startTime}. Mend the formula, or the model's -InitialTime.");
    }

    private sealed record Level(string Parameter, double AtStart, Coefficient? Moving, StateFormula Formula)
    {
        public override string ToString() => FormattableString.Invariant($"-{Parameter} ({AtStart})");
    }
}
