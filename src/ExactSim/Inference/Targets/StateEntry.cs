using ExactSim.Formulas;
using ExactSim.Numerics;

namespace ExactSim.Inference.Targets;

/// <summary>What a place in a chain's row of numbers holds. Formulas refer to the places as variables.</summary>
internal abstract record StateEntry
{
    /// <summary>A variable of the chain, a value that is proposed for one, or the uniform of an inverse CDF.</summary>
    internal sealed record Free : StateEntry;

    /// <summary>A column's value in the row of data that a sum has reached.</summary>
    internal sealed record Datum(Lazy<double[]> Column) : StateEntry;

    /// <summary>A formula of earlier places, computed once and not for each row of data.</summary>
    internal sealed record Shared(Expr Formula) : StateEntry;

    /// <summary>A formula added up over the rows of data.</summary>
    internal sealed record Total(Expr Term) : StateEntry;

    /// <summary>The logarithm of a series that no formula gives. If it reads a column, it is added up over the rows of data.</summary>
    internal sealed record Series(Hypergeometric Function, Expr Order, Expr Argument) : StateEntry;
}
