using System.Collections;
using System.Management.Automation;
using ExactSim.Distributions;
using ExactSim.Factories;
using ExactSim.PowerShell.Binding;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Commands;

/// <summary>Turns tosses of a coin with unknown probability p into tosses with probability f(p), and simulates other events of unknown probability.</summary>
/// <remarks>
/// <para>-Function takes a formula in p, and picks the cheapest exact factory for it by algebra. Estimates and -Verbose name the factory, and each draw
/// counts its flips. The coin is a simulated -Probability, a -Coin script block, or recorded tosses from the pipeline. A function with no factory is
/// refused with the reason.</para>
/// <para>The other parameter sets run the algorithms of Łatuszyński, Kosmidis, Papaspiliopoulos and Roberts on your own input: an unbiased -Estimator,
/// deterministic bounds, a -RandomBound, envelopes, or the -Coefficient of an alternating series. With -Magnitude, they give unbiased estimates of a
/// number that is not a probability. A second coin selects the two-coin factory.</para>
/// </remarks>
/// <example>Estimates exp(-0.3), and the flips that a draw takes, from a simulated coin.
/// <code>Invoke-BernoulliFactory -Function 'exp(-p)' -Probability 0.3 -Count 1e5 -Seed 1 -Summary</code></example>
/// <example>Doubles the probability that a check passes, given that twice that probability is at most 0.8.
/// <code>Invoke-BernoulliFactory -Function '2*p' -Epsilon 0.2 -Coin { (Get-Random -Maximum 10) -lt 3 } -Count 5</code></example>
/// <example>Makes fair bits from recorded tosses of a biased coin.
/// <code>1, 1, 0, 1, 1, 0, 1, 1, 1 | Invoke-BernoulliFactory -Function '1/2'</code></example>
/// <example>Algorithm 4, on bounds for p from the heads in n flips. The last two numbers are the means of the bounds for one flip fewer.
/// <code>
/// Invoke-BernoulliFactory -Count 5 -RandomBound {
///     param($n, $lower, $upper, $state)
///     $state['heads'] += [int]((Get-Random -Maximum 10) -lt 3)
///     $earlier = $state.heads * ($n - 1) / $n
///     ($state.heads / ($n + 1)), (($state.heads + 1) / ($n + 1)), ($earlier / $n), (($earlier + 1) / $n)
/// }
/// </code></example>
[Cmdlet(VerbsLifecycle.Invoke, "BernoulliFactory", DefaultParameterSetName = nameof(Function), SupportsShouldProcess = true)]
[OutputType(typeof(FactoryDraw), typeof(double[]), typeof(Estimate))]
public sealed class InvokeBernoulliFactoryCommand : CoinCommand
{
    private const string Series = "Series", Bounds = "Bounds", Envelopes = "Envelopes", TwoCoin = "TwoCoin", TwoCoinScript = "TwoCoinScript";

    /// <summary>The probability wanted, as a formula in p.</summary>
    [Parameter(Mandatory = true, Position = 0, ParameterSetName = nameof(Function)), Formula]
    public string Function { get; set; } = null!;

    /// <summary>
    /// For a function that reaches 1, such as 2*p, a promise that f(p) is at most 1 - Epsilon. For one that reaches 0, that it is at least Epsilon.
    /// </summary>
    [Parameter(ParameterSetName = nameof(Function)), Number]
    public double Epsilon { get; set; }

    /// <summary>
    /// A scheme that the factory must use; by default Auto, the cheapest. With -Coefficient, AlternatingSeries (the default) or Series, which adds every term.
    /// </summary>
    [Parameter(ParameterSetName = nameof(Function)), Parameter(ParameterSetName = Series)]
    [ValidateSet(
        "Auto", "AlternatingSeries", "Exponential", "Logistic", "TwoCoin", "Power", "VonNeumann",
        "Polynomial", "Rational", "Series", "Huber", "NacuPeres", "Envelope")]
    public string Method { get; set; } = "Auto";

    /// <summary>a(n) in a(0) - a(1) p + a(2) p^2 - ..., as a formula in n or a script block that takes n. It is at most 1, and never increases.</summary>
    [Parameter(Mandatory = true, ParameterSetName = Series), FormulaOrScript]
    public object Coefficient { get; set; } = null!;

    /// <summary>An unbiased estimator of the probability, with values from 0 to 1: a script block, or a law such as 'Beta(2, 3)' (algorithm 1).</summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(Estimator)), LawOrScript]
    public object Estimator { get; set; } = null!;

    /// <summary>Bounds that rise to the probability, as a formula in n or a script block that takes n, from 1 (algorithm 2).</summary>
    [Parameter(Mandatory = true, ParameterSetName = Bounds), FormulaOrScript]
    public object LowerBound { get; set; } = null!;

    /// <summary>Bounds that fall to the probability, in the same form.</summary>
    [Parameter(Mandatory = true, ParameterSetName = Bounds), FormulaOrScript]
    public object UpperBound { get; set; } = null!;

