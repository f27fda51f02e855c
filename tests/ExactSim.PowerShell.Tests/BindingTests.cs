using System.Management.Automation;
using ExactSim.Diffusions;
using ExactSim.Statistics;

namespace ExactSim.PowerShell.Tests;

public sealed class BindingTests : IDisposable
{
    private readonly Session session = new();

    public void Dispose() => session.Dispose();

    [Theory]
    [InlineData("-Level 1 -Count 2.5", "Count", "not a whole number")]
    [InlineData("-Level 1 -Count '1,000'", "Count", "comma")]
    [InlineData("-Level 1 -Count 0", "Count", "at least 1")]
    [InlineData("-Level 1 -Count 1e30", "Count", "64 bits")]
    [InlineData("-Level 1 -Seed ''", "Seed", "not a number")]
    [InlineData("-Level 1 -Skip -1", "Skip", "0 or more")]
    [InlineData("-Level 1 -ThrottleLimit 0", "ThrottleLimit", "from 1")]
    [InlineData("-Level 1 -Confidence 95", "Confidence", "0.95")]
    [InlineData("-Level 1 -Horizon '0,25'", "Horizon", "with a point")]
    [InlineData("-Level 1 -Horizon 0,25", "Horizon", "with a point")]
    [InlineData("-Level 1 -Horizon ([double]::NaN)", "Horizon", "not a finite number")]
    [InlineData("-Level 1 -Horizon $null", "Horizon", "$null")]
    [InlineData("-Level 1 -MaxStep 0", "MaxStep", "at least 1")]
    [InlineData("-Level '0,25'", "Level", "as in 0.25")]
    [InlineData("-Level 0,25", "Level", "with a point")]
    [InlineData("-Level ([double]::NaN)", "Level", "not a finite number")]
    [InlineData("-Level { $t + 1 }", "Level", "'t + 1'")]
    [InlineData("-Level 1 -AsArray -Summary", "AsArray", "Give one")]
    [InlineData("-Level 1 -OutFile env:draws", "OutFile", "file system")]
    public void BadArgumentsAreNamed(string arguments, string parameter, string mend)
    {
        string message = session.Fail($"$model | Get-FirstPassageTime {arguments}").Exception.Message;
        Assert.Contains(parameter, message, StringComparison.Ordinal);
        Assert.Contains(mend, message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("New-JumpDiffusionModel -Drift a -Parameter @{ a = '0,25' }", ErrorCategory.InvalidArgument)]
    [InlineData("New-JumpDiffusionModel -Drift 'sign(x - t)' | Get-FirstPassageTime -Level 1 -Horizon 1", ErrorCategory.InvalidOperation)]
    [InlineData("$model | Get-FirstPassageTime -Level 1 -Count 1e11 -AsArray", ErrorCategory.LimitsExceeded)]
    public void RefusalsHaveCategories(string script, ErrorCategory category) =>
        Assert.Equal(category, session.Fail(script).CategoryInfo.Category);

    [Fact]
    public void WholeNumbersKeepAll64Bits()
    {
        const string Draws = "-Seed 9223372036854775807 -Skip '9007199254740993' -Count '1e2'";
        var estimate = (Estimate)session.Run($"$model | Get-FirstPassageTime -Level 1 {Draws} -Summary")[0];
        Assert.Equal((long.MaxValue, 9007199254740993, 100), (estimate.Seed, estimate.Skip, estimate.Count));
    }

    [Fact]
    public void TheCultureChangesNothing()
    {
        const string Draw = "New-JumpDiffusionModel -Drift 0.5 -InitialValue '0.25'"
            + " | Get-FirstPassageTime -Level 1.5 -Seed 1 -Count 5 -OutFile a.csv; Get-Content a.csv";
        Assert.Equal(session.Run(Draw), session.Run($"[cultureinfo]::CurrentCulture = 'de-DE'; {Draw}"));
    }

    [Theory]
    [InlineData("$m | Export-Clixml m.xml; Import-Clixml m.xml")]
    [InlineData("[Management.Automation.PSSerializer]::Deserialize([Management.Automation.PSSerializer]::Serialize($m, 1))")]
    [InlineData("$m | ConvertTo-Json | ConvertFrom-Json")]
    public void ModelsRebuildThemselves(string trip)
    {
        session.Run("$m = New-JumpDiffusionModel -Drift 'a - x' -InitialValue 0.1 -JumpRate b -JumpMark 'Normal(0, b)' -Parameter @{ a = 1/3; b = 2 }");
        const string Draw = " | Get-FirstPassageTime -Level 'a + 1' -Horizon 1 -Seed 1 -Count 20";
        Assert.Equal(session.Run("$m" + Draw).Cast<FirstPassage>(), session.Run(trip + Draw).Cast<FirstPassage>());
    }
}
