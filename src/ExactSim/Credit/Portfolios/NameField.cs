namespace ExactSim.Credit;

/// <summary>One of the numbers that describe a name.</summary>
/// <param name="Position">Its place in <see cref="All"/>.</param>
/// <param name="Name">Its column's name.</param>
/// <param name="Default">Its value where none is given. It is NaN for the intensity, which then is the long-run one, and null if one must be given.</param>
/// <param name="Most">Its limit.</param>
internal sealed record NameField(int Position, string Name, double? Default, double Most = NameField.MostRate)
{
    /// <summary>Far above any real rate, and low enough that products of rates do not overflow.</summary>
    public const double MostRate = 1e12;

    public static readonly NameField Exposure = new(0, nameof(Exposure), 1, 1e18);
    public static readonly NameField Recovery = new(1, nameof(Recovery), 0, 1);
    public static readonly NameField MeanReversion = new(2, nameof(MeanReversion), null);
    public static readonly NameField LongRunIntensity = new(3, nameof(LongRunIntensity), null);
    public static readonly NameField Volatility = new(4, nameof(Volatility), null);
    public static readonly NameField Intensity = new(5, nameof(Intensity), double.NaN);
    public static readonly NameField FactorLoading = new(6, nameof(FactorLoading), 0);

    public static readonly NameField[] All = [Exposure, Recovery, MeanReversion, LongRunIntensity, Volatility, Intensity, FactorLoading];

    public bool IsCalled(string name) => Tables.Table.Key(name) == Tables.Table.Key(Name);

    /// <summary>What is wrong with a value of this field, or null.</summary>
    public FormattableString? Fault(double value) =>
        this == Recovery && value > 1 ? $"{value} is above 1. Give the recovery as a fraction, such as 0.4, or in a file as 40%." : Fault(value, Most);

    /// <summary>What is wrong with a value that must lie from 0 to a limit, or null.</summary>
    public static FormattableString? Fault(double value, double most)
    {
        if (value < 0)
        {
            return $"{value} is negative. Give 0 or more.";
        }

        return value <= most ? null : (FormattableString)$"{value} is not within the limit of {most:0e0}. Check its unit.";
    }
}