    /// <summary>
    /// A script block that takes n, the last lower and upper bounds and a hashtable that lasts for the draw, and returns the next two bounds (algorithm 3).
    /// Bounds that narrow only on average are followed by the means of the last two, given these (algorithm 4).
    /// </summary>
    [Parameter(Mandatory = true, ParameterSetName = nameof(RandomBound))]
    public ScriptBlock RandomBound { get; set; } = null!;

    /// <summary>a(n, k) for k heads in n flips, as a formula in n and k or a script block that takes them (algorithm 4).</summary>
    [Parameter(Mandatory = true, ParameterSetName = Envelopes), FormulaOrScript]
    public object LowerEnvelope { get; set; } = null!;

    /// <summary>b(n, k), in the same form.</summary>
    [Parameter(Mandatory = true, ParameterSetName = Envelopes), FormulaOrScript]
    public object UpperEnvelope { get; set; } = null!;

    /// <summary>The first n of the envelopes, which then doubles. By default, the first power of two at which both lie from 0 to 1.</summary>
    [Parameter(ParameterSetName = Envelopes), WholeNumber]
    public long InitialFlip { get; set; }

    /// <summary>Simulates the second coin of the two-coin factory, which gives heads with probability c1 p1 / (c1 p1 + c2 p2).</summary>
    [Parameter(Mandatory = true, ParameterSetName = TwoCoin), Number]
    public double SecondProbability { get; set; }

    /// <summary>A script block that tosses the second coin.</summary>
    [Parameter(Mandatory = true, ParameterSetName = TwoCoinScript)]
    public ScriptBlock? SecondCoin { get; set; }

    /// <summary>The two-coin factory's c1 and c2; by default 1, 1.</summary>
    [Parameter(ParameterSetName = TwoCoin), Parameter(ParameterSetName = TwoCoinScript), Numbers]
    public double[] Weight { get; set; } = [1, 1];

    /// <summary>M, for a target from -M to M instead of a probability. Each draw is then M or -M, and is an unbiased estimate of it (theorem 2.7).</summary>
    [Parameter, Number]
    public double Magnitude { get; set; }

    /// <summary>
    /// The most flips that a draw may take; one that needs more is an error. By default 3e7, or 250,000 with a script block, and more for envelopes and bounds.
    /// </summary>
    [Parameter, WholeNumber]
    public long MaxFlip { get; set; }

    /// <summary>Named constants for the formulas.</summary>
    [Parameter]
    public IDictionary? Parameter { get; set; }

    private ConstantTable Table => field ??= this.Constants(Parameter);

    private FactoryMethod Scheme => Enum.Parse<FactoryMethod>(Method, ignoreCase: true);

    private protected override FactoryProblem Problem(Coin? coin) => Statement() with
    {
        Coin = coin,
        MaxFlip = IsBound(nameof(MaxFlip)) ? MaxFlip : null,
        Magnitude = IsBound(nameof(Magnitude)) ? Magnitude : null,
        Parameter = Table,
    };

    private FactoryProblem Statement() => ParameterSetName switch
    {
        nameof(Function) => new FunctionProblem(Function) { Method = Scheme, Epsilon = IsBound(nameof(Epsilon)) ? Epsilon : null },
        Series => Scheme is FactoryMethod.Auto or FactoryMethod.AlternatingSeries or FactoryMethod.Series
            ? new SeriesProblem(FactoryScripts.InN(Coefficient, nameof(Coefficient))) { IsPositive = Scheme == FactoryMethod.Series }
            : throw ExactSimException.Invalid($"-Method {Method} is for -Function. With -Coefficient, give AlternatingSeries or Series."),
        nameof(Estimator) => Argument.Unwrap(Estimator) is ScriptBlock script
            ? new EstimatorProblem(FactoryScripts.Estimator(script))
            : new EstimatorProblem(LawArgument.Read(Estimator, Table)),
        Bounds => new BoundsProblem(FactoryScripts.InN(LowerBound, nameof(LowerBound)), FactoryScripts.InN(UpperBound, nameof(UpperBound))),
        nameof(RandomBound) => RandomBoundsProblem.Of(() => FactoryScripts.Bounds(RandomBound, IsBound(nameof(Magnitude)) ? Magnitude : null)),
        Envelopes =>
            new EnvelopeProblem(FactoryScripts.InNAndK(LowerEnvelope, nameof(LowerEnvelope)), FactoryScripts.InNAndK(UpperEnvelope, nameof(UpperEnvelope)))
            {
                InitialFlip = IsBound(nameof(InitialFlip)) ? InitialFlip : null,
            },
        _ => Weight is [var first, var second]
            ? new TwoCoinProblem(CoinOf(nameof(SecondProbability), SecondProbability, nameof(SecondCoin), SecondCoin)!, first, second)
            : throw ExactSimException.Invalid($"-Weight takes two numbers, c1 and c2, not {Weight.Length}."),
    };
}
