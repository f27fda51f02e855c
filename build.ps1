#Requires -Version 7.6
<#
.SYNOPSIS
Builds, tests, packages, installs, shows and measures ExactSim.

.PARAMETER Task
Build        writes the module, with its help, to artifacts/ExactSim.
Test         runs the linter, xunit and Pester, and prints each stage's time.
TestCluster  builds, and tests distributed runs. See tests/Cluster/Test-Cluster.ps1.
Package      writes artifacts/ExactSim.<version>.nupkg, which runs on any system and processor.
Install      builds, and installs the module for the current user.
Demo         builds, and draws exact first passage times of Herrmann and Massin's jump diffusion.
Benchmark    prints speed and memory as ratios to peers.
Accuracy     compares the reference cases and hundreds of random models with values that ExactSim did not produce.

.PARAMETER Quick
Makes Test take about a minute: it leaves out the linter, Pester and the tests marked Slow.

.PARAMETER Part
The parts of Benchmark or Accuracy to run; all by default. See docs/performance.md.

.PARAMETER Baseline
The folder of an earlier build of the module. Benchmark then compares its draws and its speed with this one's.

.PARAMETER Count
The number of draws for Accuracy.

.PARAMETER Runtime
The platforms, such as win-x64 and osx-arm64, for which Package adds precompiled code; this machine's by default. See docs/install.md.

.EXAMPLE
dotnet dnx -y PowerShell@7.6.10 ./build.ps1 Test
#>
[CmdletBinding()]
param(
    [ValidateSet('Build', 'Test', 'TestCluster', 'Package', 'Install', 'Demo', 'Benchmark', 'Accuracy')]
    [string] $Task = 'Build',

    [switch] $Quick,

    [string[]] $Part = @(),

    [string] $Baseline,

    [long] $Count = 1e8,

    [string[]] $Runtime = [Runtime.InteropServices.RuntimeInformation]::RuntimeIdentifier
)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'

$artifacts = Join-Path $PSScriptRoot 'artifacts'
$module = Join-Path $artifacts 'ExactSim'
$steps = Join-Path $PSScriptRoot 'build'
. "$steps/Common.ps1"

function Invoke-Benchmark([string[]] $Argument) {
    Invoke-DotNet (@('run', '--project', (Join-Path $PSScriptRoot 'tests/ExactSim.Benchmarks'), '-c', 'Release', '--') + $Argument)
}

if ($Task -notin 'Test', 'Package', 'Accuracy' -and -not $Baseline) { & "$steps/Build-Module.ps1" -Destination $module }

# pwsh -File passes a list as one string, hence the splits.
$Part = @($Part -split ',')
switch ($Task) {
    'Test' { & "$steps/Test-Module.ps1" -Module $module -Quick:$Quick; exit $LASTEXITCODE }
    'TestCluster' { & "$PSScriptRoot/tests/Cluster/Test-Cluster.ps1" -Module $module; exit $LASTEXITCODE }
    'Install' { & "$steps/Install-Module.ps1" -Module $module }
    'Demo' { & "$steps/Show-Demo.ps1" -Module $module }
    'Accuracy' { Invoke-Benchmark (@('Accuracy', $Count) + $Part) }
    'Package' {
        $portable = Join-Path $artifacts 'package/ExactSim'
        & "$steps/Build-Module.ps1" -Destination $portable -Portable -Runtime ($Runtime -split ',')
        & "$steps/Compress-Module.ps1" -Module $portable -Destination $artifacts
    }
    'Benchmark' {
        if ($Baseline) { return Invoke-Benchmark 'Baseline', (Convert-Path -LiteralPath $Baseline) }
        Invoke-Benchmark $Part
        & "$PSScriptRoot/tests/ExactSim.Benchmarks/Measure-Module.ps1" -Module $module -Part $Part
    }
}
