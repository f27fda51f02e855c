namespace ExactSim.Diffusions;

/// <summary>A place at which a problem is not smooth, and what happens there.</summary>
/// <param name="Variable">x or t.</param>
/// <param name="Place">Its value there.</param>
/// <param name="Term">The parameters whose formulas make it special.</param>
/// <param name="Kind">Jump, Kink, Wall, Zero, Limit or Fault.</param>
/// <param name="Effect">What happens to a path there.</param>
public sealed record SpecialPoint(string Variable, double Place, string Term, string Kind, string Effect)
{
    /// <summary>All of it, in one line.</summary>
    public override string ToString() => FormattableString.Invariant($"{Variable} = {Place:G6}: {Kind} ({Term}): {Effect}");
}
