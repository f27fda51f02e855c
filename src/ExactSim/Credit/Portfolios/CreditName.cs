namespace ExactSim.Credit;

/// <summary>One name of a portfolio, with the columns from which a portfolio is read.</summary>
public sealed class CreditName
{
    private readonly NameColumns columns;
    private readonly int position;

    internal CreditName(NameColumns columns, int position)
    {
        this.columns = columns;
        this.position = position;
    }

    /// <summary>The name.</summary>
    public string Name => columns.Names[position];

    /// <summary>The amount at risk.</summary>
    public double Exposure => columns[NameField.Exposure][position];

    /// <summary>The fraction of it that is recovered at default.</summary>
    public double Recovery => columns[NameField.Recovery][position];

    /// <summary>The speed at which the name's own intensity reverts.</summary>
    public double MeanReversion => columns[NameField.MeanReversion][position];

    /// <summary>The level to which it reverts.</summary>
    public double LongRunIntensity => columns[NameField.LongRunIntensity][position];

    /// <summary>Its volatility.</summary>
    public double Volatility => columns[NameField.Volatility][position];

    /// <summary>Its value at time 0.</summary>
    public double Intensity => columns[NameField.Intensity][position];

    /// <summary>The loading on the common factor.</summary>
    public double FactorLoading => columns[NameField.FactorLoading][position];

    /// <summary>The name.</summary>
    public override string ToString() => Name;
}
