using ExactSim.Formulas;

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

/// <summary>The range of x between the levels. A side without a level is infinite.</summary>
internal sealed record Corridor(double Lower, double Upper)
{
    public static Corridor Open { get; } = new(double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>Reads the levels, and checks their order against each other and the start.</summary>
    public static Corridor Parse(JumpDiffusionModel model, string? level, string? lowerLevel)
    {
        double start = model.InitialValue;
        double? first = Read(model, "Level", level), lower = Read(model, "LowerLevel", lowerLevel);
        if (first <= lower)
        {
            throw ExactSimException.Invalid($"-LowerLevel ({lower}) must be below -Level ({first}). Swap them, or give one alone.");
        }

        if (lower > start)
        {
            throw ExactSimException.Invalid($"-LowerLevel ({lower}) is above the start, x = {start}. Put it below the start, or give it alone as -Level.");
        }

        if (lower is not null && first < start)
        {
            throw ExactSimException.Invalid($"-Level ({first}) and -LowerLevel ({lower}) are both below the start, x = {start}. Put the start between them, or give one alone.");
        }

        return first < start ? Open with { Lower = first.Value } : new Corridor(lower ?? Open.Lower, first ?? Open.Upper);
    }

    /// <summary>The level that x is at or past.</summary>
    public Boundary Reached(double x) => x >= Upper ? Boundary.Upper : x <= Lower ? Boundary.Lower : Boundary.None;

    private static double? Read(JumpDiffusionModel model, string parameter, string? text)
    {
        if (text is null)
        {
            return null;
        }

        var source = new FormulaText(parameter, text);
        Expr level = Parser.Parse(source, model.Scope.Without("x", "z"));
        return level.IsConstant ? level.Value : throw ExactSimException.OutOfReach($"{source} depends on t. Moving levels are not supported; give a constant level.");
    }
}
