# Wrote run-folder-1, and in run-folder-1.json the single run that it must merge to. For a new format version, run it with that
# number and keep the old folders: they stand for the ones that users have kept. The module's version is set below any release's.
param([Parameter(Mandatory)] [string] $Module, [Parameter(Mandatory)] [int] $FormatVersion)

$ErrorActionPreference = 'Stop'
$copy = Join-Path ([IO.Directory]::CreateTempSubdirectory()) ExactSim
Copy-Item -LiteralPath $Module $copy -Recurse
(Get-Content "$copy/ExactSim.psd1") -replace '(?<=ModuleVersion\s*= ).*', "'0.0.1'" | Set-Content "$copy/ExactSim.psd1"
Import-Module $copy

$shard = {
    param($Passage, $Seed, $Skip, $Count)
    $draws = @{ Seed = $Seed; Skip = $Skip; Count = $Count }
    New-JumpDiffusionModel -Drift '2 + sin(x)' -InitialValue -1 | Get-FirstPassageTime @Passage @draws -Summary
    $portfolio = New-CreditPortfolio -Size 2 -MeanReversion 1 -LongRunIntensity 0.2 -Volatility 0.3 -Contagion 0.2
    $portfolio | Invoke-JamEstimator -Horizon 1 -Statistic defaults @draws
    $portfolio | Measure-PortfolioLoss -Horizon 1 -Distribution @draws
}
$passage, $folder = @{ Level = 1; Horizon = 1 }, (Join-Path $PSScriptRoot "run-folder-$FormatVersion")
$null = Invoke-DistributedSimulation $shard -ArgumentList $passage -Local -Count 3000 -Seed 1 -ShardCount 2 -RunFolder $folder
Remove-Item -LiteralPath "$folder/run.lock"
& $shard $passage 1 0 3000 | ConvertTo-Json | Set-Content -LiteralPath "$folder.json"
