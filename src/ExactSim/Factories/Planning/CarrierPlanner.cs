using ExactSim.Factories.Algebra;
using ExactSim.Factories.Schemes;
using ExactSim.Formulas;

namespace ExactSim.Factories.Planning;

/// <summary>
/// Finds carriers for a formula from those of its parts. Every rule is an identity, so every carrier is exact; costs only choose among them.
/// Limits are counted in steps and never in time, so a formula gets the same factory on every machine.
/// </summary>
internal sealed class CarrierPlanner
{
    /// <summary>A formula with more distinct parts than this is taken only as a whole.</summary>
    public const int MaxNodes = 250;

    private const int MaxPlanned = 4 * MaxNodes, MaxGenerators = 8;

    /// <summary>For each of these, the cheapest carrier that meets it is kept. Which matters depends on what is done with the part.</summary>
    private static readonly Func<Carrier, bool>[] Constraints =
        [_ => true, carrier => carrier.IsProbability, carrier => carrier.Low >= 0, carrier => carrier.Low > 0];

    private readonly Dictionary<ExprKey, List<Carrier>> planned = [];
    private readonly Dictionary<ExprKey, TermSum<Monomial>> forms = [];
    private readonly Generator plain = new(UnitInterval.X);
    private readonly List<Generator> generators = [];
    private readonly FactoryMethod method;
    private readonly ProductRules products;
    private readonly EnvelopeRules? envelopes;

    /// <param name="method">A scheme whose carriers are kept even where they are not the cheapest.</param>
    /// <param name="mayEnvelopParts">Whether a part that has no other carrier gets envelopes.</param>
    public CarrierPlanner(FactoryMethod method, bool mayEnvelopParts)
    {
        this.method = method;
        products = new ProductRules(this);
        envelopes = mayEnvelopParts ? new EnvelopeRules(this) : null;
    }

    public TermSum<Monomial> Normal(Expr formula) => NormalForm.Of(formula, forms);

    /// <summary>The formula as a rational function of p, if it is one.</summary>
    public Ratio? Rational(Expr formula) => plain.Express(formula);

    /// <summary>The carriers of a formula both as it was typed and in normal form.</summary>
    public List<Carrier> Arranged(Expr formula)
    {
        if (Expr.InOrder(formula).Count > MaxNodes)
        {
            return Best(AsRational(formula).Concat(AsSeries(formula)));
        }

        Expr typed = UnitInterval.Unfold(formula);
        Expr[] arrangements = [typed, Normal(typed).Factored()];
        foreach (Expr arrangement in arrangements)
        {
            generators.AddRange(Generator.In([arrangement], plain, Normal).Take(MaxGenerators / 2));
        }

        return Best(arrangements.SelectMany(Of).Concat(AsSeries(formula)));
    }

    /// <summary>The carriers of a formula as its value at 0 plus the remainder of Taylor's theorem.</summary>
    public IEnumerable<Carrier> Expanded(Expr formula) => products.Expanded(formula);

    /// <summary>The carriers of a formula as it stands.</summary>
    public List<Carrier> Of(Expr e)
    {
        // The empty list stands in while the formula is being planned, so that no rule can go round in a circle.
        if (planned.Count < MaxPlanned && planned.TryAdd(e.Key, []))
        {
            List<Carrier> found = Best(e.IsConstant ? [Carrier.Constant(e.Value)] : AsRational(e).Concat(ByOperation(e)).Concat(ByForm(e)));
            planned[e.Key] = found.Count == 0 && envelopes is not null && e.Op is not (Op.Add or Op.Subtract or Op.Multiply) ? Best(envelopes.Part(e)) : found;
        }

        return planned.GetValueOrDefault(e.Key, []);
    }

    private IEnumerable<Carrier> AsRational(Expr e) =>
        Rational(e) is { } ratio ? RatioRules.Bernstein(ratio, new Carrier(0, 1, InputCoin.First)) : [];

    private IEnumerable<Carrier> AsSeries(Expr e) => Rational(e) is { } ratio ? RatioRules.Series(ratio) : [];

    private IEnumerable<Carrier> ByOperation(Expr e) => e.Op switch
    {
        Op.Add or Op.Subtract => from a in Of(e[0]) from b in Of(e[1]) select a + (e.Op == Op.Add ? b : b.Map(-1)),
        Op.Multiply => Products(e[0], e[1]),
        Op.Divide => Products(e[0], Expr.Pow(e[1], -1)),
        Op.Power when e[1].IsConstant => Apply(e, x => PowerRules.Raise(x, e[1].Value)),
        Op.Call => e.Function!.Name switch
        {
            "sqrt" => Apply(e, x => PowerRules.Raise(x, 0.5)),
            "exp" => Apply(e, PowerRules.Exp),
            "log" => Apply(e, PowerRules.Log),
            "cos" => Apply(e, WaveRules.Cos),
            "sin" => Apply(e, WaveRules.Sin),
            "asin" => Apply(e, WaveRules.Asin),
            "atan" or "asinh" or "softplus" => Expanded(e),
            _ => [],
        },
        _ => [],
    };

    private IEnumerable<Carrier> ByForm(Expr e)
    {
        IEnumerable<Carrier> found = e.Op is Op.Multiply or Op.Divide or Op.Power && Normal(e).Terms is [var product] ? products.Of(product) : [];

        // A line is a series too, but as a part it would let any formula seem to fit a forced method.
        return found.Concat(Rational(e) is not { } ratio ? InGenerators(e) : ratio.Degree > 1 ? AsSeries(e) : []);
    }

    private IEnumerable<Carrier> InGenerators(Expr e) =>
        from generator in generators.TakeLast(MaxGenerators).ToArray()
        where !generator.Value.Is(e)
        let ratio = generator.Express(e)
        where ratio is not null
        from inner in Of(generator.Value).OrderBy(carrier => carrier.Width).Take(2)
        from carrier in RatioRules.Bernstein(ratio, inner)
        select carrier;

    private IEnumerable<Carrier> Products(Expr left, Expr right) => Of(left).SelectMany(a => Of(right).SelectMany(b => (Carrier[])[a * b, b * a]));

    private IEnumerable<Carrier> Apply(Expr e, Func<Carrier, IEnumerable<Carrier>> rule) =>
        Of(e[0]).SelectMany(x => x.Width > 0 ? rule(x) : Of(e.With([x.Low, .. e.Arguments[1..]])));

    private List<Carrier> Best(IEnumerable<Carrier> carriers)
    {
        Carrier[] usable = [.. carriers.Where(carrier => double.IsFinite(carrier.Width) && double.IsFinite(carrier.Cost)).OrderBy(carrier => carrier.Cost)];
        return [.. Choose(usable).Concat(Choose(Array.FindAll(usable, carrier => carrier.Coin.Uses(method)))).OfType<Carrier>().Distinct()];

        static IEnumerable<Carrier?> Choose(Carrier[] ranked) =>
            Constraints.Select(ranked.FirstOrDefault).Append(ranked.MinBy(carrier => (float)carrier.Width));
    }
}
