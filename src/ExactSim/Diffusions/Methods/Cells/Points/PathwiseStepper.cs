using System.Runtime.CompilerServices;
using ExactSim.Diffusions.Stepping;
using ExactSim.Diffusions.Transform;
using ExactSim.Randomness;

namespace ExactSim.Diffusions.Methods.Cells;

/// <summary>A <see cref="PointStepper"/> whose proposal moves one path at a time, from one Poisson point to the next.</summary>
internal abstract class PathwiseStepper(StoppedProcess stopped, StoppedProcess whole, TimeChangedDiffusion diffusion, double place)
    : PointStepper(stopped, whole, diffusion, place)
{
    /// <summary>What has become of a proposal.</summary>
    protected enum Fate
    {
        GoesOn,
        Stopped,
        Killed,
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Boundary Advance(ref PathState path, double until, ref RandomStream random, in CancellationToken cancellation)
    {
        PointStep step = default;
        for (bool goesOn = TryEnter(ref step, ref path, until, ref random, cancellation); goesOn;)
        {
            (double y, double used) = step.Rests ? (0, step.Limit) : Step(step, ref random);
            goesOn = TryTurn(ref step, ref path, y, used, ref random, cancellation);
        }

        return step.Reached;
    }

    /// <summary>Moves the proposal from y, and adds to the time that the step has used. One that goes on has used all until then.</summary>
    protected abstract Fate Run(in PointStep step, ref double y, ref double used, double until, ref RandomStream random);

    // Where the accepted proposal ends, and the time that it took.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Y, double Used) Step(in PointStep step, ref RandomStream random)
    {
        WeightTable weights = step.Cell.Weights;
        for (double y = step.Position, used = 0; ;)
        {
            double gap = random.NextExponential() * weights.MeanGap;
            Fate fate = Run(step, ref y, ref used, double.MinNative(used + gap, step.Limit), ref random);
            bool hasEnded = fate == Fate.Stopped || used >= step.Limit;
            bool passes = fate != Fate.Killed && (hasEnded
                ? PassesEnd(step, y, used, random.NextExponential(), ref random)
                : PassesPoint(step, y, used, weights.PsiRange * random.NextUniform(), ref random));
            if (passes && hasEnded)
            {
                return (y, used);
            }

            (y, used) = passes ? (y, used) : (step.Position, 0);
        }
    }
}
