using ExactSim.Tables;

namespace ExactSim.Credit;

/// <summary>One of the numbers that describe a name.</summary>
internal sealed class NameField
{
    /// <summary>Far above any real rate, and low enough that products of rates do not overflow.</summary>
    public const double MostRate = 1e12;

    private const double MostExposure = 1e18;

    public static readonly NameField Exposure =
        new(nameof(Exposure), MostExposure, "EAD", "Exposure at default", "Exposure amount", "EAD amount", "Notional", "Notional amount", "Nominal");

    public static readonly NameField Recovery = new(nameof(Recovery), 1, "Recovery rate", "RR");
    public static readonly NameField MeanReversion = new(nameof(MeanReversion), MostRate, "kappa", "κ", "Mean reversion speed", "Reversion speed");
    public static readonly NameField LongRunIntensity = new(nameof(LongRunIntensity), MostRate, "theta", "θ", "Long-term intensity", "Long-run mean");
    public static readonly NameField Volatility = new(nameof(Volatility), MostRate, "sigma", "σ", "Vol");

    public static readonly NameField Intensity =
        new(nameof(Intensity), MostRate, "Initial intensity", "Default intensity", "Hazard rate", "Hazard", "lambda", "λ", "lambda0", "X0");

    public static readonly NameField FactorLoading = new(nameof(FactorLoading), MostRate, "Loading");
    public static readonly NameField Lgd = new("LGD", 1, "Loss given default", "LGD rate");
    public static readonly NameField Pd = new("PD", 1, "Probability of default", "Default probability", "Prob default", "Default prob");
    public static readonly NameField FactorShare = new(nameof(FactorShare), 1);

    /// <summary>The numbers that a portfolio holds.</summary>
    public static readonly NameField[] Held = [Exposure, Recovery, MeanReversion, LongRunIntensity, Volatility, Intensity, FactorLoading];

    /// <summary>Those, and the ones from which they can be worked out.</summary>
    public static readonly NameField[] All = [.. Held, Lgd, Pd, FactorShare];

    static NameField()
    {
        foreach ((int position, NameField field) in All.Index())
        {
            field.Position = position;
        }
    }

    private NameField(string name, double most, params string[] otherNames)
    {
        Name = name;
        Most = most;
        Keys = [Table.Key(name), .. otherNames.Select(Table.Key)];
    }

    /// <summary>The name of its column and its parameter.</summary>
    public string Name { get; }

    /// <summary>That name and the trade's others, as they are compared, in order of preference.</summary>
    public string[] Keys { get; }

    /// <summary>Its place in <see cref="All"/>.</summary>
    public int Position { get; private set; }

    public double Most { get; }

    public bool IsFraction => Most == 1;

    /// <summary>Its value where none is given and none follows from another.</summary>
    public double Default => this == Exposure || this == Lgd ? 1 : 0;

    /// <summary>What is wrong with a value that must lie from 0 to a limit, or null.</summary>
    public static FormattableString? Fault(double value, double most)
    {
        if (value < 0)
        {
            return $"{value} is negative. Give 0 or more.";
        }

        return value <= most ? null : (FormattableString)$"{value} is not within the limit of {most:0e0}. Check its unit.";
    }

    public bool IsCalled(string name) => Keys.Contains(Table.Key(name));

    /// <summary>What is wrong with a value of this field, or null.</summary>
    public FormattableString? Fault(double value) => IsFraction && value > 1
        ? $"{value} is above 1. Give a fraction, such as 0.4; in a file, write 40%, or put (%) after the column's name."
        : Fault(value, Most);
}
