using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ExactSim.Factories.Schemes;
using ExactSim.Randomness;
using ExactSim.Sampling;

namespace ExactSim.Factories;

/// <summary>Runs a factory. A row is twice the flips, plus 1 for heads.</summary>
internal sealed class FactorySampler : Sampler<long, FactoryDraw, double>
{
    /// <summary>The default budgets end a hopeless draw in a second or two, whether a flip is simulated or is a call.</summary>
    private const long SimulatedFlips = 30_000_000, CalledFlips = 250_000;

    /// <summary>A problem is refused at once if a draw's chance of ending within its budget is certainly below this.</summary>
    private const double Hopeless = 1e-6;

    private readonly FactoryPlan plan;
    private readonly Coin? coin;
    private readonly long budget;
    private readonly double onTails, onHeads;
    private readonly BlockFill<long>? blocks;

    public FactorySampler(FactoryPlan plan, Coin? coin, long? maxFlip, double? magnitude)
    {
        this.plan = plan;
        this.coin = coin;
        bool isSimulated = coin is not { Probability: null } && plan.SecondCoin is not { Probability: null };
        IsSequential = plan.CallsOut || !isSimulated;
        long usual = (isSimulated ? plan.Budget : null) ?? (IsSequential ? CalledFlips : SimulatedFlips);
        budget = maxFlip ?? (coin is RecordedCoin ? FactoryProblem.MostFlips : Math.Max(usual, plan.LeastBudget));
        onTails = -magnitude ?? 0;
        onHeads = magnitude ?? 1;
        Statistics = [new("Value", IsProbability: magnitude is null), new("Flips")];
        if (coin?.Probability is { } p)
        {
            RefuseIfHopeless(p);
            blocks = ExponentialBlocks.For(plan.Factory, p);
        }
    }

    public override string Method => plan.Factory.Name;

    protected override bool IsSequential { get; }

    protected override int Grain => IsSequential ? 1 : blocks is null ? 64 : LaneStream.Block;

    protected override IReadOnlyList<string> Columns { get; } = ["Index", "Value", "Flips"];

    protected override IReadOnlyList<Statistic> Statistics { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected internal override void Fill(in StreamFamily streams, long first, Span<long> rows, CancellationToken cancellation)
    {
        var tosser = new Tosser(coin, plan.SecondCoin, budget, cancellation);
        if (blocks is not null)
        {
            LaneBlocks.Fill(streams, first, rows, blocks);
            tosser.Spend(budget < ExponentialBlocks.MaxEvents ? rows.ToArray().Max() >> 1 : 0);
            return;
        }

        for (int i = 0; i < rows.Length; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            tosser.Start(streams[first + i]);
            bool heads = plan.Factory.Toss(ref tosser);
            rows[i] = (2 * tosser.Flips) + (heads ? 1 : 0);
        }
    }

    protected override FactoryDraw ToRecord(long index, int part, in long row) => new(index, ValueOf(row), row >> 1);

    protected override void ToCsv(long index, int part, in long row, CsvBuffer csv)
    {
        csv.Add(index);
        csv.Add(ValueOf(row));
        csv.Add(row >> 1);
    }

    protected override void ToValues(ReadOnlySpan<long> rows, Span<double> values) => Observe(0, rows, values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Observe(int statistic, ReadOnlySpan<long> rows, Span<double> values)
    {
        ReadOnlySpan<Vector<long>> packed = MemoryMarshal.Cast<long, Vector<long>>(rows);
        Span<Vector<double>> results = MemoryMarshal.Cast<double, Vector<double>>(values);
        Vector<double> tails = new(onTails), heads = new(onHeads);
        for (int i = 0; i < packed.Length; i++)
        {
            results[i] = statistic == 0 ? Vector.ConditionalSelect(-(packed[i] & Vector<long>.One), heads, tails) : Vector.ConvertToDouble(packed[i] >>> 1);
        }

        for (int i = packed.Length * Vector<long>.Count; i < rows.Length; i++)
        {
            values[i] = statistic == 0 ? ValueOf(rows[i]) : rows[i] >> 1;
        }
    }

    // This says sooner what spending the budget would. The draws of a problem that passes never see p.
    private void RefuseIfHopeless(double p)
    {
        if (plan.Factory.MostDecided(p, Tosser.MostRounds(budget)) < Hopeless)
        {
            throw ExactSimException.Limit(
                $"At -Probability {p}, a draw of the factory {Method} is all but certain to be undecided after -MaxFlip {budget:N0},",
                $"and a guess would bias the result.",
                $"Make the function less steep, or keep it from 0 and 1, as in 0.01 + 0.98*(...), and give -Method Envelope.");
        }
    }

    private double ValueOf(long row) => (row & 1) == 1 ? onHeads : onTails;
}
