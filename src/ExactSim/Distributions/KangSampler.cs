using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Distributions;

/// <summary>The three algorithms of Kang (2014) for the shifted Poisson law. A draw can be costly, so each has a stream of its own.</summary>
internal sealed class KangSampler : WholeSampler
{
    /// <summary>Inversion starts where the logarithm of the distribution function passes this.</summary>
    private const double LogTiny = -600;

    private readonly ShiftedPoisson law;
    private readonly ShiftedPoissonMethod method;
    private readonly double shift, rate;

    // Where inversion starts, and the probability there.
    private readonly long start;
    private readonly double startMass;

    public KangSampler(ShiftedPoisson law, ShiftedPoissonMethod method)
    {
        this.law = law;
        this.method = method;
        shift = law.Shift;
        rate = law.Rate;
        Grain = (int)Math.Clamp(LaneStream.Block * Math.Exp(-LogIterations(law, method)), 1, LaneStream.Block);
        if (method == ShiftedPoissonMethod.Inversion)
        {
            start = InversionStart(law);
            startMass = law.Density(start);
        }
    }

    public override string Method => method.ToString();

    protected override int Grain { get; }

    /// <summary>The logarithm of the expected number of iterations in a draw, from the paper's section 3. Inversion counts from where it starts.</summary>
    public static double LogIterations(ShiftedPoisson law, ShiftedPoissonMethod method) => law.Rate == 0 ? 0 : method switch
    {
        ShiftedPoissonMethod.Inversion => Math.Log(law.Mean - InversionStart(law)),
        ShiftedPoissonMethod.Rejection => law.Shift == 0 ? 0 : law.Rate + law.LogDensity(0),
        _ => -law.LogNormalizer,
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected internal override void Fill(in StreamFamily streams, long first, Span<long> rows, CancellationToken cancellation)
    {
        for (int i = 0; i < rows.Length; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            RandomStream random = streams[first + i];
            rows[i] = rate == 0 ? 0 : method switch
            {
                ShiftedPoissonMethod.Inversion => Invert(ref random),
                ShiftedPoissonMethod.Rejection => Reject(ref random, cancellation),
                _ => Mix(ref random, cancellation),
            };
        }
    }

    // Beyond a rate of about 745, P(0) underflows and the recursion would stay at 0. No uniform is as small as the terms passed over here.
    private static long InversionStart(ShiftedPoisson law) => law.LogDensity(0) > LogTiny ? 0 : (long)law.Quantile(Math.Exp(LogTiny));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Invert(ref RandomStream random)
    {
        double uniform = random.NextUniform(), mass = startMass, sum = mass;
        long count = start;
        while (uniform >= sum)
        {
            mass *= rate / (shift + ++count);
            if (sum + mass == sum)
            {
                // Rounding has left the sum short of this uniform, so the upper tail itself decides.
                return (long)law.UpperQuantile(1 - uniform);
            }

            sum += mass;
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Reject(ref RandomStream random, CancellationToken cancellation)
    {
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            long count = PoissonVariate.Draw(rate, ref random);
            if (count == 0 || random.NextExponential() > Penalty(count))
            {
                return count;
            }
        }
    }

    /// <summary>The paper's c_n, the sum of log(1 + shift / k) for k up to n, as log(Γ(shift + n + 1) / (Γ(shift + 1) n!)) at a fixed cost.</summary>
    private double Penalty(long count)
    {
        double large = Math.Max(shift, count) + 1, small = Math.Min(shift, count);
        return (small * Math.Log(large)) + Saddlepoint.LogRise(large, large + small, small) - Saddlepoint.LogRise(1, 1 + small, small);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Mix(ref RandomStream random, CancellationToken cancellation)
    {
        var gamma = new GammaVariate(shift);
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            double used = shift == 0 ? 0 : gamma.Draw(ref random);
            if (used <= rate)
            {
                return PoissonVariate.Draw(rate - used, ref random);
            }
        }
    }
}
