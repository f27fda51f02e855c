namespace ExactSim.Factories;

/// <summary>The schemes that a factory for a formula is made of. Every one is exact.</summary>
public enum FactoryMethod
{
    /// <summary>The cheapest that fits.</summary>
    Auto,

    /// <summary>Proposition 3.4 of Łatuszyński, Kosmidis, Papaspiliopoulos and Roberts.</summary>
    AlternatingSeries,

    /// <summary>exp(-a p), by flipping at the events of a Poisson process.</summary>
    Exponential,

    /// <summary>C p / (1 + C p), and any other ratio of linear functions.</summary>
    Logistic,

    /// <summary>c1 p1 / (c1 p1 + c2 p2).</summary>
    TwoCoin,

    /// <summary>p^r.</summary>
    Power,

    /// <summary>One half, from pairs of flips.</summary>
    VonNeumann,

    /// <summary>A polynomial in Bernstein's form.</summary>
    Polynomial,

    /// <summary>A ratio of polynomials in Bernstein's form.</summary>
    Rational,

    /// <summary>A power series with no negative coefficient.</summary>
    Series,

    /// <summary>C p for C above 1, by Huber (2016).</summary>
    Huber,

    /// <summary>min(2p, 1 - 2 eps), by the envelopes of Nacu and Peres (2005); and exp(-a p) by nesting those, at a vast cost.</summary>
    NacuPeres,

    /// <summary>Algorithm 4, on envelopes that come from certified bounds on derivatives.</summary>
    Envelope,
}
