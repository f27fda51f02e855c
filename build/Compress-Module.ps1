<#
.SYNOPSIS
Packs a built module as a .nupkg, ready for Publish-PSResource -NupkgPath.
#>
param(
    [Parameter(Mandatory)] [string] $Module,
    [Parameter(Mandatory)] [string] $Destination
)

. "$PSScriptRoot/Common.ps1"
$package = Join-Path $Destination "ExactSim.$(Get-ModuleVersion $Module).nupkg"
[IO.File]::Delete($package)
Compress-PSResource -Path $Module -DestinationPath $Destination
Write-Host ('Wrote {0} ({1:F1} MB).' -f $package, ((Get-Item -LiteralPath $package).Length / 1MB))
