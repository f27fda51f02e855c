# The $using: variables of the run in tests/reference/run-folder-0.1.0.
$model = New-JumpDiffusionModel -Drift 'a + sin(x)' -Parameter @{ a = 2 } -InitialValue -1 -JumpRate 1 -JumpSize '-z*sin(x)' -JumpMark 'Exponential(1)'
$portfolio = New-CreditPortfolio -Size 2 -MeanReversion 1 -LongRunIntensity 0.2 -Volatility 0.3 -Contagion 0.2
$law = New-Distribution 'Gamma(2, 1)'

# Changes a file of a run folder, and gives it the checksum that docs/cluster.md describes.
function Edit-RunFile([string] $Path, [string] $Pattern, [string] $Replacement) {
    $content = (Get-Content $Path -Raw) -replace '(?s)^.*?"Content": (.*)}\s*$', '$1'
    if ($content -notmatch $Pattern) { throw "$Path has nothing that matches $Pattern." }
    $content = $content -replace $Pattern, $Replacement
    $checksum = [Convert]::ToHexStringLower([Security.Cryptography.SHA256]::HashData([Text.Encoding]::UTF8.GetBytes($content)))
    Set-Content $Path "{`"Sha256`": `"$checksum`", `"Content`": $content}"
}

# Copies a run folder from tests/reference, and gives the arguments that run it again.
# -SameDraws leaves out the passage and the importance estimate, whose draws for a seed are no longer those of 0.1.0.
function Copy-StoredRun([string] $Name, [string] $Destination, [switch] $SameDraws) {
    Copy-Item -LiteralPath (Join-Path $PSScriptRoot '../../reference' $Name) $Destination -Recurse
    if ($SameDraws) {
        Edit-RunFile "$Destination/run.json" 'Invoke-ImportanceSampler .*?@draws' ''
        Edit-RunFile "$Destination/run.json" '@Passage @draws -Summary' '@Passage @draws | Out-Null'
        foreach ($shard in Get-ChildItem "$Destination/shards") {
            Edit-RunFile $shard.FullName ',\s*{[^{}]*"Method": "Importance"[^{}]*}' ''
            Edit-RunFile $shard.FullName '{[^{}]*"Problem": "pfb35efdd7fe3878b"[^{}]*},\s*' ''
        }
    }
    $plan = (Get-Content -LiteralPath "$Destination/run.json" | ConvertFrom-Json).Content
    @{ ScriptBlock = [scriptblock]::Create($plan.Script); Count = $plan.Count; ArgumentList = @{ Level = 1; Horizon = 1 }; WarningAction = 'SilentlyContinue' }
}
