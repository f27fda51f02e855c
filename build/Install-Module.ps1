<#
.SYNOPSIS
Installs a built module for the current user, in place of an installed copy of the same version.
#>
param([Parameter(Mandatory)] [string] $Module)

. "$PSScriptRoot/Common.ps1"
$modules = $IsWindows ? (Join-Path ([Environment]::GetFolderPath('MyDocuments')) 'PowerShell/Modules') :
    [Management.Automation.Platform]::SelectProductNameForDirectory('USER_MODULES')
$target = Join-Path $modules 'ExactSim' (Get-ModuleVersion $Module)
$fresh, $old = "$target.new", "$target.old"

# The copy is made beside its place and then swapped in, so that a failure leaves the installed module whole.
Reset-Folder $fresh
try {
    Get-ChildItem -LiteralPath $Module | Copy-Item -Destination $fresh -Recurse
    if (Test-Path -LiteralPath $target) {
        try {
            if (Test-Path -LiteralPath $old) { Remove-Item -LiteralPath $old -Recurse -Force }
            [IO.Directory]::Move($target, $old)
        }
        catch { throw "'$target' cannot be replaced. Close every PowerShell that has imported ExactSim, and try again. $_" }
    }
    [IO.Directory]::Move($fresh, $target)
}
finally {
    Remove-Item -LiteralPath $fresh, $old -Recurse -Force -ErrorAction Ignore
}

Write-Host "Installed ExactSim in '$target'. A new PowerShell 7.6 finds its cmdlets; start with Get-Help about_ExactSim."
