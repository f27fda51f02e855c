namespace ExactSim.Formulas;

/// <summary>Greek letters and their names, either of which may stand for the other.</summary>
internal static class Greek
{
    private const string Letters = "αβγδεζηθικλμνξορστυφχψω", Variants = "µϵϑϰϱςϕ", Plain = "μεθκρσφ";

    private static readonly string[] Names =
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron rho sigma tau upsilon phi chi psi omega".Split(' ');

    /// <summary>Whether two names are the same, but for case and for letters that are spelt out.</summary>
    public static bool AreSame(string one, string other) => SpellOut(one).Equals(SpellOut(other), StringComparison.OrdinalIgnoreCase);

    /// <summary>The one spelling of all the names that are the same.</summary>
    public static string SpellOut(string name) => string.Concat(name.ToLowerInvariant().Select(NameOf));

    private static string NameOf(char letter)
    {
        int variant = Variants.IndexOf(letter, StringComparison.Ordinal);
        int place = Letters.IndexOf(variant < 0 ? letter : Plain[variant], StringComparison.Ordinal);
        return place < 0 ? letter.ToString() : Names[place];
    }
}
