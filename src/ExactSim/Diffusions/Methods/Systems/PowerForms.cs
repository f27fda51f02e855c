using ExactSim.Formulas;
using StateSum = ExactSim.Formulas.TermSum<ExactSim.Diffusions.Methods.Systems.StateTerm>;

namespace ExactSim.Diffusions.Methods.Systems;

/// <summary>A formula that is free of the random variables, times powers of them or of whole formulas in them.</summary>
/// <param name="Coefficient">That formula.</param>
/// <param name="Powers">The bases with their exponents, in the order of their keys.</param>
internal sealed record StateTerm(Expr Coefficient, params (Expr Base, double Exponent)[] Powers) : ITerm<StateTerm>
{
    /// <summary>Numbers that cancel to this share of themselves differ by rounding alone.</summary>
    private const double Rounding = 4e-15;

    public bool IsZero => Coefficient.Is(0);

    public int Family => Powers.Aggregate(0, (hash, power) => hash ^ power.Base.Key.GetHashCode());

    public bool IsLike(StateTerm other) => Powers.Length == other.Powers.Length
        && Powers.Zip(other.Powers).All(pair => pair.First.Base.Is(pair.Second.Base) && pair.First.Exponent == pair.Second.Exponent);

    public StateTerm Plus(StateTerm later)
    {
        Expr sum = Coefficient + later.Coefficient;
        bool cancels = sum.IsConstant ? Math.Abs(sum.Value) < Rounding * Math.Abs(Coefficient.Value) : Coefficient.Is(-later.Coefficient);
        return this with { Coefficient = cancels ? 0 : sum };
    }

    public StateTerm Times(double factor) => this with { Coefficient = factor * Coefficient };

    public StateTerm Times(StateTerm other) => new(
        Coefficient * other.Coefficient,
        [
            .. from power in Powers.Concat(other.Powers)
               group power by power.Base.Key into same
               let exponent = same.Sum(power => power.Exponent)
               where exponent != 0
               orderby same.Key.First
               select (same.First().Base, exponent),
        ]);
}

/// <summary>Multiplies formulas out into sums of <see cref="StateTerm"/>, by which a system's structure is recognised however it is written.</summary>
/// <param name="random">The variables that are random between events, for <see cref="Expr.DependsOn"/>.</param>
internal sealed class PowerForms(Expr random)
{
    /// <summary>A product that would have more terms is left as it is.</summary>
    private const int MaxTerms = 4096;

    /// <summary>The form of each sum that stands under a root, for when the root is squared.</summary>
    private readonly Dictionary<ExprKey, StateSum> radicands = [];

    /// <summary>The slots of the variables that were taken not to be negative, as in sqrt(v S²) = √v S.</summary>
    public HashSet<int> TakenAsPositive { get; } = [];

    /// <summary>The coefficients of 1 and then of each variable; null if there is any other term.</summary>
    public static Expr[]? Affine(StateSum form, int[] slots)
    {
        Expr[] coefficients = [0, .. slots.Select(_ => (Expr)0)];
        foreach (StateTerm term in form.Terms)
        {
            int variable = term.Powers is [({ Op: Op.Variable } only, 1)] ? Array.IndexOf(slots, (int)only.Value) : -1;
            if (variable < 0 && term.Powers.Length > 0)
            {
                return null;
            }

            coefficients[1 + variable] = term.Coefficient;
        }

        return coefficients;
    }

    public StateSum Of(Expr formula) => OfAll([formula])[0];

    /// <summary>The forms of several formulas, with what they share done once.</summary>
    public StateSum[] OfAll(Expr[] formulas) => Expr.FoldAll<StateSum>(
        formulas,
        (node, parts) => !node.DependsOn(random) ? new(new StateTerm(node)) : StateSum.OfLinear(node, parts) ?? Combine(node, parts) ?? Power(node, 1));

    public StateSum Product(StateSum first, StateSum second) => new(first.Times(second, (a, b) => a.Times(b)).Terms.SelectMany(WithoutWholeRadicands));

