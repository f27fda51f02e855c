using System.Numerics;
using System.Runtime.CompilerServices;
using ExactSim.Numerics;

namespace ExactSim.Credit.Jam;

/// <summary>The chance that no survivor defaults within a time, from a known state: <see cref="KilledCir.LogSurvival"/> for every name at once.</summary>
internal sealed class SurvivalTransform
{
    /// <summary>A floor under h q, far below rounding, so that log(1 - h q)/(h q) is -1 and not 0/0 where there is no volatility.</summary>
    private const double LeastBend = 1e-20;

    private readonly FactorTable table;
    private readonly double[] g, h, level, logs;

    public SurvivalTransform(FactorTable table)
    {
        KilledCir[] laws = Array.ConvertAll(table.Processes, process => new KilledCir(process, 1));
        this.table = table;
        logs = new double[laws.Length];
        g = Array.ConvertAll(laws, law => law.Decay);
        h = [.. table.Processes.Zip(g, (process, decay) => decay > 0 ? process.Variance / (decay + process.Kappa) : 0)];
        level = [.. table.Processes.Zip(g, (process, decay) => decay > 0 ? 2 * process.Kappa / (decay + process.Kappa) * process.Theta : 0)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LogProduct(double[] killing, double[] state, double time)
    {
        for (int lane = 0; lane < logs.Length; lane += Vector<double>.Count)
        {
            Vector<double> exponent = new Vector<double>(g, lane) * time;
            Vector<double> q = NameLanes.MeanDecay(exponent, VectorMath.Exp(-exponent)) * time;
            Vector<double> bend = Vector.MaxNative(new Vector<double>(h, lane) * q, new Vector<double>(LeastBend));
            Vector<double> rest = Vector<double>.One - bend;
            Vector<double> lag = Vector.MaxNative(new Vector<double>(time) + (q * NameLanes.Log(rest, -bend) / bend), Vector<double>.Zero);
            (-(new Vector<double>(state, lane) * q / rest) - (new Vector<double>(level, lane) * lag)).CopyTo(logs, lane);
        }

        // The common factor's transform is not linear in its loading.
        logs[table.Size] = 0;
        return NameLanes.Dot(killing, logs) + new KilledCir(table.Processes[table.Size], killing[table.Size]).LogSurvival(state[table.Size], time);
    }
}
