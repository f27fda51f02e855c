using System.Buffers;
using System.Runtime.CompilerServices;
using ExactSim.Formulas;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Stepping;

/// <summary>Takes paths forward by any solver, and discounts their weights at a rate that depends on their state, by a <see cref="PoissonDiscount"/>.</summary>
internal sealed class DiscountingSolver : BatchSolver
{
    /// <summary>The least looks in a run are doubled from the first to the last of these. Past the second, only to meet <see cref="MostNoise"/>.</summary>
    private const int FewestLooks = 8, ManyLooks = 256, MostLooks = 1 << 16;

    /// <summary>The looks may add this share to the weight's mean square, and the second to its variance. Less than the third is nothing.</summary>
    private const double MostNoise = 0.02, NoiseShare = 1.0 / 8, LeastNoise = 1e-9;

    /// <summary>A trial has about so many looks in all, but at least so many paths.</summary>
    private const int TrialLooks = 1 << 15, FewestTrials = 32;

    private const long Seed = 0x52415445;

    private readonly Solver solver;
    private readonly ModelSystem system;
    private readonly StateFormula rate;
    private readonly CompiledRow compiled;
    private readonly double usual, pace;
    private readonly bool hasRandomStart;

    /// <param name="solver">Moves the paths.</param>
    /// <param name="system">The model.</param>
    /// <param name="rate">The rate, in the slots of its state. For a solver of one variable, it may read that and the time.</param>
    /// <param name="pace">The least number of looks in a unit of time.</param>
    public DiscountingSolver(Solver solver, ModelSystem system, StateFormula rate, double pace)
        : base(solver.Stopped)
    {
        this.solver = solver;
        this.system = system;
        this.rate = rate;
        this.pace = pace;
        compiled = rate.Expr.CompileRow();
        usual = RateAt(Start);
        hasRandomStart = system.HasRandomStart;
    }

    public override string Method => solver.Method;

    public override string Description =>
        FormattableString.Invariant($"{solver.Description}, with the rate looked at {pace * Stopped.Duration:F0} times a path or more, at random");

    public override double StartY => solver.StartY;

    public override int LeastBatch => solver.LeastBatch;

    /// <summary>A pace at which the looks add little variance, from trial paths with streams of their own. Any pace is unbiased.</summary>
    /// <param name="solver">Moves the paths.</param>
    /// <param name="system">The model.</param>
    /// <param name="rate">The rate.</param>
    /// <param name="copies">The number of paths whose weights will be multiplied together.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static double PaceFor(Solver solver, ModelSystem system, StateFormula rate, int copies, CancellationToken cancellation)
    {
        for (int looks = FewestLooks; ; looks *= 2)
        {
            double pace = looks / solver.Stopped.Duration;
            (double noise, double variance) = new DiscountingSolver(solver, system, rate, pace).Try(Math.Max(TrialLooks / looks, FewestTrials), cancellation);
            bool isSmall = !(noise > Math.Max(NoiseShare * variance, LeastNoise));
            if ((!(copies * noise > MostNoise * (1 + variance)) && (isSmall || looks >= ManyLooks)) || looks >= MostLooks)
            {
                return pace;
            }
        }
    }

    public override bool TryResume(ref PathState path) => solver.TryResume(ref path);

    public override void Advance(Span<SamplePath> paths, in CancellationToken cancellation) => Discount(paths, share: 1, cancellation);

    /// <summary>Advances paths with a share of the rate. Gives the sum of what the looks have added to the squares of their weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Discount(Span<SamplePath> paths, double share, in CancellationToken cancellation)
    {
        // Those that are done are moved to the end, and at last back to their places.
        Account[] accounts = ArrayPool<Account>.Shared.Rent(paths.Length);
        for (int i = 0; i < paths.Length; i++)
        {
            ref SamplePath path = ref paths[i];
            accounts[i] = new Account { Discount = new PoissonDiscount(pace, share * usual), End = path.Until, Place = i };

            // A random start is drawn by a leg of no length.
            bool isUndrawn = hasRandomStart && path.State.Elapsed == 0;
            double end = isUndrawn ? 0 : path.Until;
            bool isWorthless = path.State.Auxiliary.Weight == 0;
            path.Until = isWorthless ? end : accounts[i].Discount.Hold(share * RateAt(path.State), path.State.Elapsed, end, ref path.Random);
        }

        double noise = 0;
        for (var rounds = new Rounds(solver, paths, cancellation); rounds.MoveNext();)
        {
            if (!GoesOn(ref rounds.Current, ref accounts[rounds.Place], share))
            {
                double weight = rounds.Current.State.Auxiliary.Weight;
                noise += weight * weight * accounts[rounds.Place].Discount.Noise;
                rounds.Retire();
                Swap(accounts, rounds.Place, rounds.Count);
            }
        }

        for (int i = 0; i < paths.Length; i++)
        {
            while (accounts[i].Place != i)
            {
                PathBatch.Swap(paths, i, accounts[i].Place);
                Swap(accounts, i, accounts[i].Place);
            }
        }

        ArrayPool<Account>.Shared.Return(accounts);
        return noise;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Swap(Account[] accounts, int first, int second) => (accounts[first], accounts[second]) = (accounts[second], accounts[first]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool GoesOn(ref SamplePath path, ref Account account, double share)
    {
        ref PathState state = ref path.State;
        if (path.Reached == Boundary.None && path.Until < account.End)
        {
            double found = share * RateAt(state);
            account.Discount.Look(found, state.Elapsed);
            path.Until = account.Discount.Hold(found, state.Elapsed, account.End, ref path.Random);
            return true;
        }

        account.Discount.Stop(state.Elapsed);
        state.Auxiliary.Weight *= account.Discount.Weight;
        path.Until = account.End;
        return double.IsFinite(state.Auxiliary.Weight) ? false : throw ExactSimException.OutOfReach(
            $"{rate} is so far below zero on some path that the discount factor passes the largest number, 1.8e308. Bound it, or shorten the time.");
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double RateAt(in PathState path)
    {
        Span<double> lone = [path.X, 0];
        Span<double> state = path.Auxiliary.Variables is { } row ? row : lone;
        state[ModelSystem.TimeSlot] = system.InitialTime + path.Elapsed;
        double value = compiled(ref state[0]);
        return double.IsFinite(value) ? value : throw ExactSimException.OutOfReach(
            $"{rate} is undefined or infinite at {system.Describe(rate.Expr, state)}, where the path can go. Guard it with if(...) or max(...).");
    }

    // What the looks add to the relative variance of some paths' weights, and the whole of it.
    private (double Noise, double Variance) Try(int count, CancellationToken cancellation)
    {
        using var batch = new PathBatch();
        Span<SamplePath> paths = batch.Start(Start, Stopped.Duration, new StreamFamily(Seed), 0, count);
        double noise = Discount(paths, share: 1, cancellation) / paths.Length;
        double[] weights = [.. paths.ToArray().Select(path => path.State.Auxiliary.Weight)];
        double mean = weights.Average();
        return (noise / (mean * mean), weights.Average(weight => Math.Pow((weight / mean) - 1, 2)));
    }

    private struct Account
    {
        public PoissonDiscount Discount;

        /// <summary>The elapsed time to which the path is to be taken.</summary>
        public double End;

        /// <summary>The path's place in the batch.</summary>
        public int Place;
    }
}
