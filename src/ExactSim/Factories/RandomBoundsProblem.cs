using ExactSim.Factories.Schemes;

namespace ExactSim.Factories;

/// <summary>
/// An event whose probability is the common limit of the means of random bounds. In algorithm 3 they never widen within a draw.
/// In algorithm 4, which <see cref="WithMeans"/> states, they need only narrow on average.
/// </summary>
/// <param name="RandomBound">Starts one draw's bounds afresh. They are read only as far as the draw needs, on the thread that starts the run.</param>
public sealed record RandomBoundsProblem(Func<IEnumerable<(double Lower, double Upper)>> RandomBound) : FactoryProblem
{
    private const string MonotoneMend = "For bounds that narrow only on average, also return the means of the last two given these (algorithm 4).";

    private protected override string Coinless => nameof(RandomBound);

    /// <summary>The steps, where they may have means. They hold only for the bounds that came with them, which a copy may replace.</summary>
    private (Func<IEnumerable<Bracket>> Steps, Delegate Bounds)? Whole { get; init; }

    /// <summary>Algorithm 4 in general.</summary>
    /// <param name="steps">
    /// Starts one draw's steps afresh. Each has L(n) and U(n), and the means of L(n - 1) and U(n - 1) given them. The first step's means are not read.
    /// </param>
    public static RandomBoundsProblem WithMeans(Func<IEnumerable<(double Lower, double Upper, double LowerMean, double UpperMean)>> steps) =>
        Of(() => steps().Select((step, i) => new Bracket(i + 1L, step.Lower, step.Upper, (step.LowerMean, step.UpperMean))));

    /// <summary>For steps that show only as they come whether they have means.</summary>
    internal static RandomBoundsProblem Of(Func<IEnumerable<Bracket>> steps)
    {
        Func<IEnumerable<(double, double)>> bounds = () => steps().Select(step => (step.Lower, step.Upper));
        return new(bounds) { Whole = (steps, bounds) };
    }

    private protected override FactoryPlan Plan()
    {
        Func<IEnumerable<Bracket>> steps = Whole is { } whole && ReferenceEquals(whole.Bounds, RandomBound)
            ? whole.Steps
            : () => RandomBound().Select((pair, i) => new Bracket(i + 1L, pair.Lower, pair.Upper));
        return new(new Bracketing("RandomBounds", steps, Target, "-RandomBound") { MonotoneMend = MonotoneMend }) { CallsOut = true };
    }
}
