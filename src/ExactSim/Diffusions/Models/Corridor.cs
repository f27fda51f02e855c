namespace ExactSim.Diffusions;

/// <summary>The level that a path reached.</summary>
public enum Boundary
{
    /// <summary>Neither: the horizon came first.</summary>
    None,

    /// <summary>The level above the start.</summary>
    Upper,

    /// <summary>The level below the start.</summary>
    Lower,
}

/// <summary>The range of x between the levels.</summary>
/// <param name="Lower">The lower level at the start; infinite if there is none.</param>
/// <param name="Upper">The upper level, likewise.</param>
/// <param name="MovingLower">The lower level's formula, if it depends on time.</param>
/// <param name="MovingUpper">The upper level's, likewise.</param>
internal sealed record Corridor(double Lower, double Upper, Coefficient? MovingLower = null, Coefficient? MovingUpper = null)
{
    public static Corridor Open { get; } = new(double.NegativeInfinity, double.PositiveInfinity);

    public bool IsOpen => double.IsInfinity(Lower) && double.IsInfinity(Upper);

    public bool IsClosed => double.IsFinite(Lower) && double.IsFinite(Upper);

    public bool IsMoving => MovingLower is not null || MovingUpper is not null;

    /// <summary>Reads the levels, and checks their order against each other and the start.</summary>
    public static Corridor Parse(JumpDiffusionModel model, string? level, string? lowerLevel)
    {
        double start = model.InitialValue;
        (double? first, Coefficient? firstMoving) = Read(model, "Level", level);
        (double? lower, Coefficient? lowerMoving) = Read(model, "LowerLevel", lowerLevel);
        if (first <= lower)
        {
            throw ExactSimException.Invalid(
                $"-LowerLevel ({lower}) must be below -Level ({first}){((firstMoving ?? lowerMoving) is null ? "" : " at the start, but they start crossed")}. Swap them, or give one alone.");
        }

        if (lower > start)
        {
            throw ExactSimException.Invalid($"-LowerLevel ({lower}) is above the start, x = {start}. Put it below the start, or give it alone as -Level.");
        }

        if (lower is not null && first < start)
        {
            throw ExactSimException.Invalid($"-Level ({first}) and -LowerLevel ({lower}) are both below the start, x = {start}. Put the start between them, or give one alone.");
        }

        return first < start ? new Corridor(first.Value, Open.Upper, firstMoving) : new Corridor(lower ?? Open.Lower, first ?? Open.Upper, lowerMoving, firstMoving);
    }

    public double LowerAt(double t) => MovingLower?.Compiled(0, t, 0) ?? Lower;

    public double UpperAt(double t) => MovingUpper?.Compiled(0, t, 0) ?? Upper;

    /// <summary>The level that x is at or past, at time t.</summary>
    public Boundary Reached(double x, double t) => x >= UpperAt(t) ? Boundary.Upper : x <= LowerAt(t) ? Boundary.Lower : Boundary.None;

    private static (double? AtStart, Coefficient? Moving) Read(JumpDiffusionModel model, string parameter, string? text)
    {
        if (text is null)
        {
            return default;
        }

        var level = new Coefficient(parameter, text, model.Scope.Without("x", "z"));
        double atStart = level.At(0, model.InitialTime);
        return double.IsFinite(atStart)
            ? (atStart, level.Expr.IsConstant ? null : level)
            : throw ExactSimException.Invalid($"{level} is undefined at the start, t = {model.InitialTime}. Mend the formula, or the model's -InitialTime.");
    }
}
