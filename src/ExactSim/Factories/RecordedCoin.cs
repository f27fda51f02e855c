using ExactSim.Sampling;

namespace ExactSim.Factories;

/// <summary>How far recorded tosses go.</summary>
/// <param name="Draws">The draws that they complete.</param>
/// <param name="Used">The tosses that those draws take.</param>
/// <param name="LeftOver">The tosses after those.</param>
public sealed record TossTally(long Draws, int Used, int LeftOver);

/// <summary>Tosses made earlier. Runs use them up in order, each once, and a run that needs more ends with an error.</summary>
/// <param name="tosses">True for heads.</param>
public sealed class RecordedCoin(IEnumerable<bool> tosses) : Coin
{
    /// <summary>After this many draws in a row with no toss, the tosses are taken never to run out.</summary>
    private const int MaxFreeDraws = 1_000_000;

    private readonly bool[] tosses = [.. tosses];
    private bool hasRunOut;

    /// <summary>The tosses used so far.</summary>
    public int Used { get; private set; }

    /// <summary>Finds how many draws the unused tosses complete, without using any up.</summary>
    /// <param name="simulation">A factory on this coin.</param>
    /// <param name="options">The seed and the first draw of the run to come. Its count is ignored.</param>
    /// <param name="limit">The most draws wanted, or null for all.</param>
    public TossTally Tally(Simulation<FactoryDraw, double> simulation, RunOptions options, long? limit = null)
    {
        int start = Used;
        int end = Used;
        long draws = 0;
        long free = 0;
        hasRunOut = false;
        try
        {
            foreach (FactoryDraw _ in simulation.Stream(options with { Count = limit ?? (RunOptions.MaxDraws - Math.Max(options.Skip, 0)), Progress = null }))
            {
                draws = draws + 1;
                free = Used == end ? free + 1 : 0;
                end = Used;
                if (free == MaxFreeDraws && limit is null)
                {
                    throw ExactSimException.Invalid(
                        $"This factory made {MaxFreeDraws:N0} draws in a row without a toss, so the tosses would never run out. Give -Count.");
                }
            }
        }
        catch (ExactSimException) when (hasRunOut)
        {
            // The draw that was under way is unfinished, and its tosses are left over.
        }
        finally
        {
            Used = start;
        }

        return new TossTally(draws, end - start, tosses.Length - end);
    }

    internal override bool Toss()
    {
        hasRunOut = Used == tosses.Length;
        return hasRunOut
            ? throw ExactSimException.Limit($"All {Used:N0} recorded tosses are used, and a draw needs more. Lower -Count, or record more tosses.")
            : tosses[Used++];
    }
}
