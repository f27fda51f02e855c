using System.Diagnostics;
using System.Runtime.CompilerServices;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Inference.Chains;

/// <summary>
/// Runs chains side by side, in rounds: the shared runner advances every chain by the same number of iterations, and the caller reads
/// what they kept. Chain c has stream c to itself, so neither the threads nor the rounds' lengths change any draw.
/// </summary>
internal sealed class ChainRun
{
    private const double RoundMilliseconds = 100;

    /// <summary>The most values in a round's buffer, and the most that are kept of one quantity for its quantiles.</summary>
    private const int MaxBuffer = 1 << 19, MaxKept = 1 << 18;

    private readonly ChainPlan plan;
    private readonly RunOptions options;
    private readonly bool isSummary;

    public ChainRun(ChainPlan plan, RunOptions options, bool isSummary)
    {
        this.plan = plan;
        this.options = options;
        this.isSummary = isSummary;
        var streams = new StreamFamily(options.Seed);
        Chains = [.. plan.Starts.Select((start, chain) => plan.Kernel.Begin(start, streams[chain], plan.BurnIn))];
        plan.Kernel.Check(Chains[0].Row);
        Trace NewTrace(Chain _) => new(options.Count / plan.Chains, isSummary ? MaxKept / plan.Chains : 1);
        Traces = Array.ConvertAll(plan.Quantities[..(isSummary ? ^0 : plan.Size)], _ => Array.ConvertAll(Chains, NewTrace));
    }

    public Chain[] Chains { get; }

    /// <summary>For each quantity, its trace along each chain.</summary>
    public Trace[][] Traces { get; }

    /// <summary>The kept values, draw after draw. Each piece is valid until the next is asked for; a summary's pieces are empty.</summary>
    public IEnumerable<ReadOnlyMemory<double>> Rounds()
    {
        var clock = Stopwatch.StartNew();
        long draws = (options.Count + plan.Chains - 1) / plan.Chains, end = plan.BurnIn + (draws * plan.Thin);
        int width = plan.Chains * plan.Size, capacity = (int)Math.Min(draws, MaxBuffer / width);
        double[][] buffers = Array.ConvertAll(Chains, _ => new double[isSummary ? 0 : capacity * plan.Size]);
        double[] piece = new double[isSummary ? 0 : capacity * width];
        RunOptions round = options with { Count = plan.Chains, Progress = null };
        for (long from = 0, to, length = 64; from < end; from = to)
        {
            to = from + Math.Min(Math.Min(length, end - from), isSummary ? long.MaxValue : Math.Max(0, plan.BurnIn - from) + (capacity * plan.Thin));
            double started = clock.Elapsed.TotalMilliseconds;
            var runner = new BlockRunner<object>(round, 1, 1, (_, chain, _, cancellation) => Advance((int)chain, from, to, buffers[chain], cancellation));
            foreach (object _ in runner.Run())
            {
            }

            length = (long)Math.Max(1, (to - from) * Math.Min(8, RoundMilliseconds / (clock.Elapsed.TotalMilliseconds - started)));
            if (clock.Elapsed.TotalSeconds > 1)
            {
                options.Progress?.Invoke(
                    new RunProgress(DrawsBy(to), options.Count, TimeSpan.FromSeconds(Math.Min(clock.Elapsed.TotalSeconds * (end - to) / to, int.MaxValue))));
            }

            int kept = isSummary ? 0 : (int)(DrawsBy(to) - DrawsBy(from));
            for (int draw = 0; draw < kept; draw++)
            {
                Array.Copy(buffers[draw % plan.Chains], draw / plan.Chains * plan.Size, piece, draw * plan.Size, plan.Size);
            }

            yield return piece.AsMemory(0, kept * plan.Size);
        }
    }

    private long DrawsBy(long iteration) => Math.Min(options.Count, Math.Max(0, iteration - plan.BurnIn) / plan.Thin * plan.Chains);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Advance(int number, long from, long to, double[] buffer, CancellationToken cancellation)
    {
        Chain chain = Chains[number];
        for (; from < Math.Min(to, plan.BurnIn); from++)
        {
            cancellation.ThrowIfCancellationRequested();
            chain.Warm(from);
        }

        // The first chains have one draw more than the others, if the count does not divide.
        to = Math.Min(to, plan.BurnIn + ((options.Count - number + plan.Chains - 1) / plan.Chains * plan.Thin));
        for (long sinceKept = (from - plan.BurnIn) % plan.Thin, filled = 0; from < to; from++)
        {
            cancellation.ThrowIfCancellationRequested();
            chain.Step();
            if (++sinceKept == plan.Thin)
            {
                sinceKept = 0;
                for (int i = 0; i < Traces.Length; i++)
                {
                    double value = i < plan.Size ? chain.Row[i] : plan.Observers[i - plan.Size].Evaluate(chain.Row);
                    Traces[i][number].Add(double.IsFinite(value) ? value : throw plan.Quantities[i].Fault(value, plan.Model.Describe(chain.Row)));
                    if (!isSummary)
                    {
                        buffer[filled++] = value;
                    }
                }
            }
        }
    }
}
