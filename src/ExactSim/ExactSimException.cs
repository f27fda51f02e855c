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

    internal static ExactSimException Invalid(FormattableString message) => new(Refusal.InvalidInput, FormattableString.Invariant(message));

    internal static ExactSimException OutOfReach(FormattableString message) => new(Refusal.OutOfReach, FormattableString.Invariant(message));

    internal static ExactSimException Limit(FormattableString message) => new(Refusal.LimitExceeded, FormattableString.Invariant(message));
}
