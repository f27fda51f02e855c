namespace ExactSim.Diffusions;

/// <summary>The ways of drawing a model's paths. All but Euler and Multilevel are exact.</summary>
public enum PathMethod
{
    /// <summary>A closed form where there is one, and otherwise the cell method.</summary>
    Exact,

    /// <summary>Herrmann and Massin's algorithms, for one level, which may move.</summary>
    HerrmannMassin,

    /// <summary>Beskos and Roberts's algorithm, without levels: BR2, which needs the least.</summary>
    BeskosRoberts,

    /// <summary>Algorithm BR1, which needs the drift's integral to be bounded above.</summary>
    BeskosRoberts1,

    /// <summary>Algorithm BR2.</summary>
    BeskosRoberts2,

    /// <summary>The exact algorithm with a Bernoulli factory for its acceptance, without levels.</summary>
    BernoulliFactory,

    /// <summary>Euler's scheme, which is approximate.</summary>
    Euler,

    /// <summary>Giles's multilevel estimator, which is approximate. It gives estimates to a tolerance, and no draws.</summary>
    Multilevel,
}
