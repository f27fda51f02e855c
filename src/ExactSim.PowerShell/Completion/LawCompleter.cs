using System.Collections;
using System.Management.Automation;
using System.Management.Automation.Language;

namespace ExactSim.PowerShell.Completion;

/// <summary>Completes a law's name to its signature, in quotes. The names of its parameters are there to be typed over, or given with -Parameter.</summary>
internal sealed class LawCompleter : IArgumentCompleter
{
    // A test holds this list to the laws and signatures that the catalog reads.
    private static readonly string[] Signatures =
    [
        "Bernoulli(p)", "Beta(a, b)", "Binomial(n, p)", "Categorical(p1, p2)", "ChiSquared(df)", "DoubleExponential(pUp, rateUp, rateDown)", "Exponential(rate)",
        "F(df1, df2)", "Gamma(shape, rate)", "InverseGaussian(mean, shape)", "Laplace(location, scale)", "LogNormal(mu, sigma)", "NoncentralChiSquared(df, lambda)",
        "Normal(mean, sd)", "Pareto(scale, shape)", "Poisson(rate)", "ShiftedPoisson(shift, rate)", "StudentT(df)", "Uniform(low, high)", "Weibull(shape, scale)",
    ];

    public IEnumerable<CompletionResult> CompleteArgument(string commandName, string parameterName, string wordToComplete, CommandAst commandAst, IDictionary fakeBoundParameters) =>
        Suggestions.Starting(wordToComplete, Signatures);
}
