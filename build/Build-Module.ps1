<#
.SYNOPSIS
Compiles the module into a folder, and writes its help.

.DESCRIPTION
Precompiled (ReadyToRun) code shortens the first call, but loads only on the platform that it was made for. By default
every assembly is precompiled for this machine. With -Portable none is, and precompiled copies of the core and its
dependencies go into precompiled/<runtime>, where the loader looks first.
#>
param(
    [Parameter(Mandatory)] [string] $Destination,
    [switch] $Portable,
    [string[]] $Runtime = @()
)

. "$PSScriptRoot/Common.ps1"
$staging = Join-Path $root 'artifacts/build/module'

function Get-PublishArgument([string] $Project) {
    'publish', (Join-Path $root 'src' $Project), '-c', 'Release', '-o', $staging, '-v', 'quiet', '--nologo', '-nodeReuse:false', '-p:RunAnalyzers=false'
}

# The module is the same without precompiled code, only slower to start, so a failure is no error.
function Publish-Precompiled([string] $Project, [string] $Target) {
    Reset-Folder $staging
    $powerShell = [psobject].Assembly.Location
    dotnet @(Get-PublishArgument $Project) $Target --no-self-contained -p:PublishReadyToRun=true "-p:PowerShellAssembly=$powerShell" | Out-Host
    if ($LASTEXITCODE) { Write-Warning "The build with ReadyToRun ($Target) failed. Going on without it." }
    -not $LASTEXITCODE
}

Write-Host 'Building the module.'
if ($Portable -or -not (Publish-Precompiled 'ExactSim.PowerShell' '--use-current-runtime')) {
    Reset-Folder $staging
    Invoke-DotNet (Get-PublishArgument 'ExactSim.PowerShell')
}

Reset-Folder $Destination
Get-ChildItem -LiteralPath $staging | Where-Object Extension -NotIn '.pdb', '.json' | Copy-Item -Destination $Destination -Recurse
Copy-Item -LiteralPath (Join-Path $root 'LICENSE') -Destination $Destination
& "$PSScriptRoot/Write-CmdletHelp.ps1" -Module $Destination
& "$PSScriptRoot/Write-AboutHelp.ps1" -Module $Destination

foreach ($platform in $Runtime) {
    if (Publish-Precompiled 'ExactSim' "--runtime=$platform") {
        $folder = Join-Path $Destination 'precompiled' $platform
        Reset-Folder $folder
        Get-ChildItem -LiteralPath $staging -Filter *.dll | Copy-Item -Destination $folder
    }
}
