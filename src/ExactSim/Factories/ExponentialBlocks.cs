using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Factories.Schemes;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Factories;

/// <summary>
/// The exponential factory on a simulated coin, sixteen draws at a time in vector lanes. One uniform gives a draw's
/// number of Poisson events by inversion, and each flip takes one more. It has the law of <see cref="PoissonThinning"/>, flips included.
/// </summary>
internal sealed class ExponentialBlocks
{
    /// <summary>Past this rate, lanes spend too long waiting for the slowest.</summary>
    private const double MaxRate = 16;

    /// <summary>At that rate, this many events are far less likely than the smallest uniform.</summary>
    public const int MaxEvents = 80;

    /// <summary>Element j is the probability that a draw depends on the coin and has more than j events.</summary>
    private readonly double[] tails = new double[MaxEvents + 1];

    private readonly double chance, headsBelow;
    private readonly bool isRising;

    private ExponentialBlocks(double rate, double chance, double onTails, double onHeads)
    {
        this.chance = chance;
        headsBelow = Math.Max(onTails, onHeads);
        isRising = onHeads > onTails;
        double mass = Math.Abs(onHeads - onTails) / Elementary.ExpM1(rate);
        for (int events = 1; events <= MaxEvents; events++)
        {
            tails[events - 1] = mass *= rate / events;
        }

        for (int j = MaxEvents - 1; j >= 0; j--)
        {
            tails[j] += tails[j + 1];
        }
    }

    /// <summary>The block form of a + b exp(-c p) or a + b exp(-c (1 - p)), or null for any other factory.</summary>
    public static BlockFill<long>? For(Factory factory, double p)
    {
        (double onTails, double onHeads, Factory inner) = factory is Affine outer ? (outer.OnTails, outer.OnHeads, outer.Input) : (0, 1, factory);
        if (inner is not PoissonThinning { Rate: <= MaxRate } thinning)
        {
            return null;
        }

        double? chance = thinning.Input switch
        {
            InputCoin => p,
            Affine { OnTails: 1, OnHeads: 0, Input: InputCoin } => 1 - p,
            _ => null,
        };
        return chance is null ? null : new ExponentialBlocks(thinning.Rate, chance.Value, onTails, onHeads).Fill;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(ref LaneStream lanes, Span<long> block)
    {
        Span<double> firsts = stackalloc double[LaneStream.Block], pool = stackalloc double[LaneStream.Block];
        lanes.FillUniform(firsts);
        Span<Vector<double>> places = firsts.Vectors(), flips = pool.Vectors();
        Span<Vector<long>> rows = block.Vectors();
        Vector<double> heads = new(chance), level = new(headsBelow);
        Vector<long> sign = new(isRising ? 0 : 1);
        int width = LaneStream.Lanes / Vector<long>.Count, used = flips.Length;
        for (int i = 0; i < rows.Length; i++)
        {
            // The answer if no flip gives heads.
            rows[i] = (Vector.LessThan(places[i], level) ^ (Vector.LessThan(places[i], new Vector<double>(tails[0])) & sign)) & Vector<long>.One;
        }

        for (int group = 0; group < rows.Length; group += width)
        {
            Vector<long> open;
            int round = 0;
            do
            {
                if (used == flips.Length)
                {
                    lanes.FillUniform(pool);
                    used = 0;
                }

                Vector<double> now = new(tails[round]), next = new(tails[++round]);
                open = Vector<long>.Zero;
                for (int i = group; i < group + width; i++)
                {
                    // Masks are -1 where true. Heads turns the answer over, and moves the draw's place beyond every tail.
                    Vector<long> flipping = Vector.LessThan(places[i], now), ends = flipping & Vector.LessThan(flips[used++], heads);
                    Vector<double> place = Vector.ConditionalSelect(ends, new Vector<double>(2), places[i]);
                    rows[i] = (rows[i] - flipping - flipping) ^ (ends & Vector<long>.One);
                    places[i] = place;
                    open |= Vector.LessThan(place, next);
                }
            }
            while (open != Vector<long>.Zero);
        }
    }
}
