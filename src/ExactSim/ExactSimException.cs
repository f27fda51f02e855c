namespace ExactSim;

/// <summary>Why ExactSim refused or ended a run.</summary>
public enum Refusal
{
    /// <summary>An argument is malformed or out of range.</summary>
    InvalidInput,

    /// <summary>The problem is well formed, but the method cannot sample it exactly.</summary>
    OutOfReach,

    /// <summary>A documented limit or a work budget was passed.</summary>
    LimitExceeded,

    /// <summary>A distributed run lacks some of its shards, so it has no result yet.</summary>
    Incomplete,
}

/// <summary>A refusal. The message names the parameter at fault, as the cmdlets spell it, and the mend.</summary>
public sealed class ExactSimException : Exception
{
    /// <summary>Creates a refusal.</summary>
    public ExactSimException(Refusal reason, string message)
        : base(message) => Reason = reason;

    /// <summary>The kind of refusal.</summary>
    public Refusal Reason { get; }

    internal static ExactSimException Invalid(params FormattableString[] message) => new(Refusal.InvalidInput, Join(message));

    internal static ExactSimException OutOfReach(params FormattableString[] message) => new(Refusal.OutOfReach, Join(message));

    internal static ExactSimException Limit(params FormattableString[] message) => new(Refusal.LimitExceeded, Join(message));

    /// <summary>The parts of a message, such as the fault and then its mend, with a space between them and numbers as formulas write them.</summary>
    internal static string Join(params FormattableString[] parts) => string.Join(' ', parts.Select(FormattableString.Invariant));
}
