using ExactSim.Formulas;

namespace ExactSim.Distributions;

/// <summary>Reads a law as users write it, such as <c>Normal(0, 1)</c>.</summary>
internal static class LawCatalog
{
    private static readonly Law[] Laws =
    [
        new("Normal", ["mean", "sd"], a => new Normal(a.Finite(0), a.Positive(1))),
        new("Exponential", ["rate"], a => new Exponential(a.Positive(0))),
        new("Uniform", ["low", "high"], a => new Uniform(a.Finite(0), a.Check(1, high => high > a.Finite(0), "above low"))),
        new("Laplace", ["location", "scale"], a => new Laplace(a.Finite(0), a.Positive(1))),
        new("Gamma", ["shape", "rate"], a => new Gamma(a.Positive(0), a.Positive(1))),
    ];

    /// <summary>The arguments may be formulas of the scope's constants; the scope must offer no variable.</summary>
    public static Distribution Parse(FormulaText source, Scope scope)
    {
        (Token name, Expr[] arguments) = Parser.ParseCall(source, scope, "Normal(0, 1)");
        Law law = Array.Find(Laws, known => known.Name.Equals(name.Text, StringComparison.OrdinalIgnoreCase)) ?? throw source.Error(
            name.Position,
            $"'{name.Text}' is not a known law. " + (Spelling.Nearest(name.Text, Laws.Select(known => known.Name)) is { } meant
                ? $"Did you mean '{meant}'?"
                : $"The laws are {string.Join(", ", Laws.Select(known => known.Name))}."));
        if (arguments.Length != law.Parameters.Length)
        {
            string mend = arguments.Length > law.Parameters.Length ? ", and decimals with a point" : "";
            throw source.Error(name.Position, $"{law.Name} takes {law.Parameters.Length}, not {arguments.Length}, arguments. Write {law.Name}({string.Join(", ", law.Parameters)}){mend}.");
        }

        return law.Create(new Arguments(source, law, Array.ConvertAll(arguments, argument => argument.Value)));
    }

    private sealed record Law(string Name, string[] Parameters, Func<Arguments, Distribution> Create);

    private sealed record Arguments(FormulaText Source, Law Law, double[] Values)
    {
        public double Finite(int i) => Check(i, _ => true, "a finite number");

        public double Positive(int i) => Check(i, value => value > 0, "above 0");

        public double Check(int i, Func<double, bool> holds, string range) => double.IsFinite(Values[i]) && holds(Values[i])
            ? Values[i]
            : throw ExactSimException.Invalid($"{Source}: {Law.Parameters[i]} is {Values[i]}, but must be {range}.");
    }
}
