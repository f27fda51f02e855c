using System.Globalization;
using ExactSim.Formulas;

namespace ExactSim.Distributions;

/// <summary>A law as it was written, with formulas for its arguments.</summary>
/// <param name="Name">The law's name in the catalogue.</param>
/// <param name="Arguments">Its arguments.</param>
/// <param name="Create">Checks values of the arguments, and gives the law that has them.</param>
internal sealed record LawCall(string Name, Expr[] Arguments, Func<double[], Distribution> Create)
{
    public bool IsFixed => Array.TrueForAll(Arguments, argument => argument.IsConstant);

    public bool IsDiscrete => Name is "Bernoulli" or "Binomial" or "Poisson" or "ShiftedPoisson" or "Categorical" or "Geometric" or "NegativeBinomial";

    public LawCall Map(Func<Expr, Expr> change) => this with { Arguments = Array.ConvertAll(Arguments, argument => change(argument)) };

    /// <summary>The law for these values of its arguments' variables.</summary>
    public Distribution At(double[] point) => Create(Array.ConvertAll(Arguments, argument => new Tape(argument).Evaluate(point) + 0.0));

    /// <summary>The law itself, where every argument is a number.</summary>
    public Distribution Fix()
    {
        // Adding 0 turns a negative zero into 0.
        double[] values = Array.ConvertAll(Arguments, argument => argument.Value + 0.0);
        Distribution distribution = Create(values);
        distribution.Expression = $"{Name}({string.Join(", ", values.Select(value => value.ToString(CultureInfo.InvariantCulture)))})";
        return distribution;
    }
}
