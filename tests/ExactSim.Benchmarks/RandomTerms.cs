namespace ExactSim.Benchmarks;

/// <summary>Draws the parts of random models, from .NET's own seeded generator.</summary>
internal sealed class RandomTerms(int seed, double horizon)
{
    private readonly Random random = new(seed);

    /// <summary>The places at which the parts drawn so far break.</summary>
    public List<double> Breaks { get; } = [];

    public double Between(double low, double high) => Math.Round(low + ((high - low) * random.NextDouble()), 3);

    public bool Chance(double probability) => random.NextDouble() < probability;

    public T OneOf<T>(params T[] options) => options[random.Next(options.Length)];

    /// <summary>A function of u that is continuous, and at most 1 in size.</summary>
    public Term Shape(bool mayKink)
    {
        double k = Between(0.5, 4);
        double c = Between(-1, 1);
        return random.Next(mayKink ? 7 : 5) switch
        {
            0 => new($"sin({k}*u + {c})", (u, _) => Math.Sin((k * u) + c)),
            1 => new($"tanh({k}*(u - {c}))", (u, _) => Math.Tanh(k * (u - c))),
            2 => new($"exp(-{k}*(u - {c})^2)", (u, _) => Math.Exp(-k * (u - c) * (u - c))),
            3 => new($"1/(1 + {k}*u^2)", (u, _) => 1 / (1 + (k * u * u))),
            4 => new($"u/sqrt({k} + u^2)", (u, _) => u / Math.Sqrt(k + (u * u))),
            5 => new($"min(abs(u - {c}), 1)", (u, _) => Math.Min(Math.Abs(u - c), 1)),
            _ => new($"if(u > {c}, tanh(u - {c}), 0)", (u, _) => u > c ? Math.Tanh(u - c) : 0),
        };
    }

    /// <summary>A function of t that is at most 1 in size.</summary>
    public Term Season(bool mayBreak)
    {
        double k = Between(0.5, 6);
        double at = Moment();
        return random.Next(mayBreak ? 5 : 3) switch
        {
            0 => new($"sin({k}*t)", (_, t) => Math.Sin(k * t)),
            1 => new($"exp(-{k}*t)", (_, t) => Math.Exp(-k * t)),
            2 => new($"t/(1 + t)", (_, t) => t / (1 + t)),
            3 => new($"if(t < {at}, 1, -0.5)", (_, t) => t < at ? 1 : -0.5),
            _ => new($"min(t/{at}, 1)", (_, t) => Math.Min(t / at, 1)),
        };
    }

    /// <summary>A smooth function of both that is no product, and at most 1 in size.</summary>
    public Term Wave()
    {
        double k = Between(0.5, 2.5);
        double speed = Between(-3, 3);
        return Chance(0.5)
            ? new($"sin({k}*u - {speed}*t)", (u, t) => Math.Sin((k * u) - (speed * t)))
            : new($"tanh({k}*(u - {speed / 4}*t))", (u, t) => Math.Tanh(k * (u - (speed / 4 * t))));
    }

    private double Moment() => horizon * random.Next(1, 16) / 16;
}
