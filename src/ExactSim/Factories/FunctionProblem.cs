using ExactSim.Factories.Envelopes;
using ExactSim.Factories.Planning;
using ExactSim.Factories.Schemes;
using ExactSim.Formulas;

namespace ExactSim.Factories;

/// <summary>Tosses with probability f(p), from a coin with unknown probability p.</summary>
/// <param name="Function">A formula in p.</param>
public sealed record FunctionProblem(string Function) : FactoryProblem
{
    /// <summary>The budget where a simulated coin gives all of a stage's flips as one variate.</summary>
    private const long BulkFlips = 1L << 56;

    /// <summary>Our envelopes are sure to close, but may start at 2^18 flips.</summary>
    private const long EnvelopeFlips = 1 << 24;

    /// <summary>For a function that reaches 1, or 0, a promise that f(p) stays at least this far inside. Other functions do not need it.</summary>
    public double? Epsilon { get; init; }

    /// <summary>A scheme that the factory must use.</summary>
    public FactoryMethod Method { get; init; }

    private protected override FactoryPlan Plan()
    {
        if (Epsilon is not (null or (>= FactoryChooser.LeastEpsilon and < 1)))
        {
            throw ExactSimException.Invalid($"-Epsilon is {Epsilon}, but must be at least 1e-6, and below 1.");
        }

        if (!Enum.IsDefined(Method))
        {
            throw ExactSimException.Invalid($"-Method is {Method}, but must be one of {string.Join(", ", Enum.GetNames<FactoryMethod>())}.");
        }

        var source = new FormulaText(nameof(Function), Function ?? "");
        Expr f = (Parser.Parse(source, ScopeOf("p")) - Target.Low) / Target.Width;
        FormulaText scaled = Magnitude is null ? source : source with { Text = FormattableString.Invariant($"({Function})/{Target.Width} + 1/2") };
        Choice choice = new FactoryChooser(scaled, f, Method, Epsilon, MaxFlip).Choose();
        if (Coin!.Probability is { } p)
        {
            CheckAt(p, new Tape(f).Evaluate(p), choice, source);
        }

        return new FactoryPlan(choice.Factory, Function, Method, choice.Promise is null ? null : Epsilon)
        {
            Budget = choice.Factory is EnvelopeFactory { Input: InputCoin } ? BulkFlips : null,
            LeastBudget = choice.Factory.Uses(FactoryMethod.Envelope) || Method == FactoryMethod.NacuPeres ? EnvelopeFlips : 0,
        };
    }

    // A simulated coin shows what a real one cannot: that the run would be wrong or endless.
    private void CheckAt(double p, double value, Choice choice, FormulaText source)
    {
        if (choice.Promise is { } promise && !(value >= promise.Low - 1e-12 && value <= promise.High + 1e-12))
        {
            FormattableString promised = value > promise.High ? (FormattableString)$"at most {promise.High:G6}" : $"at least {promise.Low:G6}";
            throw ExactSimException.Invalid(
                $"-Epsilon {Epsilon} promises that {source} is {promised}, but at -Probability {p} it is {value:G6}. Lower -Epsilon, or change -Probability.");
        }

        if (choice.Factory is VonNeumann && p is 0 or 1)
        {
            throw ExactSimException.OutOfReach(
                $"With -Probability {p}, two flips never differ, so von Neumann's factory would never stop. Give a probability inside (0, 1).");
        }
    }
}
