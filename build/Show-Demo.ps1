<#
.SYNOPSIS
Draws exact first passage times of Herrmann and Massin's jump diffusion.
#>
param([Parameter(Mandatory)] [string] $Module)

. "$PSScriptRoot/Common.ps1"
Import-Module $Module
$model = New-JumpDiffusionModel -Drift '2 + sin(x)' -InitialValue -1 -JumpRate 1 -JumpSize '-z*sin(x)' -JumpMark 'Exponential(1)'
"`nHerrmann and Massin's jump diffusion:`n  $model`n`nExact first passage times through level 1, up to time 3:"
$model | Get-FirstPassageTime -Level 1 -Horizon 3 -Count 8 -Seed 1 | Out-String -Width 120

$clock = [Diagnostics.Stopwatch]::StartNew()
$estimates = $model | Get-FirstPassageTime -Level 1 -Horizon 3 -Count 1e7 -Seed 1 -Summary
'Ten million of them, in {0:F1} seconds on {1} cores:' -f $clock.Elapsed.TotalSeconds, [Environment]::ProcessorCount
$estimates | Out-String -Width 120

$known = (Get-Content -LiteralPath (Join-Path $root 'tests/reference/first-passage.json') | ConvertFrom-Json)[0]
"The backward Kolmogorov equation gives a mean time of $($known.MeanTime), and a hit with probability $($known.Probabilities[-1].Probability)."
"To go on in PowerShell 7.6: Import-Module '$Module'"
