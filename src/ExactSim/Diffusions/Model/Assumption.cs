namespace ExactSim.Diffusions;

/// <summary>An answer that was proved, or else Unknown.</summary>
public enum Answer
{
    /// <summary>Neither could be proved.</summary>
    Unknown,

    /// <summary>It holds.</summary>
    Yes,

    /// <summary>It fails.</summary>
    No,
}

/// <summary>Something that a method needs of a problem.</summary>
/// <param name="Method">The method.</param>
/// <param name="Name">What it needs.</param>
/// <param name="Holds">Whether the problem has it.</param>
/// <param name="Detail">The bounds that were found, or the cause of the failure.</param>
public sealed record Assumption(string Method, string Name, Answer Holds, string Detail)
{
    /// <summary>The method, the assumption and the answer.</summary>
    public override string ToString() => $"{Method}: {Name}: {Holds}";
}
