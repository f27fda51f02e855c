using ExactSim.Diffusions.Methods.ClosedForm;

namespace ExactSim.Credit.Jam;

/// <summary>A portfolio's processes as arrays for vector loops: a lane for each name, one for the common factor, and empty ones up to a whole vector.</summary>
internal sealed class FactorTable
{
    public FactorTable(CreditPortfolio portfolio, double horizon, ModelFactor? model)
    {
        (Portfolio, Horizon, Model) = (portfolio, horizon, model);
        Processes = new Cir[NameLanes.Padded(Size + 1)];
        Loading = new double[Processes.Length];
        portfolio.Columns[NameField.FactorLoading].CopyTo(Loading, 0);
        for (int name = 0; name < Size; name++)
        {
            Processes[name] = portfolio.Columns.Process(name);
        }

        Processes[Size] = portfolio.Factor.Cir ?? new Cir(0, 0, 0, portfolio.Factor.Model!.InitialValue);
        Kappa = Each(cir => cir.Kappa);
        Variance = Each(cir => cir.Variance);
        Start = Each(cir => cir.Start);
        Shape = Each(cir => cir.Variance > 0 ? 2 * cir.Kappa * cir.Theta / cir.Variance : 0);
        Floor = Each(cir => -new KilledCir(cir with { Sigma = 0 }, 1).LogSurvival(0, horizon) / horizon);
        Floor[Size] = model?.Floor ?? Floor[Size];
        Transitions = Array.ConvertAll(Processes, cir => cir.Variance > 0 ? new CirTransition(cir.Kappa * cir.Theta, -cir.Kappa, cir.Sigma) : null);
        Steady = [.. Enumerable.Range(0, Size + 1).Where(lane => Variance[lane] == 0)];
    }

    public CreditPortfolio Portfolio { get; }

    public double Horizon { get; }

    /// <summary>The number of names, which is also the common factor's lane.</summary>
    public int Size => Portfolio.Size;

    /// <summary>Moves the common factor, if it is not a CIR process.</summary>
    public ModelFactor? Model { get; }

    public Cir[] Processes { get; }

    public double[] Loading { get; }

    public double[] Kappa { get; }

    public double[] Variance { get; }

    public double[] Start { get; }

    /// <summary>D = 2 kappa theta/sigma², which is 1 more than the order of the Bessel function.</summary>
    public double[] Shape { get; }

    /// <summary>The mean up to the horizon of a process that starts at zero.</summary>
    public double[] Floor { get; }

    /// <summary>Null in the lanes that have no volatility.</summary>
    public CirTransition?[] Transitions { get; }

    /// <summary>The lanes that have no volatility.</summary>
    public int[] Steady { get; }

    private double[] Each(Converter<Cir, double> part) => Array.ConvertAll(Processes, part);
}
