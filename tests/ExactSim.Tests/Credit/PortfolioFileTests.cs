using CsCheck;
using ExactSim.Credit;
using ExactSim.Tests.Tables;
using static ExactSim.Tests.Credit.Portfolios;

namespace ExactSim.Tests.Credit;

public class PortfolioFileTests
{
    private const string Names = Header + "A,1500,0.4,1,0.02,0.1,0.02,0\nB,1,0,0.5,0.03,0,0.01,0\n";

    [Theory]
    [InlineData(
        "Our book\n\nvolatility;Sector;NAME;Mean Reversion;long-run intensity;Exposure;Recovery;Intensity\n"
            + "0,1;Oil;A;1;2%;1.500;40%;\n;;;\n0;Gas;B;0,5;3%;;;0,01\n",
        "to;FROM;jump\nb;a;0,25\nA;B;0\n")]
    [InlineData(Names, "From\\To\tB\tA\nB\t9\t\nA\t25%\t0\n")]
    [InlineData(Names, "Contagion,,\n,A,B\nA,,0.25\nB,,\n")]
    [InlineData(Names, "B,A,Name,Remarks\n0.25,0,A,large\n0,0,B,\n")]
    public void EveryLayoutGivesTheSamePortfolio(string names, string contagion) =>
        Assert.Equal(Read(Names, "From,To,Jump\nA,B,0.25\n").Fingerprint, Read(names, contagion).Fingerprint);

    [Theory]
    [InlineData("Name,MeanReversion,LongRunIntensity\nA,1,1\n", null, "f.csv, line 1", "no column Volatility")]
    [InlineData(Header, null, "line 1", "no rows")]
    [InlineData(Names + "\nC,1,0,,1,1,1,1\n", null, "line 5, column 4 (MeanReversion)", "empty")]
    [InlineData(Names + ",1,0,1,1,1,1,1\n", null, "line 4, column 1 (Name)", "empty")]
    [InlineData(Names + "a,1,0,1,1,1,1,1\n", null, "line 4, column 1 (Name)", "duplicate of the name on line 2")]
    [InlineData(Names + "C,1,0,1,-0.1,1,1,1\n", null, "line 4, column 5 (LongRunIntensity)", "negative")]
    [InlineData(Names + "C,1,40,1,1,1,1,1\n", null, "line 4, column 3 (Recovery)", "above 1")]
    [InlineData("Sector,Drawn\nOil,1\n", null, "no column PD", "Name (or Obligor), Exposure (or EAD), Recovery (or LGD)")]
    [InlineData("Name,theta\nA,1\n", null, "no column MeanReversion", "no column Volatility")]
    [InlineData("Obligor,PD\nA,2\n", null, "line 2, column 2 (PD)", "above 1")]
    [InlineData("Obligor,PD\nA,0.1\nA,0.2\n", null, "line 3", "another risk of default")]
    [InlineData(Names, "From,To,Jump\nA,B,1\nB,C,1\n", "line 3, column 2 (To)", "unknown name")]
    [InlineData(Names, "From,To,Jump\nA,B,1\nB,A,1\nA,B,2\n", "line 4, column 3 (Jump)", "duplicate")]
    [InlineData(Names, "From,To,Size\nA,B,1\n", "line 1", "no column Jump")]
    [InlineData(Names, ",A,B\nA,0,1\nB,-1,0\n", "line 3, column 2 (A)", "negative")]
    [InlineData(Names, ",A,C\nA,0,1\nB,1,0\n", "line 1: in column 3", "unknown name")]
    [InlineData(Names, ",A,B\nA,0,1\n", "line 1", "not square")]
    [InlineData(Names, "X,Y\n1,2\n", "From, To and Jump", "square")]
    public void FaultsAreNamedWithTheirPlace(string names, string contagion, string place, string cause) =>
        Agree.Refused(() => Read(names, contagion), place, cause);

    [Fact]
    public void NumbersMayBeNames() =>
        Assert.Equal([0.5], Read(Header + "1,1,0,1,1,1,1,0\n2,1,0,1,1,1,1,0\nTotal,1,0,1,1,1,1,0\n", ";1;2\n1;0;0,5\n2;0;0\n").Jump);

    [Fact]
    public void ADefaultThatMayNotBeMeantIsReported()
    {
        List<string> warnings = [];
        CreditPortfolio portfolio = Read("Name,Salvage,Exposure,MeanReversion,LongRunIntensity,Volatility\nA,0.4,,1,0.02,0\n", warn: warnings.Add);
        Assert.Equal((1, 0, 0.02), (portfolio.Exposure[0], portfolio.Recovery[0], portfolio.Intensity[0]));
        Assert.Collection(
            warnings,
            empty => Assert.Contains("line 2, column 3", empty, StringComparison.Ordinal),
            unread => Assert.Matches("'Salvage'.*Recovery = 0", unread));
    }

