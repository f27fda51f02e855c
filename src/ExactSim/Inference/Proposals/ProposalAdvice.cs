using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Inference.Envelopes;
using ExactSim.Inference.Targets;
using ExactSim.Numerics;

namespace ExactSim.Inference.Proposals;

/// <summary>Finds a proposal to recommend for a density that its own does not cover. A law is named only once it is certified to cover it.</summary>
internal static class ProposalAdvice
{
    /// <summary>Laws with ever heavier tails, and ever stronger poles at 0 and 1.</summary>
    private static readonly string[] Heavy = ["Beta(0.5, 0.5)", "StudentT(1)", "F(1, 1)", "Beta(0.1, 0.1)", "StudentT(0.2)", "F(0.2, 0.2)"];

    /// <summary>The mend, as a sentence. It states the range, which another proposal would otherwise widen.</summary>
    public static FormattableString For(LogForm density, Interval range, CancellationToken cancellation)
    {
        string[] candidates = range.IsBounded ? [FormattableString.Invariant($"Uniform({range.Low}, {range.High})"), .. Heavy] : Heavy;
        if (Array.Find(candidates, law => Covers(law, density, range, cancellation)) is not { } found)
        {
            return $"None of the usual laws covers it. Keep x away from there with -Lower and -Upper, or use Invoke-MetropolisHastings, which needs no cover.";
        }

        string lower = double.IsFinite(range.Low) ? FormattableString.Invariant($" -Lower {range.Low}") : "";
        string upper = double.IsFinite(range.High) ? FormattableString.Invariant($" -Upper {range.High}") : "";
        return $"Give -Proposal '{found}'{lower}{upper}, which covers it.";
    }

    private static bool Covers(string text, LogForm density, Interval range, CancellationToken cancellation)
    {
        LawCall call = LawCatalog.Read(new FormulaText("Proposal", text), new Scope([]));
        Distribution law = call.Fix();
        if (!law.Range.Contains(range.Low) || !law.Range.Contains(range.High))
        {
            return false;
        }

        Expr ratio = density.LogOver(call.LogDensity(Expr.Variable(0))!);
        return !new Supremum(ratio, ProposalLaw.Landmarks(law, range), cancellation, tolerance: Enclosure.Endless).Top.IsUnbounded;
    }
}
