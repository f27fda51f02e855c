#Requires -Version 7.6
<#
.SYNOPSIS
Builds, tests, shows and measures ExactSim.

.PARAMETER Task
Build      writes the module to artifacts/ExactSim.
Test       runs the linter, xunit and Pester.
Demo       builds, and draws exact first passage times of Herrmann and Massin's jump diffusion.
Benchmark  prints speed and memory as ratios to peers.
Accuracy   compares every reference case at -Count draws.

.PARAMETER Part
The parts of the benchmark to run; all by default. See docs/performance.md.

.EXAMPLE
dotnet dnx -y PowerShell@7.6.10 ./build.ps1 Test
#>
[CmdletBinding()]
param(
    [ValidateSet('Build', 'Test', 'Demo', 'Benchmark', 'Accuracy')]
    [string] $Task = 'Build',

    [string[]] $Part = @(),

    [long] $Count = 1e8
)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'

$solution = Join-Path $PSScriptRoot 'ExactSim.PowerShell.sln'
$artifacts = Join-Path $PSScriptRoot 'artifacts'
$module = Join-Path $artifacts 'ExactSim'

function Invoke-DotNet([string[]] $Argument) {
    dotnet @Argument
    if ($LASTEXITCODE) { throw "dotnet $($Argument[0]) failed with exit code $LASTEXITCODE." }
}

function Build-Module {
    Write-Host 'Building the module.'
    $staging = Join-Path $artifacts 'build/module'
    $publish = 'publish', (Join-Path $PSScriptRoot 'src/ExactSim.PowerShell'), '-c', 'Release', '-o', $staging, '-v', 'quiet', '--nologo', '--disable-build-servers'
    if (Test-Path -LiteralPath $staging) { Remove-Item -LiteralPath $staging -Recurse }

    # Precompiling for this machine shortens the first call. The module is the same without it, only slower to start.
    dotnet @publish --use-current-runtime --no-self-contained -p:PublishReadyToRun=true
    if ($LASTEXITCODE) {
        Write-Warning 'The build with ReadyToRun failed. Trying without it.'
        Invoke-DotNet $publish
    }

    if (Test-Path -LiteralPath $module) { Remove-Item -LiteralPath $module -Recurse }
    $null = New-Item -ItemType Directory -Path $module
    Get-ChildItem -LiteralPath $staging | Where-Object Extension -NotIn '.pdb', '.json' | Copy-Item -Destination $module -Recurse
    Copy-Item -LiteralPath (Join-Path $PSScriptRoot 'LICENSE') -Destination $module
}

function Test-Module {
    Build-Module
    Invoke-DotNet 'build', $solution, '-c', 'Release', '-v', 'quiet', '--nologo', '--disable-build-servers'

    Write-Host 'Checking the format.'
    dotnet format $solution --verify-no-changes --no-restore
    $passed, $failed = 0, [int][bool]$LASTEXITCODE

    $results = Join-Path $artifacts 'test-results'
    if (Test-Path -LiteralPath $results) { Remove-Item -LiteralPath $results -Recurse }
    dotnet test $solution -c Release --no-build --nologo --logger trx --results-directory $results --disable-build-servers
    $xunitFailed = [int][bool]$LASTEXITCODE
    $counters = Get-ChildItem -LiteralPath $results -Filter *.trx | ForEach-Object { ([xml](Get-Content -LiteralPath $_ -Raw)).TestRun.ResultSummary.Counters }
    $passed += ($counters | Measure-Object passed -Sum).Sum
    $failed += [Math]::Max($xunitFailed, ($counters | Measure-Object failed -Sum).Sum)

    $restored = dotnet msbuild (Join-Path $PSScriptRoot 'tests/ExactSim.PowerShell.Tests') -getProperty:NuGetPackageRoot -getProperty:PesterVersion | ConvertFrom-Json
    Import-Module (Join-Path $restored.Properties.NuGetPackageRoot 'pester' $restored.Properties.PesterVersion 'tools/Pester.psd1')
    $pester = Invoke-Pester -Path ([WildcardPattern]::Escape((Join-Path $PSScriptRoot 'tests/Pester'))) -PassThru
    $passed += $pester.PassedCount
    $failed += [Math]::Max([int]($pester.Result -ne 'Passed'), $pester.FailedCount)

    Write-Host "$passed passed, $failed failed"
    if ($failed) { exit 1 }
}

function Show-Demo {
    Build-Module
    Import-Module $module
    $model = New-JumpDiffusionModel -Drift '2 + sin(x)' -InitialValue -1 -JumpRate 1 -JumpSize '-z*sin(x)' -JumpMark 'Exponential(1)'
    "`nHerrmann and Massin's jump diffusion:`n  $model`n`nExact first passage times through level 1, up to time 3:"
    $model | Get-FirstPassageTime -Level 1 -Horizon 3 -Count 8 -Seed 1 | Out-String -Width 120

    $clock = [Diagnostics.Stopwatch]::StartNew()
    $estimates = $model | Get-FirstPassageTime -Level 1 -Horizon 3 -Count 1e7 -Seed 1 -Summary
    'Ten million of them, in {0:F1} seconds on {1} cores:' -f $clock.Elapsed.TotalSeconds, [Environment]::ProcessorCount
    $estimates | Out-String -Width 120

    $known = (Get-Content -LiteralPath (Join-Path $PSScriptRoot 'tests/reference/first-passage.json') | ConvertFrom-Json)[0]
    "The backward Kolmogorov equation gives a mean time of $($known.MeanTime), and a hit with probability $($known.Probabilities[-1].Probability)."
    "To go on in PowerShell 7.6: Import-Module '$module'"
}

function Invoke-Benchmark([string[]] $Argument) {
    Invoke-DotNet (@('run', '--project', (Join-Path $PSScriptRoot 'tests/ExactSim.Benchmarks'), '-c', 'Release', '--disable-build-servers', '--') + $Argument)
}

switch ($Task) {
    'Build' { Build-Module }
    'Test' { Test-Module }
    'Demo' { Show-Demo }
    'Accuracy' { Invoke-Benchmark 'Accuracy', $Count }
    'Benchmark' {
        $Part = @($Part -split ',')
        Build-Module
        Invoke-Benchmark $Part
        & (Join-Path $PSScriptRoot 'tests/ExactSim.Benchmarks/Measure-Module.ps1') -Module $module -Part $Part
    }
}
