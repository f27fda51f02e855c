using ExactSim.Formulas;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Conditionals;

/// <summary>Draws one variable, given the others in the row.</summary>
internal delegate double Update(double[] row, ref RandomStream random);

/// <summary>A variable, the text of its conditional, and its bounds, which are formulas in the other variables.</summary>
internal sealed record Site(ChainModel Model, int Variable, FormulaText Source, Expr Low, Expr High)
{
    public string Name => Model.Variables[Variable];

    public Site Within(Expr low, Expr high) =>
        this with
        {
            Low = double.IsInfinity(Low.Value) ? low : Expr.Apply(Op.Max, Low, low),
            High = double.IsInfinity(High.Value) ? high : Expr.Apply(Op.Min, High, high),
        };

    /// <summary>Compiles a formula that must not use the variable itself.</summary>
    public Routine Given(Expr formula)
    {
        if (Model.Layout.Needs(Model.Whole(formula, Source)).Contains(Variable))
        {
            throw ExactSimException.Invalid(
                $"{Source} has an argument or a bound that depends on {Name} itself, but a full conditional depends on the other variables only.",
                $"For a density in {Name}, write Density(formula, low, high).");
        }

        return new Routine(Model.Layout, formula);
    }

    /// <summary>A refusal that says what the chain's state was.</summary>
    public ExactSimException Fault(double[] row, params FormattableString[] problem) =>
        ExactSimException.Invalid([$"At {Model.Describe(row)}, {Source}", .. problem]);
}

/// <summary>A variable's law given all the others.</summary>
internal abstract class Conditional(Site site)
{
    private readonly Routine low = site.Given(site.Low), high = site.Given(site.High);

    /// <summary>What is known of the variable's range without the other variables.</summary>
    public virtual Interval Range => Known((Site.Low, Site.High));

    protected Site Site { get; } = site;

    protected virtual bool IsDiscrete => false;

    /// <summary>A start within the range. One half serves as a probability, a scale and a location alike.</summary>
    public double Guess()
    {
        double guess = Range.IsBounded ? Range.Middle : Range.Low >= 0.5 ? Range.Low + 1 : Range.High <= 0.5 ? Range.High - 1 : 0.5;
        return IsDiscrete && Range.Contains(Math.Ceiling(guess)) ? Math.Ceiling(guess) : guess;
    }

    /// <summary>An update with working space of its own.</summary>
    public abstract Update ForChain();

    protected static Interval Known((Expr Low, Expr High) ends) =>
        new(ends.Low.IsConstant ? ends.Low.Value : double.NegativeInfinity, ends.High.IsConstant ? ends.High.Value : double.PositiveInfinity);

    protected Interval Bounds(double[] row)
    {
        var bounds = new Interval(low.Evaluate(row), high.Evaluate(row));
        return bounds.Low < bounds.High || (IsDiscrete && bounds.Low == bounds.High)
            ? bounds
            : throw Site.Fault(row, $"has the range from {bounds.Low} to {bounds.High}, which is empty. Mend the bounds, or -Start.");
    }
}
