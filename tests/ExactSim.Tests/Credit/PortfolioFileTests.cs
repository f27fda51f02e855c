using ExactSim.Credit;
using static ExactSim.Tests.Credit.Portfolios;

namespace ExactSim.Tests.Credit;

public class PortfolioFileTests
{
    private const string Names = Header + "A,1500,0.4,1,0.02,0.1,0.02,0\nB,1,0,0.5,0.03,0,0.01,0\n";

    [Theory]
    [InlineData("Our book\n\nvolatility;Sector;NAME;Mean Reversion;long-run intensity;Exposure;Recovery;Intensity\n0,1;Oil;A;1;2%;1.500;40%;\n;;;\n0;Gas;B;0,5;3%;;;0,01\n", "to;FROM;jump\nb;a;0,25\nA;B;0\n")]
    [InlineData(Names, "From\\To\tB\tA\nB\t9\t\nA\t25%\t0\n")]
    [InlineData(Names, "Contagion,,\n,A,B\nA,,0.25\nB,,\n")]
    [InlineData(Names, "B,A,Name,Remarks\n0.25,0,A,large\n0,0,B,\n")]
    public void EveryLayoutGivesTheSamePortfolio(string names, string contagion) => Assert.Equal(Read(Names, "From,To,Jump\nA,B,0.25\n").Fingerprint, Read(names, contagion).Fingerprint);

    [Theory]
    [InlineData("Name,MeanReversion,LongRunIntensity\nA,1,1\n", null, "f.csv, line 1", "no column Volatility")]
    [InlineData(Header, null, "line 1", "no rows")]
    [InlineData(Names + "\nC,1,0,,1,1,1,1\n", null, "line 5, column 4 (MeanReversion)", "empty")]
    [InlineData(Names + ",1,0,1,1,1,1,1\n", null, "line 4, column 1 (Name)", "empty")]
    [InlineData(Names + "a,1,0,1,1,1,1,1\n", null, "line 4, column 1 (Name)", "duplicate of the name on line 2")]
    [InlineData(Names + "C,1,0,1,-0.1,1,1,1\n", null, "line 4, column 5 (LongRunIntensity)", "negative")]
    [InlineData(Names + "C,1,40,1,1,1,1,1\n", null, "line 4, column 3 (Recovery)", "above 1")]
    [InlineData(Names + "Total,1501,0.4,1.5,0.05,0.1,0.03,0\n", null, "line 4", "totals")]
    [InlineData(Names, "From,To,Jump\nA,B,1\nB,C,1\n", "line 3, column 2 (To)", "unknown name")]
    [InlineData(Names, "From,To,Jump\nA,B,1\nB,A,1\nA,B,2\n", "line 4, column 3 (Jump)", "duplicate")]
    [InlineData(Names, "From,To,Size\nA,B,1\n", "line 1", "no column Jump")]
    [InlineData(Names, ",A,B\nA,0,1\nB,-1,0\n", "line 3, column 2 (A)", "negative")]
    [InlineData(Names, ",A,C\nA,0,1\nB,1,0\n", "line 1: in column 3", "unknown name")]
    [InlineData(Names, ",A,B\nA,0,1\n", "line 1", "not square")]
    [InlineData(Names, "X,Y\n1,2\n", "From, To and Jump", "square")]
    public void FaultsAreNamedWithTheirPlace(string names, string contagion, string place, string cause) => Agree.Refused(() => Read(names, contagion), place, cause);

    [Fact]
    public void NumbersMayBeNames() =>
        Assert.Equal([0.5], Read(Header + "1,1,0,1,1,1,1,0\n2,1,0,1,1,1,1,0\nTotal,1,0,1,1,1,1,0\n", ";1;2\n1;0;0,5\n2;0;0\n").Jump);

    [Fact]
    public void ADefaultThatMayNotBeMeantIsReported()
    {
        List<string> warnings = [];
        CreditPortfolio portfolio = Read("Name,Recovery rate,Exposure,MeanReversion,LongRunIntensity,Volatility\nA,0.4,,1,0.02,0\n", warn: warnings.Add);
        Assert.Equal((1, 0, 0.02), (portfolio.Exposure[0], portfolio.Recovery[0], portfolio.Intensity[0]));
        Assert.Collection(warnings, empty => Assert.Contains("line 2, column 3", empty, StringComparison.Ordinal), alike => Assert.Contains("'Recovery rate'", alike, StringComparison.Ordinal));
    }
}
