using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Formulas;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Diffusions;

/// <summary>Samples discounted payoffs: a row for each payoff, all from the same path.</summary>
internal sealed class PayoffSampler(PathSource source, Payoff[] payoffs, string[] names, double discount, double initialTime) : NumberSampler
{
    /// <summary>Paths are made about this many values at a time, which stay in the processor's cache.</summary>
    private const int BatchValues = 2048;

    public override string Method => source.Method;

    public override string Description => source.Description;

    protected override int Grain => source.Grain;

    protected override int RowsPerDraw => payoffs.Length;

    protected override IReadOnlyList<string> Columns { get; } = ["Path", "Payoff", "Value"];

    protected override IReadOnlyList<Statistic> Statistics { get; } = StatisticsFor(payoffs, discount);

    public static Statistic[] StatisticsFor(Payoff[] payoffs, double discount) =>
        Array.ConvertAll(payoffs, payoff => new Statistic(payoff.Source.Text, payoff.IsIndicator) { Scale = discount });

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected internal override void Fill(in StreamFamily streams, long first, Span<double> rows, CancellationToken cancellation)
    {
        int width = source.Width;
        int draws = rows.Length / payoffs.Length;
        int most = Math.Max(1, BatchValues / width / Grain) * Grain;
        double last = source.Grid.Times[^1];
        Span<double> variables = stackalloc double[names.Length];
        int times = source.Grid.Count;
        for (int done = 0, row = 0; done < draws; done += most)
        {
            using PathValues batch = source.Draw(streams, first + done, Math.Min(most, draws - done), cancellation);
            for (int draw = 0; draw < batch.Hits.Length; draw++)
            {
                ReadOnlySpan<double> path = batch.Values.Slice(draw * width, times);
                double sum = 0, low = path[0], high = low, hit = batch.Hits[draw];
                foreach (double value in path)
                {
                    sum += value;
                    low = double.MinNative(low, value);
                    high = double.MaxNative(high, value);
                }

                // In the order of Payoff.Variables.
                variables[0] = path[^1];
                variables[1] = sum / times;
                variables[2] = low;
                variables[3] = high;
                variables[4] = double.IsFinite(hit) ? 1 : 0;
                variables[5] = double.MinNative(initialTime + hit, last);
                for (int further = Payoff.Variables.Length, end = (draw * width) + (2 * times); further < variables.Length; further++, end += times)
                {
                    variables[further] = batch.Values[end - 1];
                }

                foreach (Payoff payoff in payoffs)
                {
                    double value = payoff.Evaluate(ref variables[0]);
                    rows[row++] = double.IsFinite(value) ? discount * value : throw Undefined(payoff, variables.ToArray());
                }
            }
        }
    }

    private ExactSimException Undefined(Payoff payoff, double[] values)
    {
        string path = string.Join(", ", names.Take(Scope.MaxNamesShown).Select((name, i) => FormattableString.Invariant($"{name} = {values[i]:G6}")));
        return ExactSimException.Invalid($"{payoff.Source} is undefined or infinite on a path with {path}. Guard it with if(...) or max(...).");
    }
}
