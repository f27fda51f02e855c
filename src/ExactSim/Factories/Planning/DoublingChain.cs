using ExactSim.Factories.Envelopes;
using ExactSim.Factories.Schemes;
using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Factories.Planning;

/// <summary>
/// exp(-a p) by nested doublings, which section 3.1 of Łatuszyński, Kosmidis, Papaspiliopoulos and Roberts sets beside the alternating series.
/// One doubling gives exp(-a (1 + p)) by their equation (14). That is thinned to exp(-a p)/2^k, and doubled k times, as in (13).
/// </summary>
internal sealed class DoublingChain
{
    /// <summary>For a coin of at most 1/4, this keeps to the range in which a doubling's flips have a light tail.</summary>
    private const double MiddleEpsilon = 1.0 / 16;

    private readonly List<long> starts = [];

    private DoublingChain(double rate, double margin)
    {
        var parity = new PoissonParity(rate);
        int doublings = Math.Exp(rate) < 2 ? 1 : 2;
        double thinning = Math.Exp(rate) / (1 << doublings);
        Factory coin = Affine.Of(thinning, 0, Doubled(parity, Math.Min(Math.Exp(-2 * rate) / 5, NacuPeres.WidestEpsilon)));
        coin = doublings == 1 ? coin : Doubled(coin, MiddleEpsilon);

        // The paper's lower bound on p is the promise that exp(-a p) is at most 1 - margin, and its last epsilon is a third of half of that.
        Factory = Doubled(coin, margin / 6);
        LeastFlips = starts.Aggregate(thinning * parity.LeastFlips, (product, start) => product * start);
    }

    public Factory Factory { get; }

    /// <summary>The mean flips of a draw are at least this, whatever p is.</summary>
    public double LeastFlips { get; }

    private double InnerDoublings => starts.Skip(1).Aggregate(1.0, (product, start) => product * start);

    private string Starts => string.Join(" and ", starts.Select(start => FormattableString.Invariant($"2^{long.Log2(start)}")));

    private FormattableString Cost => $"a draw nests doublings that start at {Starts} tosses, for {LeastFlips:0.0e0} flips or more on average.";

    /// <summary>The factory for exp(-rate p), if -Epsilon and -MaxFlip allow it.</summary>
    public static Choice Choose(FormulaText source, double rate, double? epsilon, long? maxFlip)
    {
        FormattableString cheaper = $"Leave -Method out, and a draw takes at most {rate:G6} flips on average.";
        if (rate >= 1 || rate < FactoryChooser.LeastEpsilon)
        {
            throw ExactSimException.OutOfReach(
                $"-Method NacuPeres is for exp(-a*p) with a from 1e-6 to below 1, and {source} has a = {rate:G6}.",
                $"Even there a draw takes over 2^30 flips.",
                cheaper);
        }

        double widest = -Elementary.ExpM1(-rate);
        if (epsilon is not { } margin || margin > widest)
        {
            throw ExactSimException.OutOfReach(
                $"-Method NacuPeres needs -Epsilon for {source}: a promise that its value for your coin is at most 1 - Epsilon, with Epsilon below",
                $"{widest:G4}. Even at that best,",
                new DoublingChain(rate, widest).Cost,
                cheaper);
        }

        var chain = new DoublingChain(rate, margin);
        FormattableString raise = chain.LeastFlips < FactoryProblem.MostFlips
            ? (FormattableString)$"Or give -MaxFlip 1e18 and a small -Count: a draw is {chain.InnerDoublings:0.0e0} doublings or more, at microseconds each."
            : $"No -MaxFlip allows that.";
        return maxFlip > chain.LeastFlips
            ? new Choice(chain.Factory, new Interval(double.NegativeInfinity, 1 - margin))
            : throw ExactSimException.Limit($"With -Method NacuPeres for {source},", chain.Cost, cheaper, raise);
    }

    private EnvelopeFactory Doubled(Factory coin, double epsilon)
    {
        EnvelopeFactory doubled = NacuPeres.Create(epsilon, coin);
        starts.Add(doubled.Start);
        return doubled;
    }
}
