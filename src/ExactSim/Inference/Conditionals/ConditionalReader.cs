using ExactSim.Formulas;
using ExactSim.Inference.Targets;

namespace ExactSim.Inference.Conditionals;

/// <summary>Tells the ways of writing a full conditional apart.</summary>
internal static class ConditionalReader
{
    public static Conditional Read(Site site) => ChainModel.Head(site.Source)?.ToUpperInvariant() switch
    {
        "INVERSECDF" => new InverseConditional(site),
        "DENSITY" => ByFormula(site, LogForm.Of, (within, form) => new DensityConditional(within, form)),
        "LOGDENSITY" => ByFormula(site, LogForm.FromLog, (within, form) => new DensityConditional(within, form)),
        "MASS" => ByFormula(site, LogForm.Of, (within, form) => new MassConditional(within, form)),
        "LOGMASS" => ByFormula(site, LogForm.FromLog, (within, form) => new MassConditional(within, form)),
        var head when InnerCall.FirstLaw(site.Source) is not null || (head is not null && Builtins.Find(head) is null) =>
            new LawConditional(site, site.Model.ParseLaw(site.Source)),
        _ => throw ExactSimException.Invalid(
            $"{site.Source} is not a conditional.",
            $"Write a law such as Normal(mean, sd), or InverseCdf(formula in u), Density(formula, low, high) or Mass(formula, low, high)."),
    };

    private static Conditional ByFormula(Site site, Func<Expr, LogForm> read, Func<Site, LogForm, Conditional> create) =>
        site.Model.ParseArguments(site.Source) switch
        {
            [var formula] => create(site, read(formula)),
            [var formula, var low, var high] => create(site.Within(low, high), read(formula)),
            var arguments => throw ExactSimException.Invalid(
                $"{site.Source} has {arguments.Length} arguments. Give a formula in {site.Name}, alone or with the two ends of its range."),
        };
}
