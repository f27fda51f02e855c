using System.Runtime.CompilerServices;
using ExactSim.Distributions;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Proposals;

/// <summary>Draws blocks of points under an envelope, and accepts each with the chance that is the density over the envelope there.</summary>
internal abstract class EnvelopeProposals
{
    private const int Block = LaneStream.Block;

    /// <summary>Draws a block of points, and gives the places of those that are accepted, in order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization), SkipLocalsInit]
    public ReadOnlySpan<short> Accepted(scoped ref LaneStream lanes, scoped Span<double> points, Span<short> room)
    {
        Span<double> uniforms = stackalloc double[Block], chances = stackalloc double[Block];
        lanes.FillUniform(uniforms);
        Propose(ref lanes, points, uniforms, chances);
        return room[..Unsettled.Above(chances, uniforms, room).Length];
    }

    /// <summary>Draws the points, and gives each its chance, or any number that lies on the same side of its uniform.</summary>
    protected abstract void Propose(ref LaneStream lanes, scoped Span<double> points, scoped Span<double> uniforms, scoped Span<double> chances);

    /// <summary>The envelope is a multiple of the proposal.</summary>
    internal sealed class Multiple(Weighting target, double logConstant, Squeeze squeeze) : EnvelopeProposals
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization), SkipLocalsInit]
        protected override void Propose(ref LaneStream lanes, scoped Span<double> points, scoped Span<double> uniforms, scoped Span<double> chances)
        {
            Span<double> most = stackalloc double[Block], gathered = stackalloc double[Block];
            target.Proposals.Fill(ref lanes, points);
            squeeze.Bound(points, uniforms, chances, most);
            ReadOnlySpan<short> undecided = Unsettled.Above(most, uniforms, stackalloc short[Block]);
            for (int i = 0; i < undecided.Length; i++)
            {
                gathered[i] = points[undecided[i]];
            }

            Span<double> found = most[..undecided.Length];
            target.LogWeights(gathered[..undecided.Length], found);
            foreach (ref double log in found)
            {
                log -= logConstant;
            }

            BulkMath.ScaledExp(found, 1);
            for (int i = 0; i < undecided.Length; i++)
            {
                chances[undecided[i]] = found[i];
            }
        }
    }

    /// <summary>The envelope is made of steps, which are picked by their areas.</summary>
    internal sealed class Stepped(Weighting target, EnvelopeStep[] steps) : EnvelopeProposals
    {
        /// <summary>A density whose logarithm falls by the first number on both sides, within so many spacings of the doubles, is a spike.</summary>
        private const double SpikeFall = 50, SpikeSpacings = 16;

        private readonly AliasTable choice = ChoiceAmong(steps);

        // The points of flat steps are gathered, and judged together.
        [MethodImpl(MethodImplOptions.AggressiveOptimization), SkipLocalsInit]
        protected override void Propose(ref LaneStream lanes, scoped Span<double> points, scoped Span<double> uniforms, scoped Span<double> chances)
        {
            Span<long> picks = stackalloc long[Block];
            Span<double> flat = stackalloc double[Block], logs = stackalloc double[Block];
            Span<short> places = stackalloc short[Block];
            choice.Fill(ref lanes, picks);
            lanes.FillUniform(points);
            int count = 0;
            for (int i = 0; i < Block; i++)
            {
                EnvelopeStep step = steps[picks[i]];
                chances[i] = -step.Piece.Bound;
                if (step.Shape is { } shape)
                {
                    points[i] = shape.Draw(ref lanes.Scalar);
                    chances[i] += target.LogWeight(points[i]);
                }
                else
                {
                    flat[count] = points[i] = step.Piece.Box.Low + (step.Piece.Box.Width * points[i]);
                    places[count++] = (short)i;
                }
            }

            target.LogDensities(flat[..count], logs[..count]);
            for (int i = 0; i < count; i++)
            {
                chances[places[i]] += logs[i];
            }

            BulkMath.ScaledExp(chances, 1);
            for (int i = 0; i < count; i++)
            {
                if (chances[places[i]] > uniforms[places[i]])
                {
                    RefuseSpike(flat[i], logs[i]);
                    break;
                }
            }
        }

        // Steps can close in on single doubles, as for (x == 1) + (x == 2), which would then be weighed by the doubles' spacing.
        // A block's first draw is looked at, so spikes that hold much of the mass are found at once.
        private void RefuseSpike(double x, double log)
        {
            double gap = SpikeSpacings * (Math.BitIncrement(Math.Abs(x)) - Math.Abs(x));
            if (HasFallen(x - gap) && HasFallen(x + gap))
            {
                throw ExactSimException.OutOfReach(
                    $"{target.Source} has its mass within rounding of single values, such as x = {x:G6}, so it cannot be drawn from as a density.",
                    $"For a law of whole numbers, give Invoke-GibbsSampler a Mass(...). For a very narrow peak, shift and rescale x.");
            }

            bool HasFallen(double beside) =>
                beside <= target.Marks.Range.Low || beside >= target.Marks.Range.High || target.LogDensityAt(beside) < log - SpikeFall;
        }

        private static AliasTable ChoiceAmong(EnvelopeStep[] steps)
        {
            double top = steps.Max(step => step.LogArea);
            return new AliasTable(Array.ConvertAll(steps, step => Math.Exp(step.LogArea - top)));
        }
    }
}