    // With no volatility a name defaults within a year with the chance 1 - exp(-theta), which gives the first two values.
    [Theory]
    [InlineData("bank-names.csv", 2, 29_701.99, 0.005)]
    [InlineData("units-and-subtotal.csv", 3, 4.158279, 5e-7)]
    [InlineData("bank-pd.csv", 2, 24_000.02, 1e-8)]
    [InlineData("bank-pd.xlsx", 2, 24_000.02, 1e-8)]
    [InlineData("bank-pd.xls", 2, 24_000.02, 1e-8)]
    public void FilesAsBanksKeepThemGiveTheirExpectedLoss(string file, int size, double loss, double rounding)
    {
        var portfolio = CreditPortfolio.Import(WorkbookTests.Sample(file));
        Assert.Equal(size, portfolio.Size);
        Assert.Equal(loss, portfolio.GetRows().Zip(portfolio.DefaultProbability(1), (name, pd) => pd * name.Exposure * (1 - name.Recovery)).Sum(), rounding);
    }

    [Theory]
    [InlineData("Counterparty,Notional (USD m),Recovery rate,PD (bp)\nA,1.5,0.4,200\nB,0.25,0.55,50\n")]
    [InlineData("Borrower,Exposure at default,Loss given default (%),Probability of default\nA,1500000,60,2%\nB,250000,45,0.5%\n")]
    [InlineData("Obligor,EAD,LGD,PD\n,EUR k,%,%\nA,1500,60,2\nB,250,45,0.5\nTotal,1750,,\n")]
    [InlineData("Obligor,EAD,LGD,PD\n-,EUR k,-,%\nA,1500,0.6,2\nB,250,0.45,0.5\n")]
    [InlineData("Loan,Obligor,EAD,LGD,PD\n1,A,1000000,0.7,0.02\n2,B,250000,0.45,0.005\n3,A,500000,0.4,0.02\n")]
    [InlineData("Obligor,EAD,LGD,PD 5Y,PD 1Y\nA,1500000,0.6,0.1,0.02\nB,250000,0.45,0.03,0.005\n")]
    public void TheTradesNamesAndUnitsGiveTheSamePortfolio(string text) =>
        Assert.Equal(Read("Name,Exposure,Recovery,PD\nA,1500000,0.4,0.02\nB,250000,0.55,0.005\n").Fingerprint, Read(text).Fingerprint);

    [Fact]
    public void ANameDefaultsWithItsPdWhateverItsDynamics() => Property.ForAll(
        Gen.Select(Gen.Double[1e-6, 0.9], Gen.Double[0.05, 3], Gen.Double[0.05, 1], Gen.Double[0, 1], Gen.Double[0.25, 10]),
        200,
        drawn =>
        {
            (double pd, double kappa, double sigma, double share, double horizon) = drawn;
            var terms = new PortfolioTerms
            {
                Shared = new Dictionary<NameField, double>
                {
                    [NameField.Pd] = pd,
                    [NameField.MeanReversion] = kappa,
                    [NameField.Volatility] = sigma,
                    [NameField.FactorShare] = share,
                },
                Factor = new CommonFactor(0.5, 0.04, 0.3, 0.06),
                PdHorizon = horizon,
            };
            NameColumns name = NameColumns.Alike(1, terms);
            double level = name[NameField.LongRunIntensity][0];
            double loading = name[NameField.FactorLoading][0];
            double common = CumulativeHazard(0.5, 0.04 * loading, 0.3 * Math.Sqrt(loading), 0.06 * loading, horizon);
            double hazard = -Math.Log(1 - pd);
            Assert.Equal(hazard, common + CumulativeHazard(kappa, level, sigma, level, horizon), (1e-7 * hazard) + 1e-13);
            Assert.Equal(share * hazard, common, (1e-7 * hazard) + 1e-13);
        });

    // Minus the logarithm of Cox, Ingersoll and Ross's bond price, in its textbook form.
    private static double CumulativeHazard(double kappa, double theta, double sigma, double start, double time)
    {
        double gamma = Math.Sqrt((kappa * kappa) + (2 * sigma * sigma));
        double growth = Math.Exp(gamma * time) - 1;
        double denominator = ((gamma + kappa) * growth) + (2 * gamma);
        double logA = theta == 0 ? 0 : 2 * kappa * theta / (sigma * sigma) * Math.Log(2 * gamma * Math.Exp((gamma + kappa) * time / 2) / denominator);
        return (2 * growth / denominator * start) - logA;
    }
}
