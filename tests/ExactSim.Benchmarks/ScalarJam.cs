using ExactSim.Credit;
using ExactSim.Distributions;
using ExactSim.Randomness;
using MathNet.Numerics;

namespace ExactSim.Benchmarks;

/// <summary>
/// Exact JAM as one would first write it: a loop over the names, with the textbook transition and bridge transform. It has the module's own
/// fast variates, and allocates nothing in a trial. It needs positive parameters.
/// </summary>
internal sealed class ScalarJam
{
    private readonly Cir[] processes;
    private readonly double[] loadings, state, logGammas;
    private readonly double[,] jumps;
    private readonly bool[] alive;
    private readonly int n;

    public ScalarJam(CreditPortfolio portfolio)
    {
        n = portfolio.Size;
        processes = [.. Enumerable.Range(0, n).Select(portfolio.Columns.Process), portfolio.Factor.Cir.Value];
        logGammas = Array.ConvertAll(processes, p => SpecialFunctions.GammaLn(2 * p.Kappa * p.Theta / p.Variance));
        (loadings, state, jumps, alive) = ([.. portfolio.FactorLoading], new double[n + 1], new double[n, n], new bool[n]);
        foreach (Link link in portfolio.Links.Entries)
        {
            jumps[link.From, link.To] = link.Jump;
        }
    }

    /// <summary>Each trial's number of defaults times its weight.</summary>
    public double[] Defaults(double horizon, int trials) => [.. Enumerable.Range(0, trials).Select(trial => Trial(horizon, new StreamFamily(1)[trial]))];

    // The series while it is short, and beyond it four terms of the uniform expansion.
    private static double LogBessel(double order, double z, double logGamma)
    {
        double r = Math.Sqrt((order * order) + (z * z));
        if (r < 30)
        {
            double term = 1, sum = 1;
            for (int k = 1; term > 1e-16 * sum; k++)
            {
                sum += term *= z * z / (4 * k * (k + order));
            }

            return (order * Math.Log(z / 2)) - logGamma + Math.Log(sum);
        }

        double p = order * order / (r * r), u1 = (3 - (5 * p)) / 24, u2 = (81 + (p * (-462 + (385 * p)))) / 1152;
        double u3 = (30375 + (p * (-369603 + (p * (765765 - (425425 * p)))))) / 414720;
        double u4 = (4465125 + (p * (-94121676 + (p * (349922430 + (p * (-446185740 + (185910725 * p)))))))) / 39813120;
        return r + (order * Math.Log(z / (order + r))) - (0.5 * Math.Log(2 * Math.PI * r)) + Math.Log(1 + ((u1 + ((u2 + ((u3 + (u4 / r)) / r)) / r)) / r));
    }

    private double Trial(double horizon, RandomStream random)
    {
        Array.Fill(alive, true);
        for (int i = 0; i <= n; i++)
        {
            state[i] = processes[i].Start;
        }

        double time = 0, logWeight = 0;
        for (int defaults = 0; ; defaults++)
        {
            double rate = Total(out double loading), wait = random.NextExponential() / rate, length = Math.Min(wait, horizon - time);
            logWeight += rate * length;
            for (int i = 0; i <= n && defaults < n; i++)
            {
                logWeight += i == n ? Move(n, loading, length, ref random) : alive[i] ? Move(i, 1, length, ref random) : 0;
            }

            if ((time += wait) >= horizon)
            {
                return defaults * Math.Exp(logWeight);
            }

            double total = Total(out _), mark = random.NextUniform() * total;
            logWeight += Math.Log(total / rate);
            int name = -1;
            for (int i = 0; i < n && mark > 0; i++)
            {
                (name, mark) = alive[i] ? (i, mark - state[i] - (loadings[i] * state[n])) : (name, mark);
            }

            alive[name] = false;
            for (int i = 0; i < n; i++)
            {
                state[i] += jumps[name, i];
            }
        }
    }

    private double Total(out double loading)
    {
        double own = loading = 0;
        for (int i = 0; i < n; i++)
        {
            (own, loading) = alive[i] ? (own + state[i], loading + loadings[i]) : (own, loading);
        }

        return own + (loading * state[n]);
    }

    // Moves one process, and gives the logarithm of its bridge transform.
    private double Move(int i, double v, double t, ref RandomStream random)
    {
        (double kappa, double theta, double sigma, _) = processes[i];
        double x = state[i], s2 = sigma * sigma, shape = 2 * kappa * theta / s2, decay = Math.Exp(-kappa * t), scale = s2 * (1 - decay) / (2 * kappa);
        double y = state[i] = scale * new GammaVariate(shape + PoissonVariate.Draw(x * decay / scale, ref random)).Draw(ref random);
        double g = Math.Sqrt((kappa * kappa) + (2 * s2 * v)), a = g / Math.Sinh(g * t / 2), b = kappa / Math.Sinh(kappa * t / 2), c = 2 * Math.Sqrt(x * y) / s2;
        return Math.Log(a / b) + ((x + y) * ((kappa / Math.Tanh(kappa * t / 2)) - (g / Math.Tanh(g * t / 2))) / s2)
            + LogBessel(shape - 1, c * a, logGammas[i]) - LogBessel(shape - 1, c * b, logGammas[i]);
    }
}
