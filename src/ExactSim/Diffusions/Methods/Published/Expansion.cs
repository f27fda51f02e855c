using ExactSim.Factories.Algebra;
using ExactSim.Formulas;

namespace ExactSim.Diffusions.Methods.Published;

/// <summary>Multiplies a formula out and collects like terms, so that what a shift cancels is gone before intervals, which cancel nothing, bound it.</summary>
internal static class Expansion
{
    /// <summary>A product with more terms than this is left as it is.</summary>
    private const int MaxTerms = 64;

    public static Expr Of(Expr formula) => TermsOf(formula).ToExpr(term => term.ToExpr());

    /// <summary>The sum of those terms that read this variable.</summary>
    public static Expr PartIn(Expr formula, Expr variable) => TermsOf(formula).ToExpr(term => term.ToExpr() is var own && own.DependsOn(variable) ? own : 0);

    private static TermSum<Monomial> TermsOf(Expr formula) => formula.Fold<TermSum<Monomial>>((e, parts) => TermSum<Monomial>.OfLinear(e, parts) ?? e.Op switch
    {
        Op.Multiply when parts[0].Terms.Length * parts[1].Terms.Length <= MaxTerms => parts[0].Times(parts[1], (a, b) => a.Times(b)),
        Op.Divide => parts[0].Times(new((parts[1].Terms is [var only] ? only : Monomial.Of(e[1])).Raise(-1)), (a, b) => a.Times(b)),
        _ => new(Monomial.Of(e)),
    });
}
