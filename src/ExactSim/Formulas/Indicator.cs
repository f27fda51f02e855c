namespace ExactSim.Formulas;

/// <summary>Recognises formulas whose mean is a probability.</summary>
internal static class Indicator
{
    /// <summary>Whether the formula's form shows that its value is always 0 or 1.</summary>
    public static bool IsZeroOrOne(Expr formula) => formula.Fold<Expr?>((e, parts) => IsZeroOrOne(e, parts) ? e : null) is not null;

    // Each part is null unless it is itself always 0 or 1.
    private static bool IsZeroOrOne(Expr e, Expr?[] parts) => e.Op switch
    {
        Op.Less or Op.LessOrEqual or Op.Equal => true,
        Op.If => parts[1] is not null && parts[2] is not null,
        Op.Multiply or Op.Min or Op.Max => parts[0] is not null && parts[1] is not null,
        Op.Subtract => e[0].Is(1) && parts[1] is not null,
        _ => e.Is(0) || e.Is(1),
    };
}
