using ExactSim.Randomness;

namespace ExactSim.Inference.Chains;

/// <summary>A way to move a Markov chain. It is immutable; all that changes is in its <see cref="Chain"/>s.</summary>
internal abstract class Kernel
{
    public abstract string Method { get; }

    public virtual long DefaultBurnIn => 1000;

    /// <summary>How many proposals an iteration accepts or rejects.</summary>
    public virtual int ProposalsInStep => 1;

    /// <summary>Checks what can be checked only at a point where the density is positive, once a run.</summary>
    public virtual void Check(double[] start)
    {
    }

    /// <summary>A chain at its start, where the kernel chooses each value that is not given.</summary>
    public abstract Chain Begin(double?[] start, RandomStream random, long burnIn);
}

/// <summary>One chain, which one thread at a time moves.</summary>
internal abstract class Chain(double[] row, RandomStream random)
{
    private RandomStream random = random;

    /// <summary>The variables, and after them the other places of the model's layout.</summary>
    public double[] Row { get; protected set; } = row;

    /// <summary>The proposals rejected since burn-in.</summary>
    public long Rejections { get; protected set; }

    /// <summary>A point that was proposed after burn-in, and at which the density had no value.</summary>
    public double[]? Undefined { get; protected set; }

    /// <summary>A warning of states that the chain was found unable to reach.</summary>
    public string? Doubt { get; protected set; }

    protected ref RandomStream Random => ref random;

    /// <summary>An iteration of burn-in, during which the chain may tune itself.</summary>
    public virtual void Warm(long iteration) => Step();

    /// <summary>An iteration that leaves the target's law unchanged.</summary>
    public abstract void Step();
}
