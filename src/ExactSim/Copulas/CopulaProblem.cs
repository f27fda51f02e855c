using ExactSim.Copulas.Generators;
using ExactSim.Distributions;
using ExactSim.Formulas;
using ExactSim.Sampling;
using ExactSim.Statistics;

namespace ExactSim.Copulas;

/// <summary>A copula and its margins, as a user gives them.</summary>
internal sealed record CopulaProblem(CopulaFamily Family)
{
    /// <summary>How far from 1 the diagonal may be, and the least repair of fitted correlations that earns a warning.</summary>
    private const double DiagonalRounding = 1e-12, LeastChange = 1e-9;

    public const int MostDimensions = 100_000;
    public const double DefaultFreedom = 4;

    /// <summary>By default, what the data, a matrix or the margins show; or else 2.</summary>
    public int? Dimension { get; init; }

    public double? Theta { get; init; }

    /// <summary>A matrix, or one entry for all pairs.</summary>
    public double[,]? Correlation { get; init; }

    /// <summary>A matrix, or one entry for all pairs.</summary>
    public double[,]? KendallTau { get; init; }

    public double? DegreesOfFreedom { get; init; }

    /// <summary>That of the family <see cref="CopulaFamily.Archimedean"/>: a formula in t.</summary>
    public string? Generator { get; init; }

    /// <summary>The generator's named constants.</summary>
    public IEnumerable<KeyValuePair<string, double>>? Constants { get; init; }

    /// <summary>Gives the names, the empirical margins, and every parameter that is not given.</summary>
    public IReadOnlyList<SampleColumn>? Data { get; init; }

    /// <summary>One law for each variable, or one for all. Null in the list means the empirical law.</summary>
    public IReadOnlyList<Distribution?>? Margins { get; init; }

    /// <summary>Receives what the user should know to read the result.</summary>
    public Action<FormattableString>? Warn { get; init; }

    private FormulaText GeneratorText => new(nameof(Generator), Generator!);

    // What decides a generator's draws, for the fingerprint.
    private object[]? GeneratorIdentity => Generator is null ? null :
    [
        Generator,
        .. (Constants ?? []).Select(pair => FormattableString.Invariant($"{pair.Key.ToUpperInvariant()}={pair.Value}")).Order(StringComparer.Ordinal),
    ];

    /// <summary>The generator as a formula in variable 0. Its constant theta may come from <see cref="Theta"/>.</summary>
    public Expr ReadGenerator()
    {
        bool hasTheta = Constants?.Any(pair => pair.Key.Equals(nameof(Theta), StringComparison.OrdinalIgnoreCase)) == true;
        if (Theta is not { } theta)
        {
            return Parser.Parse(GeneratorText, ConstantTable.ScopeOf(["t"], Constants));
        }

        Expr formula = hasTheta
            ? throw ExactSimException.Invalid($"-Theta and -Parameter both give theta. Leave one out.")
            : Parser.Parse(GeneratorText, ConstantTable.ScopeOf(["t", "theta"], Constants));
        return formula.DependsOn(Expr.Variable(1))
            ? Parser.Parse(GeneratorText, new Scope(["t"], [.. Constants ?? [], new("theta", theta)]))
            : throw ExactSimException.Invalid($"{GeneratorText} has no theta for -Theta to set. Write theta in the formula, or leave -Theta out.");
    }

    /// <summary>The variables' names.</summary>
    public string[] Names()
    {
        if (Data is null)
        {
            return [.. Enumerable.Range(1, CheckedDimension()).Select(i => $"X{i}")];
        }

        if (Data.Any(column => column.Name.Equals("Index", StringComparison.OrdinalIgnoreCase)))
        {
            throw ExactSimException.Invalid(
                $"A column of -Data is called Index, which is the name of the draws' numbers. Rename it, or choose the others with -Property.");
        }

        return [.. Data.Select(column => column.Name)];
    }

    /// <summary>Checks the parameters, and fits those that are left to the data.</summary>
    public Copula Fit(CancellationToken cancellation = default)
    {
        int dimension = CheckedDimension(), given = (Theta is null ? 0 : 1) + (Correlation is null ? 0 : 1) + (KendallTau is null ? 0 : 1);
        if (Generator is not null)
        {
            return FromGenerator(dimension, cancellation);
        }

        bool isElliptical = Family is CopulaFamily.Gaussian or CopulaFamily.StudentT;
        if (given > 1 || (given == 0 && Data is null) || (isElliptical ? Theta is not null : Correlation is not null))
        {
            throw ExactSimException.Invalid(
                $"The {Family} copula takes its dependence from one of {(isElliptical ? "-Correlation" : "-Theta")} and -KendallTau, or else from -Data.",
                $"Give one of them.");
        }

        if (DegreesOfFreedom is not null && Family != CopulaFamily.StudentT)
        {
            throw ExactSimException.Invalid($"The {Family} copula has no -DegreesOfFreedom. Leave it out, or use -Family StudentT.");
        }

        return isElliptical ? FitElliptical(dimension, cancellation) : FitArchimedean(dimension, cancellation);
    }

    /// <summary>Joins a copula from <see cref="Fit"/> to the margins.</summary>
    public Simulation<VectorVariate<double>, double> Prepare(Copula copula)
    {
        // Variables of one law share its tables.
        Dictionary<string, Margin> named = [];
        Margin Choose(int i) => Margins?[Margins.Count == 1 ? 0 : i] switch
        {
            { Expression: "Uniform(0, 1)" } => Margin.Uniform,
            { } law => named.TryGetValue(law.Expression, out Margin? known) ? known : named[law.Expression] = Margin.Of(law),
            _ when Data is not null => Margin.Empirical(Data[i]),
            _ => Margins is null
                ? Margin.Uniform
                : throw ExactSimException.Invalid($"-Margin Empirical needs -Data. Give some, or name a law such as 'Normal(0, 1)'."),
        };

        CopulaDescription shape = copula.Description;
        Margin[] margins = [.. Enumerable.Range(0, shape.Dimension).Select(Choose)];
        return new CopulaSampler(copula, margins, Names())
            .Named(Family, shape.Theta, shape.Correlation ?? GeneratorIdentity, shape.DegreesOfFreedom, margins.Select(margin => margin.Identity));
    }

