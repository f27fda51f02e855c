using System.Runtime.CompilerServices;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Chains;

/// <summary>The random walk of Metropolis and others (1953), with normal steps.</summary>
/// <param name="target">The density.</param>
/// <param name="sizes">Fixed steps for the variables as they are. Without them, bounded variables are unfolded, and burn-in tunes the steps.</param>
internal sealed class RandomWalk(TargetDensity target, double[]? sizes) : Kernel
{
    /// <summary>A walk that gets this far out has found no end to the density.</summary>
    private const double Runaway = 1e100;

    public override string Method => "RandomWalk";

    public override long DefaultBurnIn => sizes is null ? 2000 + (500 * target.Ranges.Length) : base.DefaultBurnIn;

    public override Chain Begin(double?[] start, RandomStream random, long burnIn)
    {
        double[] row = target.Start(start, i => target.Scatter(i, Interval.Whole, ref random));
        return new Walker(target, sizes, row, random, burnIn);
    }

    private sealed class Walker : MetropolisChain
    {
        private readonly TargetDensity target;
        private readonly UnconstrainingMap[] maps;
        private readonly Tuner tuner;
        private readonly bool isTuned;
        private double[] free, next;

        public Walker(TargetDensity target, double[]? sizes, double[] row, RandomStream random, long burnIn)
            : base(target, row, random)
        {
            this.target = target;
            isTuned = sizes is null;
            maps = Array.ConvertAll(target.Ranges, range => new UnconstrainingMap(isTuned ? range : Interval.Whole));
            free = [.. maps.Select((map, i) => map.ToFree(row[i]))];
            next = [.. free];
            tuner = new Tuner(sizes ?? [.. free.Select(value => Math.Max(1, 1e-6 * Math.Abs(value)))], burnIn);
            Level = target.LogDensity(row) + Place();
        }

        public override void Warm(long iteration)
        {
            if (!isTuned)
            {
                Leap(isKept: false);
            }
            else if (iteration < tuner.Sweeps)
            {
                for (int axis = 0; axis < free.Length; axis++)
                {
                    double length = tuner.Length(axis) * Random.NextNormal();
                    free.CopyTo(next, 0);
                    tuner.Move(next, axis, length);
                    tuner.Learn(axis, length, Try(isKept: false));
                }

                tuner.EndSweep(iteration);
            }
            else
            {
                tuner.LearnScale(Leap(isKept: false), iteration);
            }
        }

        public override void Step() => Leap(isKept: true);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private bool Leap(bool isKept)
        {
            free.CopyTo(next, 0);
            for (int axis = 0; axis < free.Length; axis++)
            {
                tuner.Move(next, axis, tuner.Scale * Random.NextNormal());
            }

            return Try(isKept);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private bool Try(bool isKept)
        {
            if (!Decide(Place(), isKept))
            {
                return false;
            }

            (free, next) = (next, free);
            for (int i = 0; i < free.Length; i++)
            {
                if (Math.Abs(Row[i]) > Runaway)
                {
                    throw ExactSimException.OutOfReach(
                        $"A chain ran off to {target.Model.Variables[i]} = {Row[i]:G3}, so the density seems to have no finite integral.",
                        $"Check its signs, or give {target.Model.Variables[i]} a -Prior or bounds.");
                }
            }

            return true;
        }

        // Writes the candidate, and returns the logarithm of the Jacobian.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private double Place()
        {
            double logSlope = 0;
            for (int i = 0; i < maps.Length; i++)
            {
                Candidate[i] = maps[i].ToRange(next[i], ref logSlope);
            }

            return logSlope;
        }
    }
}
