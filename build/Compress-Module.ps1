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

# Compress-PSResource takes brackets in a path for wildcards, so it works on a copy.
$scratch = [IO.Directory]::CreateTempSubdirectory()
try {
    $copy = Join-Path $scratch 'ExactSim'
    Copy-Item -LiteralPath $Module -Destination $copy -Recurse
    Compress-PSResource -Path $copy -DestinationPath $scratch
    $scratch.GetFiles('*.nupkg')[0].MoveTo($package, $true)
}
finally {
    $scratch.Delete($true)
}

Write-Host ('Wrote {0} ({1:F1} MB).' -f $package, ((Get-Item -LiteralPath $package).Length / 1MB))
