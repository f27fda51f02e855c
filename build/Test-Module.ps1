<#
.SYNOPSIS
Runs the linter, xunit and Pester. The last line is "N passed, N failed".
#>
. "$PSScriptRoot/Common.ps1"
$solution = Join-Path $root 'ExactSim.PowerShell.sln'
Invoke-DotNet 'build', $solution, '-c', 'Release', '-v', 'quiet', '--nologo', '-nodeReuse:false'

# xunit runs beside the format check and Pester, which leave a core idle.
$results = Join-Path $root 'artifacts/test-results'
Reset-Folder $results
$start = [Diagnostics.ProcessStartInfo]::new('dotnet', [string[]]('test', $solution, '-c', 'Release', '--no-build', '--nologo', '--logger', 'trx', '--results-directory', $results, '--disable-build-servers'))
$start.RedirectStandardOutput = $true
$xunit = [Diagnostics.Process]::Start($start)
$log = $xunit.StandardOutput.ReadToEndAsync()

Write-Host 'Checking the format.'
dotnet format $solution --verify-no-changes --no-restore
$passed, $failed = 0, [int][bool]$LASTEXITCODE

$restored = dotnet msbuild (Join-Path $root 'tests/ExactSim.PowerShell.Tests') -getProperty:NuGetPackageRoot -getProperty:PesterVersion | ConvertFrom-Json
Import-Module (Join-Path $restored.Properties.NuGetPackageRoot 'pester' $restored.Properties.PesterVersion 'tools/Pester.psd1')
$pester = Invoke-Pester -Path ([WildcardPattern]::Escape((Join-Path $root 'tests/Pester'))) -PassThru
$passed += $pester.PassedCount
$failed += [Math]::Max([int]($pester.Result -ne 'Passed'), $pester.FailedCount)

Write-Host 'Waiting for xunit.'
while (-not $xunit.WaitForExit(200)) { }
Write-Host $log.Result
$counters = Get-ChildItem -LiteralPath $results -Filter *.trx | ForEach-Object { ([xml](Get-Content -LiteralPath $_ -Raw)).TestRun.ResultSummary.Counters }
$passed += ($counters | Measure-Object passed -Sum).Sum
$failed += [Math]::Max([int][bool]$xunit.ExitCode, ($counters | Measure-Object failed -Sum).Sum)

Write-Host "$passed passed, $failed failed"
exit [int][bool]$failed