    public StateSum Over(StateSum form, int slot) => Product(form, Power(Expr.Variable(slot), -1));

    private static StateSum Power(Expr formula, double exponent) => new(new StateTerm(1, (formula, exponent)));

    // Variables are taken as positive. Any other base may be negative under a whole power, unless that is odd and no other sign could undo it.
    private static bool HasRootOfEachFactor(StateTerm term) => term.Coefficient is not { IsConstant: true, Value: < 0 }
        && Array.FindAll(term.Powers, power => power.Base.Op != Op.Variable && double.IsInteger(power.Exponent)) is var signed
        && (signed is [] || (signed is [var only] && double.IsOddInteger(only.Exponent)));

    private StateSum? Combine(Expr node, StateSum[] parts) => node.Op switch
    {
        Op.Multiply when parts[0].Terms.Length * parts[1].Terms.Length <= MaxTerms => Product(parts[0], parts[1]),
        Op.Divide => Product(parts[0], Raise(node[1], parts[1], -1)),
        Op.Power when node[1].IsConstant => Raise(node[0], parts[0], node[1].Value),
        Op.Call when node.Function == Function.Sqrt => Raise(node[0], parts[0], 0.5),
        Op.Call when node.Function == Function.Log => Logarithm(parts[0]),
        Op.Call when node.Function == Function.Abs => WithPositivePowers(parts[0], Function.Abs.Of),
        Op.Max when node[0].Is(0) || node[1].Is(0) => WithPositivePowers(parts[node[0].Is(0) ? 1 : 0], factor => Expr.Apply(Op.Max, factor, 0)),
        Op.If when !node[0].DependsOn(random) => new(
        [
            .. parts[1].Terms.Select(term => term with { Coefficient = Expr.If(node[0], term.Coefficient, 0) }),
            .. parts[2].Terms.Select(term => term with { Coefficient = Expr.If(node[0], 0, term.Coefficient) }),
        ]),
        _ => null,
    };

    private StateSum Raise(Expr formula, StateSum form, double exponent)
    {
        bool isWhole = double.IsInteger(exponent);
        if (form.Terms is not [var only] || (!isWhole && !HasRootOfEachFactor(only)))
        {
            radicands[formula.Key] = form;
            return Power(formula, exponent);
        }

        TakenAsPositive.UnionWith(isWhole ? [] : only.Powers.SelectMany(power => power.Base.Positions()));
        var raised = new StateTerm(Expr.Pow(only.Coefficient, exponent), [.. only.Powers.Select(power => (power.Base, power.Exponent * exponent))]);
        return new(WithoutWholeRadicands(raised));
    }

    // That of a product is a sum.
    private StateSum? Logarithm(StateSum form)
    {
        if (form.Terms is not [{ Coefficient: not { IsConstant: true, Value: < 0 } } only] || Array.Exists(only.Powers, power => power.Base.Op != Op.Variable))
        {
            return null;
        }

        TakenAsPositive.UnionWith(only.Powers.Select(power => (int)power.Base.Value));
        return new([new(Function.Log.Of(only.Coefficient)), .. only.Powers.Select(power => new StateTerm(power.Exponent, (Function.Log.Of(power.Base), 1)))]);
    }

    // For a function that a positive factor passes through.
    private StateSum? WithPositivePowers(StateSum form, Func<Expr, Expr> function)
    {
        if (form.Terms is not [var only] || Array.Exists(only.Powers, power => power.Base.Op != Op.Variable))
        {
            return null;
        }

        TakenAsPositive.UnionWith(only.Powers.Select(power => (int)power.Base.Value));
        return new(only with { Coefficient = function(only.Coefficient) });
    }

    private IEnumerable<StateTerm> WithoutWholeRadicands(StateTerm term)
    {
        int whole = Array.FindIndex(term.Powers, power => power.Exponent == 1 && radicands.ContainsKey(power.Base.Key));
        return whole < 0 ? [term]
            : Product(radicands[term.Powers[whole].Base.Key], new(term with { Powers = [.. term.Powers.Where((_, i) => i != whole)] })).Terms;
    }
}
