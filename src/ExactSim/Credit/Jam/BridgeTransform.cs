using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Credit.Jam;

/// <summary>E[exp(-v ∫X) | X(0) = x, X(t) = y] for every process of a portfolio at once (Pitman and Yor 1982).</summary>
/// <remarks>
/// With u = kappa t/2, w² = u² + sigma² v t²/2, S(u) = sinh(u)/u, C(u) = u coth(u), ρ = S(u)/S(w) and z = 4 √(x y)/(sigma² t S(u)), its logarithm is
/// D log ρ - 2 (x + y)(C(w) - C(u))/(sigma² t) + log(F(ρ z)/F(z)), where F is the series of <see cref="BesselRatio"/>. Each term is a small difference
/// divided by sigma², so each difference is computed as such and never by subtraction.
/// </remarks>
internal sealed class BridgeTransform(FactorTable table)
{
    private readonly double[] logs = new double[table.Start.Length], squares = new double[table.Start.Length], shrinks = new double[table.Start.Length];
    private readonly BesselRatio bessel = new(table.Start.Length);

    /// <summary>The logarithm of the product over the lanes, with <paramref name="killing"/> as v.</summary>
    public double LogProduct(ReadOnlySpan<double> killing, ReadOnlySpan<double> from, ReadOnlySpan<double> to, double time)
    {
        Hyperbolic(killing, from, to, time);
        double sum = NameLanes.Sum(logs) + bessel.LogProduct(table.Shape, squares, shrinks);
        foreach (int lane in table.Steady)
        {
            sum += killing[lane] > 0 ? new KilledCir(table.Processes[lane], killing[lane]).LogSurvival(from[lane], time) : 0;
        }

        return sum;
    }

    // Leaves the first two terms, z² and ρ - 1; all are 0 in a lane that has no volatility or does not count.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Hyperbolic(ReadOnlySpan<double> killing, ReadOnlySpan<double> from, ReadOnlySpan<double> to, double time)
    {
        for (int lane = 0; lane < logs.Length; lane += Vector<double>.Count)
        {
            Vector<double> variance = new(table.Variance, lane), x = new(from[lane..]), y = new(to[lane..]);
            Vector<double> u = new Vector<double>(table.Kappa, lane) * (time / 2);
            Vector<double> gap = variance * new Vector<double>(killing[lane..]) * (time * time / 2);
            Vector<long> counts = Vector.GreaterThan(gap, Vector<double>.Zero);
            Vector<long> isLong = Vector.GreaterThan((u * u) + gap, Vector<double>.One);
            Differences d = isLong == Vector<long>.Zero ? BySeries(u * u, gap) : ByEither(u, gap, isLong);
            Vector<double> scale = new Vector<double>(2 / time) / variance;
            Vector<double> root = 2 * scale * d.InverseS;
            Vector<double> firstTerms = (new Vector<double>(table.Shape, lane) * d.LogRho) - ((x + y) * scale * d.RiseOfC);
            Vector.ConditionalSelect(counts, firstTerms, Vector<double>.Zero).CopyTo(logs, lane);
            Vector.ConditionalSelect(counts, x * root * (y * root), Vector<double>.Zero).CopyTo(squares, lane);
            Vector.ConditionalSelect(counts, d.RhoLessOne, Vector<double>.Zero).CopyTo(shrinks, lane);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static Differences ByEither(Vector<double> u, Vector<double> gap, Vector<long> isLong) =>
        ByExponentials(u, gap).Where(isLong, BySeries(u * u, gap));

    // For w up to 1. S and cosh are series in u².
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Differences BySeries(Vector<double> u2, Vector<double> gap)
    {
        Vector<double> w2 = u2 + gap;
        Polynomial sinh = new Polynomial(new(1.0 / 121645100408832000), default)
            .Step(u2, w2, 1.0 / 355687428096000).Step(u2, w2, 1.0 / 1307674368000).Step(u2, w2, 1.0 / 6227020800)
            .Step(u2, w2, 1.0 / 39916800).Step(u2, w2, 1.0 / 362880).Step(u2, w2, 1.0 / 5040)
            .Step(u2, w2, 1.0 / 120).Step(u2, w2, 1.0 / 6).Step(u2, w2, 1);
        Polynomial cosh = new Polynomial(new(1.0 / 6402373705728000), default)
            .Step(u2, w2, 1.0 / 20922789888000).Step(u2, w2, 1.0 / 87178291200).Step(u2, w2, 1.0 / 479001600)
            .Step(u2, w2, 1.0 / 3628800).Step(u2, w2, 1.0 / 40320).Step(u2, w2, 1.0 / 720)
            .Step(u2, w2, 1.0 / 24).Step(u2, w2, 0.5).Step(u2, w2, 1);
        Vector<double> inverse = Vector<double>.One / sinh.Value;
        Vector<double> share = gap / (sinh.Value + (gap * sinh.Slope));
        Vector<double> shrink = -share * sinh.Slope;
        Vector<double> logRho = NameLanes.Log(Vector<double>.One + shrink, shrink);
        return new Differences(shrink, logRho, share * (cosh.Slope - (cosh.Value * inverse * sinh.Slope)), inverse);
    }

    // With Q(u) = (1 - exp(-2u))/(2u), S is exp(u) Q and C is 1/Q - u.
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static Differences ByExponentials(Vector<double> u, Vector<double> gap)
    {
        Vector<double> w = Vector.SquareRoot((u * u) + gap);
        Vector<double> step = gap / (u + w);
        Vector<double> decay = VectorMath.Exp(-u);
        Vector<double> stepDecay = VectorMath.Exp(-2 * step);
        Vector<double> q = NameLanes.MeanDecay(2 * u, decay * decay);
        Vector<double> farQ = (Vector<double>.One - (decay * decay * stepDecay)) / (2 * w);
        Vector<double> change = step * ((decay * decay * NameLanes.MeanDecay(2 * step, stepDecay)) - q) / (w * q);
        Vector<double> logRho = -step - NameLanes.Log(farQ / q, change);
        return new Differences(logRho * NameLanes.MeanDecay(-logRho, VectorMath.Exp(logRho)), logRho, -step - (change / farQ), decay / q);
    }

    /// <summary>Horner's rule for a polynomial's value at one point, and beside it the divided difference between that and another.</summary>
    private readonly record struct Polynomial(Vector<double> Value, Vector<double> Slope)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Polynomial Step(Vector<double> at, Vector<double> other, double coefficient) =>
            new(NameLanes.Step(Value, at, coefficient), Vector.FusedMultiplyAdd(Slope, other, Value));
    }

    /// <summary>ρ - 1, log ρ, C(w) - C(u) and 1/S(u).</summary>
    private readonly record struct Differences(Vector<double> RhoLessOne, Vector<double> LogRho, Vector<double> RiseOfC, Vector<double> InverseS)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Differences Where(Vector<long> chosen, Differences otherwise) => new(
            Vector.ConditionalSelect(chosen, RhoLessOne, otherwise.RhoLessOne),
            Vector.ConditionalSelect(chosen, LogRho, otherwise.LogRho),
            Vector.ConditionalSelect(chosen, RiseOfC, otherwise.RiseOfC),
            Vector.ConditionalSelect(chosen, InverseS, otherwise.InverseS));
    }
}
