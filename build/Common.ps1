# What the steps of the build share. Each dot-sources this file.
Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
$root = Split-Path $PSScriptRoot

function Invoke-DotNet([string[]] $Argument) {
    dotnet @Argument
    if ($LASTEXITCODE) { throw "dotnet $($Argument[0]) failed with exit code $LASTEXITCODE." }
}

function Reset-Folder([string] $Path) {
    if (Test-Path -LiteralPath $Path) { Remove-Item -LiteralPath $Path -Recurse -Force }
    $null = [IO.Directory]::CreateDirectory($Path)
}

function Get-ModuleVersion([string] $Module) {
    (Import-PowerShellDataFile -LiteralPath (Join-Path $Module 'ExactSim.psd1')).ModuleVersion
}
