using ExactSim.Inference.Conditionals;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Chains;

/// <summary>The Gibbs sampler (Geman and Geman 1984), which updates the variables in a fixed order.</summary>
internal sealed class Gibbs(ChainModel model, Conditional[] conditionals) : Kernel
{
    public override string Method => "Gibbs";

    public override Chain Begin(double?[] start, RandomStream random, long burnIn)
    {
        double[] row = new double[model.Layout.Width];
        foreach ((int i, Conditional conditional) in conditionals.Index())
        {
            Interval range = conditional.Range;
            row[i] = start[i] ?? conditional.Guess();
            if (!range.Contains(row[i]))
            {
                throw ExactSimException.Invalid(
                    $"The density is zero at -Start {model.Variables[i]} = {row[i]}, which is not from {range.Low} to {range.High}. Start within that range.");
            }
        }

        return new Sweeper(Array.ConvertAll(conditionals, conditional => conditional.ForChain()), row, random);
    }

    private sealed class Sweeper(Update[] updates, double[] row, RandomStream random) : Chain(row, random)
    {
        public override void Step()
        {
            for (int i = 0; i < updates.Length; i++)
            {
                Row[i] = updates[i](Row, ref Random);
            }
        }
    }
}
