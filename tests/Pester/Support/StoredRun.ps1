# The $using: variables of the run in tests/reference/run-folder-0.1.0.
$model = New-JumpDiffusionModel -Drift 'a + sin(x)' -Parameter @{ a = 2 } -InitialValue -1 -JumpRate 1 -JumpSize '-z*sin(x)' -JumpMark 'Exponential(1)'
$portfolio = New-CreditPortfolio -Size 2 -MeanReversion 1 -LongRunIntensity 0.2 -Volatility 0.3 -Contagion 0.2
$law = New-Distribution 'Gamma(2, 1)'

# Copies a run folder from tests/reference, and gives the arguments that run it again.
function Copy-StoredRun([string] $Name, [string] $Destination) {
    Copy-Item -LiteralPath (Join-Path $PSScriptRoot '../../reference' $Name) $Destination -Recurse
    $plan = (Get-Content -LiteralPath "$Destination/run.json" | ConvertFrom-Json).Content
    @{ ScriptBlock = [scriptblock]::Create($plan.Script); Count = $plan.Count; ArgumentList = @{ Level = 1; Horizon = 1 }; WarningAction = 'SilentlyContinue' }
}
