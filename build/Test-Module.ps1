<#
.SYNOPSIS
Builds the module, and runs the linter, xunit and Pester. It prints each stage's time, and the last line is "N passed, N failed".
#>
param(
    [Parameter(Mandatory)] [string] $Module,
    [switch] $Quick
)

. "$PSScriptRoot/Common.ps1"
$solution = Join-Path $root 'ExactSim.PowerShell.sln'
$results = Join-Path $root 'artifacts/test-results'
$began = Get-Date
$seconds = [ordered]@{}
$tally = @{ Passed = 0; Failed = 0 }

function Invoke-Stage([string] $Name, [scriptblock] $Work) {
    Write-Host "${Name}:"
    $seconds[$Name] = (Measure-Command { & $Work | Out-Host }).TotalSeconds
}

function Start-Xunit([string] $Target, [string[]] $Filter) {
    Reset-Folder $results
    $options = '-c', 'Release', '--no-build', '--nologo', '--logger', 'trx', '--results-directory', $results, '--disable-build-servers'
    $start = [Diagnostics.ProcessStartInfo]::new('dotnet', [string[]](@('test', $Target) + $options + $Filter))
    $start.RedirectStandardOutput = $true
    $process = [Diagnostics.Process]::Start($start)
    @{ Process = $process; Log = $process.StandardOutput.ReadToEndAsync(); Began = Get-Date }
}

function Wait-Xunit([hashtable] $Run) {
    Write-Host 'xunit:'
    while (-not $Run.Process.WaitForExit(200)) { }
    $seconds[$Quick ? 'xunit' : 'xunit, beside the last two'] = ($Run.Process.ExitTime - $Run.Began).TotalSeconds
    Write-Host $Run.Log.Result
    $counters = foreach ($file in Get-ChildItem -LiteralPath $results -Filter *.trx) {
        ([xml](Get-Content -LiteralPath $file -Raw)).TestRun.ResultSummary.Counters
    }
    $tally.Passed += ($counters | Measure-Object passed -Sum).Sum
    $tally.Failed += [Math]::Max([int][bool]$Run.Process.ExitCode, ($counters | Measure-Object failed -Sum).Sum)
}

function Test-Format {
    dotnet format $solution --verify-no-changes --no-restore
    $tally.Failed += [int][bool]$LASTEXITCODE

    # dotnet format has no rule for the length of a line.
    $long = Get-ChildItem -LiteralPath $root -Recurse -File -Include *.cs, *.ps1, *.psm1, *.psd1 |
        Where-Object { -not $_.FullName.StartsWith((Join-Path $root 'artifacts')) } |
        Select-String -Pattern '^.{161}'
    $long | ForEach-Object { Write-Host "$($_.Path)($($_.LineNumber)): the line passes 160 columns." }
    $tally.Failed += [int][bool]$long
}

function Test-WithPester {
    $restored = dotnet msbuild (Join-Path $root 'tests/ExactSim.PowerShell.Tests') -getProperty:NuGetPackageRoot -getProperty:PesterVersion | ConvertFrom-Json
    Import-Module (Join-Path $restored.Properties.NuGetPackageRoot 'pester' $restored.Properties.PesterVersion 'tools/Pester.psd1') -Global
    $pester = Invoke-Pester -Path ([WildcardPattern]::Escape((Join-Path $root 'tests/Pester'))) -PassThru
    $tally.Passed += $pester.PassedCount
    $tally.Failed += [Math]::Max([int]($pester.Result -ne 'Passed'), $pester.FailedCount)
}

$quietly = '-c', 'Release', '-v', 'quiet', '--nologo', '-nodeReuse:false'
if ($Quick) {
    $core = Join-Path $root 'tests/ExactSim.Tests'
    Invoke-Stage 'Build' { Invoke-DotNet (@('build', $core, '-p:RunAnalyzers=false') + $quietly) }
    Wait-Xunit (Start-Xunit $core '--filter', 'Speed!=Slow')
}
else {
    Invoke-Stage 'Module' { & "$PSScriptRoot/Build-Module.ps1" -Destination $Module }
    Invoke-Stage 'Build with the analyzers' { Invoke-DotNet (@('build', $solution) + $quietly) }

    # The format check and Pester leave a core idle.
    $xunit = Start-Xunit $solution @()
    Invoke-Stage 'Format' { Test-Format }
    Invoke-Stage 'Pester' { Test-WithPester }
    Wait-Xunit $xunit
}

$seconds['In all'] = ((Get-Date) - $began).TotalSeconds
$seconds.GetEnumerator() | ForEach-Object { Write-Host ('{0,5:F0} s  {1}' -f $_.Value, $_.Key) }
Write-Host "$($tally.Passed) passed, $($tally.Failed) failed"
exit [int][bool]$tally.Failed
