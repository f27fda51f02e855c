#Requires -Version 7.6
<#
.SYNOPSIS
Builds, tests, packages, installs, shows and measures ExactSim.

.PARAMETER Task
Build        writes the module, with its help, to artifacts/ExactSim.
Test         runs the linter, xunit and Pester.
TestCluster  builds, and tests distributed runs. See tests/Cluster/Test-Cluster.ps1.
Package      writes artifacts/ExactSim.<version>.nupkg, which runs on any system and processor.
Install      builds, and installs the module for the current user.
Demo         builds, and draws exact first passage times of Herrmann and Massin's jump diffusion.
Benchmark    prints speed and memory as ratios to peers.
Accuracy     compares every reference case at -Count draws, or a tenth as many if it depends on time.

.PARAMETER Part
The parts of the benchmark to run; all by default. See docs/performance.md.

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

    [string[]] $Part = @(),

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

if ($Task -notin 'Package', 'Accuracy') { & "$steps/Build-Module.ps1" -Destination $module }

# pwsh -File passes a list as one string, hence the splits.
switch ($Task) {
    'Test' { & "$steps/Test-Module.ps1"; exit $LASTEXITCODE }
    'TestCluster' { & "$PSScriptRoot/tests/Cluster/Test-Cluster.ps1" -Module $module; exit $LASTEXITCODE }
    'Install' { & "$steps/Install-Module.ps1" -Module $module }
    'Demo' { & "$steps/Show-Demo.ps1" -Module $module }
    'Accuracy' { Invoke-Benchmark 'Accuracy', $Count }
    'Package' {
        $portable = Join-Path $artifacts 'package/ExactSim'
        & "$steps/Build-Module.ps1" -Destination $portable -Portable -Runtime ($Runtime -split ',')
        & "$steps/Compress-Module.ps1" -Module $portable -Destination $artifacts
    }
    'Benchmark' {
        $Part = @($Part -split ',')
        Invoke-Benchmark $Part
        & "$PSScriptRoot/tests/ExactSim.Benchmarks/Measure-Module.ps1" -Module $module -Part $Part
    }
}