    private static double[,] Correlations(double[,] matrix, string parameter, bool areTaus)
    {
        double[,] correlation = new double[matrix.GetLength(0), matrix.GetLength(1)];
        for (int i = 0; i < matrix.GetLength(0); i++)
        {
            for (int j = 0; j < matrix.GetLength(1); j++)
            {
                double entry = matrix[i, j];
                bool isDiagonal = i == j && matrix.Length > 1;
                correlation[i, j] = isDiagonal ? (Math.Abs(entry - 1) <= DiagonalRounding ? 1 : throw Refuse("1, as on all of the diagonal"))
                    : entry is >= -1 and <= 1 ? (areTaus ? EllipticalCopula.CorrelationOf(entry) : entry)
                    : throw Refuse("from -1 to 1");

                ExactSimException Refuse(string range) =>
                    ExactSimException.Invalid($"-{parameter} is {entry}{(matrix.Length > 1 ? $" in row {i + 1}, column {j + 1}" : "")}, but must be {range}.");
            }
        }

        return correlation;
    }

    private GeneratorCopula FromGenerator(int dimension, CancellationToken cancellation)
    {
        string? other = Family != CopulaFamily.Archimedean ? nameof(Family)
            : KendallTau is not null ? nameof(KendallTau)
            : Correlation is not null ? nameof(Correlation)
            : DegreesOfFreedom is not null ? nameof(DegreesOfFreedom)
            : null;
        if (other is not null)
        {
            throw ExactSimException.Invalid($"-Generator sets all of the dependence, so leave -{other} out. -Describe shows the tau that it gives.");
        }

        return dimension == 2
            ? new GeneratorCopula(new GeneratorReader(GeneratorText, Warn, cancellation).Read(ReadGenerator()), Theta)
            : throw ExactSimException.Invalid($"-Generator joins 2 variables, not {dimension}. For more, use -Family Clayton, Gumbel or Frank.");
    }

    private ArchimedeanCopula FitArchimedean(int dimension, CancellationToken cancellation)
    {
        if (Theta is { } theta)
        {
            return ArchimedeanCopula.Create(Family, dimension, theta, isTau: false, "-Theta");
        }

        if (KendallTau is null)
        {
            double tau = CopulaFit.MeanTau(CopulaFit.Taus(Data!, cancellation));
            return ArchimedeanCopula.Create(Family, dimension, tau, isTau: true, "Kendall's tau of -Data");
        }

        if (KendallTau.Length != 1)
        {
            throw ExactSimException.Invalid(
                $"The {Family} copula has one tau for all pairs. Give -KendallTau one number, or use -Family Gaussian or StudentT.");
        }

        return ArchimedeanCopula.Create(Family, dimension, KendallTau[0, 0], isTau: true, "-KendallTau");
    }

    private EllipticalCopula FitElliptical(int dimension, CancellationToken cancellation)
    {
        string parameter = Correlation is not null ? nameof(Correlation) : KendallTau is not null ? nameof(KendallTau) : nameof(Data);
        double[,] correlation = Correlations(Correlation ?? KendallTau ?? CopulaFit.Taus(Data!, cancellation), parameter, areTaus: Correlation is null);
        if (parameter == nameof(Data))
        {
            (correlation, double change) = dimension == 2 ? (new[,] { { correlation[0, 1] } }, 0) : CopulaFit.Consistent(correlation);
            if (change > LeastChange)
            {
                const string Mend = "More rows would settle them.";
                Warn?.Invoke(
                    $"The correlations that the data's pairs give do not form a correlation matrix, so they were changed, by up to {change:G2}. {Mend}");
            }
        }

        var copula = new EllipticalCopula(dimension, correlation, Family == CopulaFamily.Gaussian ? null : DegreesOfFreedom ?? DefaultFreedom, parameter);
        return Family == CopulaFamily.StudentT && DegreesOfFreedom is null && Data is not null
            ? new EllipticalCopula(dimension, correlation, CopulaFit.Freedom(Data, correlation, cancellation), parameter)
            : copula;
    }

    private int CheckedDimension()
    {
        static int? Side(double[,]? matrix) => matrix?.Length > 1 ? matrix.GetLength(0) : null;
        (string Source, int? Size)[] all =
        [
            ("-Dimension", Dimension),
            ("-Data", Data?.Count),
            ("-Correlation", Side(Correlation)),
            ("-KendallTau", Side(KendallTau)),
            ("-Margin", Margins?.Count > 1 ? Margins.Count : null),
        ];
        (string Source, int? Size)[] shown = Array.FindAll(all, one => one.Size is not null);
        (string source, int? size) = shown.FirstOrDefault(("", 2));
        if (size is < 2 or > MostDimensions)
        {
            throw ExactSimException.Invalid(
                $"{source} gives {size} as the number of variables, but a copula joins from 2 to {MostDimensions:N0}. Give a number of columns in that range.");
        }

        return Array.Find(shown, one => one.Size != size) is ({ } other, { } otherSize)
            ? throw ExactSimException.Invalid($"{source} gives {size} variables, but {other} gives {otherSize}. Make them agree.")
            : size!.Value;
    }
}
