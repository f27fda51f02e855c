using System.Numerics;
using System.Runtime.InteropServices;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions.Truncations;

/// <summary>Exact draws of whole numbers in a window, by rejection from a few flat or geometric pieces. It builds no table.</summary>
internal sealed class CountHat
{
    /// <summary>The range sought for the fall in the logarithm at a shoulder, as for a <see cref="Hump"/>.</summary>
    private const double LeastFall = 0.6, MostFall = 2;

    /// <summary>A piece is a staircase with at most this many steps to its scale. Bits pick a step's value, so large counts keep their digits.</summary>
    private const double MostSteps = 1 << 20;

    private readonly CountProfile profile;
    private readonly List<Piece> pieces = [];
    private readonly List<double> areas = [];
    private double total;

    public CountHat(CountProfile profile, long first, long last)
    {
        this.profile = profile;
        if (profile.Shape == CountShape.LogConcave)
        {
            Add(0, 1, 0, 0, 0);
            AddSide(-1, profile.Anchor - first);
            AddSide(1, last - profile.Anchor);
        }
        else if (profile.Shape == CountShape.PowerAndGeometric)
        {
            AddOctaves(last - profile.Anchor);
        }
        else
        {
            for (long k = first - profile.Anchor; k <= last - profile.Anchor; k++)
            {
                Add(k, 1, 0, profile.At(k), 0);
            }
        }
    }

    public long Draw(ref RandomStream random)
    {
        while (true)
        {
            Piece piece = pieces[Categorical.Pick(CollectionsMarshal.AsSpan(areas), total, ref random)];
            if (piece.Reach == 0)
            {
                return profile.Anchor + piece.Start;
            }

            // An exponential variate modulo a length has the truncated exponential law.
            double step = Math.Floor(piece.Decay == 0 ? random.NextUniform() * piece.Steps : random.NextExponential() / piece.Decay % piece.Steps);
            ulong distance = ((ulong)step * piece.Stride) + (random.NextBits() & (piece.Stride - 1));
            long k = piece.Start + (piece.Direction * (long)distance);
            if (distance <= (ulong)piece.Reach && piece.LogHeight - (step * piece.Decay) - random.NextExponential() <= profile.At(k))
            {
                return profile.Anchor + k;
            }
        }
    }

    // Flat before a shoulder, and from there on along the chord from the anchor.
    private void AddSide(int direction, long end)
    {
        if (end == 0)
        {
            return;
        }

        long shoulder = Math.Clamp((long)(1.25 / profile.Steepness), 1, end);
        double fall = -profile.At(direction * shoulder);
        while (fall < LeastFall && shoulder < end)
        {
            shoulder += Math.Min(shoulder, end - shoulder);
            fall = -profile.At(direction * shoulder);
        }

        while (fall > MostFall && shoulder > 1 && -profile.At(direction * (shoulder / 2)) is >= LeastFall and var nearer)
        {
            (shoulder, fall) = (shoulder / 2, nearer);
        }

        if (shoulder > 1)
        {
            Add(direction, direction, shoulder - 2, shoulder == 2 ? profile.At(direction) : 0, 0);
        }

        Add(direction * shoulder, direction, end - shoulder, -fall, fall / shoulder);
    }

    // The power falls by half at most while the count doubles. Once the geometric factor is the steeper, one piece serves for all the rest.
    private void AddOctaves(long end)
    {
        for (long start = 0; ; start += Math.Max(1, profile.Anchor + start))
        {
            long count = profile.Anchor + start;
            long reach = count * profile.Steepness > 1 ? end - start : Math.Min(Math.Max(0, count - 1), end - start);
            Add(start, 1, reach, profile.At(start), profile.Steepness);
            if (start + reach == end)
            {
                return;
            }
        }
    }

    // A piece of one value must have that value's own height, since it is not tested.
    private void Add(long start, int direction, long reach, double logHeight, double decay)
    {
        decay = decay * reach < 1e-3 ? 0 : decay;
        double scale = decay == 0 ? reach : Math.Min(reach, 1 / decay);
        ulong stride = BitOperations.RoundUpToPowerOf2((ulong)(scale / MostSteps) + 1);
        double steps = ((ulong)reach / stride) + 1, stepDecay = decay * stride;
        double area = Math.Exp(logHeight) * stride * (decay == 0 ? steps : Elementary.ExpM1(-stepDecay * steps) / Elementary.ExpM1(-stepDecay));
        pieces.Add(new Piece(start, direction, reach, logHeight, stepDecay, stride, steps));
        areas.Add(area);
        total += area;
    }

    /// <summary>The values from the anchor plus Start to Reach further, under Steps steps of Stride values, whose logarithm falls by Decay at each.</summary>
    private readonly record struct Piece(long Start, int Direction, long Reach, double LogHeight, double Decay, ulong Stride, double Steps);
}
