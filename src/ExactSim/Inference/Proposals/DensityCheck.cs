using ExactSim.Formulas;
using ExactSim.Inference.Envelopes;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;

namespace ExactSim.Inference.Proposals;

/// <summary>Finds where a density is negative or has no value, before any draw and at each proposal.</summary>
internal sealed class DensityCheck(FormulaText source, LogForm form)
{
    private const int MaxBoxes = 1500;
    private const string Mend = "Keep x where it is a density, with -Lower and -Upper or with if(condition, density, 0).";

    private readonly Enclosure log = new(form.Log), sign = new(form.Negativity);

    /// <summary>A fault at one point, like that of sin(x)/x at 0, has no weight. Such points are round numbers, and this one is not.</summary>
    public static double OddPointOf(Interval box) => box.Low + (0.381966011250105 * box.Width);

    /// <summary>
    /// Splits, widest first, the boxes on which interval arithmetic cannot rule a fault out, and so finds narrow ones too. Finding none proves
    /// nothing, and only makes the refusal come later: no proposal is ever used at which the density is negative or has no value.
    /// </summary>
    public void Search(Landmarks marks)
    {
        Queue<Interval> open = new(marks.Pieces());
        for (int boxes = 0; boxes < MaxBoxes && open.TryDequeue(out Interval box); boxes++)
        {
            if (log.Over(box).Doubts != Doubts.None || sign.Over(box).Low < 0)
            {
                Refuse(box.IsBounded ? OddPointOf(box) : marks.Cut(box));
                Array.ForEach(marks.Halves(box), open.Enqueue);
            }
        }
    }

    /// <summary>For a proposal at which the logarithm came out infinite or NaN: an error, unless the density there is 0 but for rounding.</summary>
    public double Settle(double x)
    {
        Refuse(x);
        return sign.Over(x).Contains(0) && log.Over(x).High < Enclosure.Endless
            ? double.NegativeInfinity
            : throw ExactSimException.Invalid($"{source} is infinite or overflows at x = {x:G6}. Rewrite it so that it has a value there. {Mend}");
    }

    private void Refuse(double x)
    {
        if (sign.Over(x) is { High: < 0, Doubts: Doubts.None })
        {
            throw ExactSimException.Invalid($"{source} is negative at x = {x:G6}, and a density cannot be. {Mend}");
        }

        if (log.Over(x).Doubts.HasFlag(Doubts.Undefined) && double.IsNaN(new Tape(form.Log).Evaluate(x)))
        {
            throw ExactSimException.Invalid($"{source} has no value at x = {x:G6}, where it takes a root or logarithm of a negative number. {Mend}");
        }
    }
}
