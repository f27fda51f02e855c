using ExactSim.Inference.Proposals;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;
using ExactSim.Randomness;

namespace ExactSim.Inference.Conditionals;

/// <summary>A conditional on the whole numbers of a range, such as a change point's, which weighs each of them.</summary>
internal sealed class MassConditional(Site site, LogForm form) : FormulaConditional(site, form)
{
    private const int MaxValues = 100_000;

    protected override bool IsDiscrete => true;

    public override Update ForChain() => Draw;

    private double Draw(double[] row, ref RandomStream random)
    {
        Interval bounds = Bounds(row);
        double first = Math.Ceiling(bounds.Low), count = Math.Floor(bounds.High) - first + 1;
        if (count is not (>= 1 and <= MaxValues))
        {
            throw Site.Fault(
                row,
                $"runs from {bounds.Low} to {bounds.High}. Give a range that holds from 1 to {MaxValues:N0} whole numbers, as in Mass(formula, 0, 100).");
        }

        Settle(row);
        double[] logs = new double[(int)count];
        for (int i = 0; i < logs.Length; i++)
        {
            logs[i] = LogAt(first + i, row);
        }

        return Array.TrueForAll(logs, double.IsNegativeInfinity) ? throw Zero(row) : first + new WeightedChoice(logs).Pick(ref random);
    }
}
