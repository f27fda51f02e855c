<#
.SYNOPSIS
Redoes tables 1 and 2 of Giesecke and Shkolnik on the sample portfolio: bias, variance and speed by step, for TimeScaling and Plain against Exact.

.DESCRIPTION
Each row is one statistic of one run, over one year. Bias is the estimate less the true value, and Margin is the half-width of its 99% interval.
The true probability of no default is the closed form. The true mean number of defaults is estimated by the cascade, from a hundred times -Count
trials, and its error is part of the margin. Rmse is the root mean squared error that one second of trials would have.

.PARAMETER Count
The trials of each run. The paper's table 2 has 1e9.

.PARAMETER Power
The steps are 2 to the minus these powers.

.PARAMETER Seed
The seed of the first run. The others follow it.

.EXAMPLE
./Compare-JamMethod.ps1 -Count 1e5 | Sort-Object Statistic, Method -Stable | Export-Csv tables.csv
#>
[CmdletBinding()]
param(
    [ValidateRange(2, 1e12)]
    [long] $Count = 1e5,

    [ValidateRange(0, 20)]
    [int[]] $Power = 5..10,

    [long] $Seed = 1
)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
if (-not (Get-Module ExactSim)) { Import-Module (Split-Path $PSScriptRoot) }

$common = @{ Portfolio = Import-CreditPortfolio -Sample; Horizon = 1; Confidence = 0.99 }
$cascade = Invoke-JamEstimator @common -Statistic 'defaults' -Method Cascade -Count (100 * $Count) -Seed $Seed
$truths = @{
    'defaults == 0' = @{ Value = $common.Portfolio.NoDefaultProbability(1); Error = 0 }
    'defaults'      = @{ Value = $cascade.Mean; Error = $cascade.StandardError }
}

$runs = @(
    foreach ($method in 'TimeScaling', 'Plain') {
        $Power | ForEach-Object { @{ Method = $method; StepSize = [Math]::Pow(2, -$_) } }
    }
    @{ Method = 'Exact' }
)
foreach ($run in $runs) {
    $clock = [Diagnostics.Stopwatch]::StartNew()
    $estimates = Invoke-JamEstimator @common @run -Statistic 'defaults == 0', 'defaults' -Count $Count -Seed (++$Seed)
    $perSecond = $Count / $clock.Elapsed.TotalSeconds
    foreach ($estimate in $estimates) {
        $truth = $truths[$estimate.Name]
        $bias = $estimate.Mean - $truth.Value
        [pscustomobject]@{
            Statistic       = $estimate.Name
            Method          = $run.Method
            StepSize        = $run['StepSize']
            Bias            = $bias
            Margin          = 2.5758 * [double]::Hypot($estimate.StandardError, $truth.Error)
            Variance        = $estimate.Variance
            TrialsPerSecond = [long]$perSecond
            Rmse            = [Math]::Sqrt($bias * $bias + $estimate.Variance / $perSecond)
        }
    }
}
