<#
.SYNOPSIS
Redoes tables 1 and 2 and figure 2 of Giesecke and Shkolnik on the sample portfolio: bias, variance and speed by step, for TimeScaling and Plain against Exact.

.DESCRIPTION
Each row is one statistic of one run, over one year. Bias is the estimate less the true value, and Margin is the half-width of its 99% interval.
The true probability of no default is the closed form. The true mean number of defaults is estimated by the cascade, from a hundred times -Count
trials, and its error is part of the margin. Rmse is the root mean squared error that one second of trials would have.

The default steps are the paper's. They take some minutes, and need millions of trials before a bias shows. With -Plot the defaults are
-Power (1..5) and -Count 2e4, which take some seconds.

.PARAMETER Count
The trials of each run. The paper's table 2 has 1e9.

.PARAMETER Power
The steps are 2 to the minus these powers.

.PARAMETER Seed
The seed of the first run. The others follow it.

.PARAMETER Budget
Seconds for each run, which then makes the trials that fit in them, in place of -Count. The paper's table 1 has 4096.

.PARAMETER Plot
An .svg or .html file for figure 2, error against time. As in the paper, a step h has a point for 4/h^2 trials, whose error and time are worked out
from the bias, variance and speed that were measured. Exact has a point for each of those counts.

.PARAMETER Statistic
The statistic that -Plot draws. The paper's is the probability of no default, but here time-scaling's bias shows in the number of defaults.

.EXAMPLE
./Compare-JamMethod.ps1 -Count 1e5 | Sort-Object Statistic, Method -Stable | Export-Csv tables.csv

.EXAMPLE
./Compare-JamMethod.ps1 -Plot figure-2.svg | Format-Table
#>
[CmdletBinding()]
param(
    [ValidateRange(2, 1e12)]
    [long] $Count = 1e5,

    [ValidateRange(0, 20)]
    [int[]] $Power = 5..10,

    [long] $Seed = 1,

    [ValidateRange(1e-3, 1e6)]
    [double] $Budget,

    [ValidatePattern('\.(svg|html?)$', ErrorMessage = "'{0}' must end in .svg or .html, which chooses the format.")]
    [string] $Plot,

    [ValidateSet('defaults == 0', 'defaults')]
    [string] $Statistic = 'defaults == 0'
)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
if (-not (Get-Module ExactSim)) { Import-Module (Split-Path $PSScriptRoot) }

if ($Plot -and -not $PSBoundParameters.ContainsKey('Count')) { $Count = 2e4 }
if ($Plot -and -not $PSBoundParameters.ContainsKey('Power')) { $Power = 1..5 }

$common = @{ Portfolio = Import-CreditPortfolio -Sample; Horizon = 1; Confidence = 0.99 }
$cascade = Invoke-JamEstimator @common -Statistic 'defaults' -Method Cascade -Count (100 * $Count) -Seed $Seed
$truths = @{
    'defaults == 0' = @{ Value = $common.Portfolio.NoDefaultProbability(1); Error = 0 }
    'defaults'      = @{ Value = $cascade.Mean; Error = $cascade.StandardError }
}

function Measure-Run([hashtable] $Run, [long] $Trials, [long] $RunSeed) {
    $clock = [Diagnostics.Stopwatch]::StartNew()
    $estimates = Invoke-JamEstimator @common @Run -Statistic 'defaults == 0', 'defaults' -Count $Trials -Seed $RunSeed
    @{ Estimates = $estimates; Seconds = $clock.Elapsed.TotalSeconds }
}

# Doubles a pilot until it is long enough to give the pace.
function Get-AffordableCount([hashtable] $Run) {
    for ($trials = 16; ($seconds = (Measure-Run $Run $trials 0 3>$null).Seconds) -lt [Math]::Min($Budget / 8, 1); $trials *= 2) { }
    [Math]::Max(2, [long]($trials * $Budget / $seconds))
}

# A measured bias has its own variance, which would add to its square on average.
function Get-ErrorPoint([psobject] $Row, [double] $Trials) {
    $squaredBias = $Row.StepSize ? [Math]::Max(0.0, $Row.Bias * $Row.Bias - [Math]::Pow($Row.Margin / $normalQuantile, 2)) : 0
    [pscustomobject]@{ Method = $Row.Method; Seconds = $Trials / $Row.TrialsPerSecond; Rmse = [Math]::Sqrt($squaredBias + $Row.Variance / $Trials) }
}

$normalQuantile = 2.5758
$runs = @(
    foreach ($method in 'TimeScaling', 'Plain') {
        $Power | ForEach-Object { @{ Method = $method; StepSize = [Math]::Pow(2, -$_) } }
    }
    @{ Method = 'Exact' }
)
$rows = [Collections.Generic.List[psobject]]::new()
foreach ($run in $runs) {
    # A method's first call loads its code, which is no part of its pace.
    $null = Measure-Run $run 2 0 3>$null
    $trials = $Budget ? (Get-AffordableCount $run) : $Count
    $timed = Measure-Run $run $trials (++$Seed)
    $perSecond = $trials / $timed.Seconds
    foreach ($estimate in $timed.Estimates) {
        $truth = $truths[$estimate.Name]
        $bias = $estimate.Mean - $truth.Value
        $rows.Add([pscustomobject]@{
                Statistic       = $estimate.Name
                Method          = $run.Method
                StepSize        = $run['StepSize']
                Bias            = $bias
                Margin          = $normalQuantile * [double]::Hypot($estimate.StandardError, $truth.Error)
                Variance        = $estimate.Variance
                TrialsPerSecond = [long][Math]::Ceiling($perSecond)
                Rmse            = [Math]::Sqrt($bias * $bias + $estimate.Variance / $perSecond)
                Trials          = $trials
            })
        $rows[-1]
    }
}

if ($Plot) {
    $drawn = $rows | Where-Object Statistic -EQ $Statistic
    $coarse = $drawn | Where-Object { $_.StepSize -and $_.Trials -lt 4 / ($_.StepSize * $_.StepSize) } | Select-Object -First 1
    if ($coarse) { Write-Warning "From step $($coarse.StepSize) on, the bias is measured less closely than the error that is drawn. Raise -Count." }
    $points = foreach ($row in $drawn) {
        foreach ($step in $row.StepSize ?? $Power.ForEach{ [Math]::Pow(2, -$_) }) { Get-ErrorPoint $row (4 / ($step * $step)) }
    }
    $labels = @{ Title = "Error against time: $Statistic"; XLabel = 'Seconds'; YLabel = 'Root mean squared error' }
    $points | Export-SamplePlot $Plot -Kind Line -Property Seconds, Rmse -GroupBy Method -LogX -LogY @labels
}
