using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions;

/// <summary>A model's jumps: how often they come, and how far they go.</summary>
internal sealed class JumpLaw(Coefficient rate, Coefficient size, Distribution? mark)
{
    public Coefficient Rate => rate;

    public Coefficient Size => size;

    public Distribution? Mark => mark;

    /// <summary>Reads the three jump parameters; null if none is given.</summary>
    public static JumpLaw? Parse(ModelDefinition definition, Scope scope)
    {
        if (definition.JumpRate is null)
        {
            return definition.JumpSize is null && definition.JumpMark is null
                ? null
                : throw ExactSimException.Invalid($"-{(definition.JumpSize is null ? "JumpMark" : "JumpSize")} is given, but no jump would ever come. Add -JumpRate.");
        }

        var rate = new Coefficient("JumpRate", definition.JumpRate, scope.Without("z"));
        if (!(rate.At(definition.InitialValue, definition.InitialTime) is >= 0 and < double.PositiveInfinity))
        {
            throw BadRate(rate, definition.InitialValue, definition.InitialTime);
        }

        if (definition.JumpSize is null && definition.JumpMark is null && !rate.Expr.Is(0))
        {
            throw ExactSimException.Invalid($"-JumpRate is given, but not how far a jump goes. Add -JumpSize, -JumpMark or both.");
        }

        var size = new Coefficient("JumpSize", definition.JumpSize ?? (definition.JumpMark is null ? "0" : "z"), scope);
        Distribution? mark = definition.JumpMark is null ? null : LawCatalog.Parse(new FormulaText("JumpMark", definition.JumpMark), scope.Without("x", "t", "z"));
        return mark is null && size.Expr.DependsOn(Coefficient.Z)
            ? throw ExactSimException.Invalid($"{size} uses the mark z, which has no law. Add -JumpMark, such as 'Normal(0, 1)'.")
            : new JumpLaw(rate, size, mark);
    }

    public static ExactSimException BadRate(Coefficient rate, double x, double t) => rate.At(x, t) < 0
        ? ExactSimException.Invalid($"{rate} is negative at x = {x:G6}, where the path can go. A rate must be 0 or more; max(0, ...) makes it so.")
        : ExactSimException.OutOfReach($"{rate} is undefined or unbounded near x = {x:G6}, where the path can go. Mend the formula, or put a level before that place.");

    /// <summary>The rate, checked against zero and its certified bound.</summary>
    public double RateWithin(double bound, double x, double t, JumpDiffusionModel model)
    {
        double value = rate.Compiled(x, t, 0);
        return !(value >= 0 && double.IsFinite(value)) ? throw BadRate(rate, x, t)
            : value * (1 - PathFaults.Rounding) <= bound ? value
            : throw PathFaults.BrokenBound("the jump rate", model, x);
    }

    /// <summary>Where a jump from x at time t lands.</summary>
    public double Land(double x, double t, ref RandomStream random)
    {
        double z = mark?.Draw(ref random) ?? 0, landing = x + size.Compiled(x, t, z);
        return double.IsFinite(landing) ? landing : throw BadLanding(x, z, landing);
    }

    private ExactSimException BadLanding(double x, double z, double landing) => double.IsNaN(landing)
        ? ExactSimException.OutOfReach($"{size} is undefined at x = {x:G6} with z = {z:G6}. Mend the formula, or choose a -JumpMark whose values it accepts.")
        : ExactSimException.OutOfReach($"{size} is infinite at x = {x:G6} with z = {z:G6}: the path explodes. Mend the formula, or put a level before that place.");
}
