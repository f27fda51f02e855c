using System.Runtime.CompilerServices;
using ExactSim.Randomness;

namespace ExactSim.Credit.Scenarios;

/// <summary>Draws defaults from their true law, with no weights, at a cost that follows the defaults and not the names.</summary>
/// <remarks>
/// A CIR process with jumps is a sum of independent ones: one for its start and level, and one without a level for each jump. So a name defaults
/// at the first hit from any of three independent sources: its own process, the common factor, and each earlier default. The hits are taken in order of time.
/// </remarks>
internal sealed class Cascade(CascadePlan plan) : DefaultPath(plan.Names.Length)
{
    private const int StepsBetweenChecks = 4096;

    /// <summary>The factor's picks are made anew once they have missed as often as there are names, and this many times more.</summary>
    private const int SpareMisses = 16;

    private readonly OwnRisk[] names = plan.Names;
    private readonly Contagion contagion = plan.Portfolio.Links;
    private readonly double horizon = plan.Horizon;
    private readonly PriorityQueue<Pending, double> pending = new();
    private readonly NameBatch pooled = new();

    // The common factor: whom it hits, its state at its last event, and its next event.
    private readonly NameBatch loaded = new();
    private KilledCir factorLaw;
    private double factor, factorWait;
    private bool isFromStart;
    private int misses;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void Run(ref RandomStream random, CancellationToken cancellation)
    {
        pending.Clear();
        foreach (int name in plan.Likely)
        {
            Expect(name, names[name].Law.FirstEvent(names[name].Start, horizon, ref random).Time);
        }

        pooled.Start(plan.Pooled);
        loaded.Start(plan.Loaded);
        factorLaw = plan.FactorLaw;
        factor = plan.Factor.Start;
        misses = 0;
        double ownGap = 1 / plan.Pooled.Total;
        double nextOwn = ownGap * random.NextExponential();
        double nextFactor = NextFactorEvent(0, ref random);
        for (int step = 1; HasSurvivors; step++)
        {
            double nextPending = pending.TryPeek(out _, out double queued) ? queued : horizon;
            double time = double.MinNative(nextPending, double.MinNative(nextOwn, nextFactor));
            if (time >= horizon)
            {
                return;
            }

            if (time == nextOwn)
            {
                ProposeOwn(time, ref random);
                nextOwn += ownGap * random.NextExponential();
            }
            else if (time == nextFactor)
            {
                HitByFactor(time, ref random);
                nextFactor = NextFactorEvent(time, ref random);
            }
            else
            {
                Settle(pending.Dequeue(), time, ref random);
            }

            if (step % StepsBetweenChecks == 0)
            {
                cancellation.ThrowIfCancellationRequested();
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ProposeOwn(double time, ref RandomStream random)
    {
        int name = pooled.Next(ref random);
        double height = random.NextUniform();
        if (height * CascadePlan.SureSteps < plan.Sure[name] || height * names[name].Bound < names[name].Law.Hazard(names[name].Start, time))
        {
            Hit(name, time, ref random);
        }
    }

    private double NextFactorEvent(double time, ref RandomStream random)
    {
        (factorWait, isFromStart) = factorLaw.FirstEvent(factor, horizon - time, ref random);
        return time + factorWait;
    }

    private void HitByFactor(double time, ref RandomStream random)
    {
        factor = factorLaw.AfterEvent(factor, factorWait, isFromStart, ref random);
        int name = loaded.Next(ref random);
        if (!HasDefaulted(name))
        {
            Hit(name, time, ref random);
        }
        else if (++misses > names.Length + SpareMisses)
        {
            AimAtSurvivors();
        }
    }

    // The factor's state is known at its events, so from there on it may leave out the names in default. The misses have paid for the new table.
    private void AimAtSurvivors()
    {
        var survivors = new NamePicker([.. plan.Portfolio.Columns[NameField.FactorLoading].Select((loading, name) => HasDefaulted(name) ? 0 : loading)]);
        loaded.Start(survivors);
        factorLaw = new KilledCir(plan.Factor, survivors.Total);
        misses = 0;
    }

    private void Hit(int name, double time, ref RandomStream random)
    {
        if (HasDefaulted(name))
        {
            return;
        }

        Record(time, name);
        double left = horizon - time;
        if (plan.LargestRow * left <= 1 || contagion.Uniform > 0 || contagion.RowSum(name) * left <= contagion.Targets(name).Length)
        {
            Propose(new Pending(name, time, 1), time, ref random);
            return;
        }

        // Jumps so large that thinning would propose each target more than once.
        ReadOnlySpan<int> targets = contagion.Targets(name);
        ReadOnlySpan<double> jumps = contagion.Jumps(name);
        for (int i = 0; i < targets.Length; i++)
        {
            if (!HasDefaulted(targets[i]))
            {
                Expect(targets[i], time + names[targets[i]].Law.FirstFromStart(jumps[i], left, ref random));
            }
        }
    }

    // A default at s hits name i at the rate jump B'(t - s), which is thinned from one process for the whole row.
    private void Settle(Pending next, double time, ref RandomStream random)
    {
        if (next.IsSure)
        {
            Hit(next.Name, time, ref random);
            return;
        }

        int target = contagion.PickTarget(next.Name, ref random);
        double lag = time - next.Since;
        double decay = plan.SlowestReversion * lag;
        double height = random.NextUniform() * next.Bound;
        if (height < 1 - (plan.FastestDecay * lag) || height < names[target].Law.At(lag).Slope)
        {
            Hit(target, time, ref random);
        }

        // From here on every B' is below exp(-decay), and so below this.
        Propose(next with { Bound = 1 / (1 + decay + (decay * decay / 2)) }, time, ref random);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Propose(Pending row, double time, ref RandomStream random)
    {
        // The first test spares most defaults of a large portfolio a trip to memory.
        double needed = random.NextExponential();
        double reach = row.Bound * (horizon - time);
        if (needed < plan.LargestRow * reach && needed < contagion.RowSum(row.Name) * reach)
        {
            pending.Enqueue(row, time + (needed / (contagion.RowSum(row.Name) * row.Bound)));
        }
    }

    private void Expect(int name, double time)
    {
        if (time < horizon)
        {
            pending.Enqueue(new Pending(name, time, 0), time);
        }
    }

    /// <summary>The next proposal from the default of a name at the time Since, under a bound on B'; or, with no bound, a sure hit on that name.</summary>
    private readonly record struct Pending(int Name, double Since, double Bound)
    {
        public bool IsSure => Bound == 0;
    }
}
