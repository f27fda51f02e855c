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

    /// <summary>A function of u that jumps or has a kink within this range, perhaps twice in quick succession, and is at most 1 in size.</summary>
    public Term Break(double low, double high, bool mayJump)
    {
        double c = Between(low, high);
        double next = Math.Round(c + OneOf(0.03, 0.3), 3);
        Breaks.AddRange([c, next, c + 0.4]);
        return random.Next(mayJump ? 6 : 2) switch
        {
            0 => new($"min(max(u - {c}, 0)/{next - c}, 1)", (u, _) => Math.Min(Math.Max(u - c, 0) / (next - c), 1)),
            1 => new($"exp(-abs(u - {c}))", (u, _) => Math.Exp(-Math.Abs(u - c))),
            2 => new($"sign(u - {c})", (u, _) => Math.Sign(u - c)),
            3 => new($"if({c} < u < {next}, 1, -0.5)", (u, _) => c < u && u < next ? 1 : -0.5),
            4 => new($"(u >= {c})*cos(u)", (u, _) => u >= c ? Math.Cos(u) : 0),
            _ => new($"max(-1, min(1, floor((u - {c})/0.4)))", (u, _) => Math.Clamp(Math.Floor((u - c) / 0.4), -1, 1)),
        };
    }

    /// <summary>A smooth function of u that is typed as 0/0 at a point, and is at most 1 in size.</summary>
    public Term Quotient()
    {
        double c = Between(-0.5, 0.5);
        Term AwayFrom(FormattableString text, Func<double, double> f, double limit) => new(text, (u, _) => Math.Abs(u - c) < 1e-7 ? limit : f(u - c));
        return random.Next(3) switch
        {
            0 => AwayFrom($"sin(3*(u - {c}))/(3*(u - {c}))", d => Math.Sin(3 * d) / (3 * d), 1),
            1 => AwayFrom($"0.1*(u - {c})/(1 - exp(-(u - {c})))", d => 0.1 * d / (1 - Math.Exp(-d)), 0.1),
            _ => AwayFrom($"(1 - cos(u - {c}))/(u - {c})^2", d => 2 * Math.Pow(Math.Sin(d / 2) / d, 2), 0.5),
        };
    }

    /// <summary>A function of t that is constant between its steps, and at most 1 in size.</summary>
    public Term Steps()
    {
        double at = Moment();
        return Chance(0.5)
            ? new($"if(t < {at}, 1, -1)", (_, t) => t < at ? 1 : -1)
            : new($"min(floor({4 / horizon}*t + 0.25), 2) - 1", (_, t) => Math.Min(Math.Floor((4 / horizon * t) + 0.25), 2) - 1);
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
