using ExactSim.Factories.Schemes;

namespace ExactSim.Factories;

/// <summary>Algorithm 3: an event whose probability is the common limit of the means of random bounds, which never widen within a draw.</summary>
/// <param name="RandomBound">Starts one draw's bounds afresh. They are read only as far as the draw needs, on the thread that starts the run.</param>
public sealed record RandomBoundsProblem(Func<IEnumerable<(double Lower, double Upper)>> RandomBound) : FactoryProblem
{
    private protected override string Coinless => nameof(RandomBound);

    private protected override FactoryPlan Plan() => new(new Bracketing("RandomBounds", Brackets, Target, "-RandomBound")) { CallsOut = true };

    private IEnumerable<Bracket> Brackets()
    {
        long n = 0;
        foreach ((double lower, double upper) in RandomBound())
        {
            yield return new Bracket(++n, lower, upper);
        }
    }
}
