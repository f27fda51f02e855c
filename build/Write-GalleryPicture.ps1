<#
.SYNOPSIS
Draws the pictures of docs/gallery.md again, by running its examples in docs/images.
#>
param([string] $Module = "$PSScriptRoot/../artifacts/ExactSim")

. "$PSScriptRoot/Common.ps1"
Import-Module $Module
$examples = [regex]::Matches((Get-Content -LiteralPath (Join-Path $root 'docs/gallery.md') -Raw), '(?s)```powershell\r?\n(.*?)```')
Push-Location -LiteralPath (Join-Path $root 'docs/images')
try {
    foreach ($example in $examples) { & ([scriptblock]::Create($example.Groups[1].Value)) }
}
finally {
    Pop-Location
}
