<#
.SYNOPSIS
Measures what only a new pwsh process can show: the time to the first draw, the first call, and peak memory. It also draws the error against time.
#>
param(
    [Parameter(Mandatory)] [string] $Module,
    [string[]] $Part = @()
)

$ErrorActionPreference = 'Stop'
Import-Module (Join-Path $PSScriptRoot '../NewShell.psm1')

$setup = @"
Import-Module '$($Module -replace "'", "''")'
`$model = New-JumpDiffusionModel -Drift '2 + sin(x)' -InitialValue -1 -JumpRate 1 -JumpSize '-z*sin(x)' -JumpMark 'Exponential(1)'
"@

function Get-Median([double[]] $Value) { ($Value | Sort-Object)[[int][Math]::Floor($Value.Count / 2)] }

if (-not $Part -or 'Start' -in $Part) {
    $laps = foreach ($round in 1..9) {
        [pscustomobject]@{
            Empty = (Measure-Command { Invoke-NewShell 'exit' }).TotalMilliseconds
            First = (Measure-Command { Invoke-NewShell "$setup; `$null = `$model | Get-FirstPassageTime -Level 1 -Horizon 3" }).TotalMilliseconds
        }
    }
    $empty = Get-Median $laps.Empty
    $extra = (Get-Median $laps.First) - $empty
    "`npwsh starts in {0:F0} ms. Import and the first draw add {1:F0} ms: {2:F2} times as much." -f $empty, $extra, ($extra / $empty)
}

if (-not $Part -or 'FirstCall' -in $Part) {
    $call = '$model | Get-FirstPassageTime -Level 1 -Horizon 3 -Count 1e6 -ThrottleLimit 1 -Summary'
    $calls = "; 1..4 | ForEach-Object { (Measure-Command { $call }).Ticks }"
    $laps = foreach ($round in 1..7) {
        $first, $later = [double[]](Invoke-NewShell ($setup + $calls))
        [pscustomobject]@{ First = $first / 1e4; Warm = (Get-Median $later) / 1e4; Ratio = $first / (Get-Median $later) }
    }
    "`nIn a new pwsh, 1e6 draws on one thread take {0:F0} ms at first and {1:F0} ms when warm: {2:F2} times as long." -f
        (Get-Median $laps.First), (Get-Median $laps.Warm), (Get-Median $laps.Ratio)
}

if (-not $Part -or 'Passage' -in $Part) {
    Import-Module $Module
    $picture = Join-Path (Split-Path $Module) 'error-against-time.svg'
    Import-Csv -LiteralPath (Join-Path $Module '../build/bin/ExactSim.Benchmarks/release/error-against-time.csv') |
        Export-SamplePlot $picture -Kind Line -Property Seconds, Error -GroupBy Method -LogX -LogY `
            -Title 'Error of the mean passage time' -YLabel 'Root mean square error'
    "`nThe error against time is drawn in $picture."
}

if (-not $Part -or 'Pipeline' -in $Part) { & "$PSScriptRoot/Measure-Pipeline.ps1" -Module $Module }

if (-not $Part -or 'Memory' -in $Part) {
    "`nPeak working set of a new pwsh, in MB`n{0,-12}{1,10}{2,10}{3,8}" -f 'Form', '1e7', '1e8', 'Ratio'
    $file = Join-Path $Module '../benchmark-draws.csv'
    $forms = [ordered]@{ Summary = '-Summary'; OutFile = "-OutFile '$($file -replace "'", "''")'"; Records = ''; Random = '-Summary' }
    $random = "`$model = New-JumpDiffusionModel -Equation 'dV = (I - V) dt + 0.5 dW; I ~ Normal(1.1, 0.3); V(0) = 0'"
    foreach ($form in $forms.Keys) {
        $peaks = foreach ($count in '1e7', '1e8') {
            $run = "`$model | Get-FirstPassageTime -Level 1 -Horizon 3 -Count $count $($forms[$form]) > `$null"
            if ($form -eq 'Random') { $run = "$random; $run" }
            [double](Invoke-NewShell "$setup; `$ProgressPreference = 'Ignore'; $run; [Diagnostics.Process]::GetCurrentProcess().PeakWorkingSet64") / 1MB
            Remove-Item -LiteralPath $file -ErrorAction Ignore
        }
        '{0,-12}{1,10:F0}{2,10:F0}{3,8:F2}' -f $form, $peaks[0], $peaks[1], ($peaks[1] / $peaks[0])
    }
}
