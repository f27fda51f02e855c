<#
.SYNOPSIS
Validates your own simulator of first passage times against ExactSim's exact draws, with Pester 5 or later.

.DESCRIPTION
Copy this file, and put in your simulator and its model. As it stands, it checks a leaky neuron that is simulated
by Euler's scheme with a Brownian bridge correction.

    Invoke-Pester ./Simulator.Tests.ps1 -Output Detailed
    Invoke-Pester -Container (New-PesterContainer -Path ./Simulator.Tests.ps1 -Data @{ Simulator = { Import-Csv ./mine.csv } })

The seeds are fixed, so the outcome does not change from run to run. A right simulator fails each test with a chance of at most -Significance.
#>
param(
    # Gives one row a path: Time, and Hit, which is false if the path had not reached the level by the horizon. Time is then the horizon.
    [scriptblock] $Simulator = {
        param([double] $Level, [double] $Horizon, [int] $Count, [int] $Seed)
        $random = [Random]::new($Seed)
        $step = $Horizon / 100
        foreach ($path in 1..$Count) {
            $x, $hit = 0.0, $false
            for ($k = 0; $k -lt 100 -and -not $hit; $k++) {
                $normal = [Math]::Sqrt(-2 * [Math]::Log(1 - $random.NextDouble())) * [Math]::Cos(2 * [Math]::PI * $random.NextDouble())
                $next = $x + (1 - $x) * $step + [Math]::Sqrt($step) * $normal
                $hit = $random.NextDouble() -lt [Math]::Exp(-2 * ($Level - $x) * ($Level - $next) / $step)
                $x = $next
            }
            [pscustomobject]@{ Time = $hit ? ($k - $random.NextDouble()) * $step : $Horizon; Hit = $hit }
        }
    },

    # The model that it claims to simulate, as the parameters of New-JumpDiffusionModel.
    [hashtable] $Model = @{ Drift = '1 - x'; Volatility = 1; InitialValue = 0 },
    [double] $Level = 1,
    [double] $Horizon = 2,

    # More paths find smaller faults: n of them show an error of about 2.5 / sqrt(n) in the distribution function.
    [int] $Count = 2000,
    [double] $Significance = 0.001
)

BeforeAll {
    $mine = & $Simulator -Level $Level -Horizon $Horizon -Count $Count -Seed 1
    $exact = New-JumpDiffusionModel @Model | Get-FirstPassageTime -Level $Level -Horizon $Horizon -Count 5e4 -Seed 2
}

Describe 'My simulator' {
    It 'has the law of the passage time, by <_>' -ForEach 'KolmogorovSmirnov', 'AndersonDarling' {
        $result = $mine | Test-Sample -Reference $exact -Method $_ -Significance $Significance
        $result.Passed | Should -BeTrue -Because "$result"
    }

    It 'reaches the level as often' {
        $result = $mine | Test-Sample Hit -Reference $exact -Significance $Significance
        $result.Passed | Should -BeTrue -Because "$result"
    }

    It 'has the mean time up to the horizon' {
        $measured = $mine | Measure-Sample -Confidence (1 - $Significance) -WarningAction Ignore
        $known = (New-JumpDiffusionModel @Model | Get-FirstPassageTime -Level $Level -Horizon $Horizon -Count (500 * $measured.Count) -Seed 3 -Summary)[0].Mean
        $known | Should -BeGreaterThan $measured.ConfidenceLow
        $known | Should -BeLessThan $measured.ConfidenceHigh
    }
}
