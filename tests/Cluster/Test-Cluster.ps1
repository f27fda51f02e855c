#Requires -Version 7.6
<#
.SYNOPSIS
Tests Invoke-DistributedSimulation on a real one-node Slurm and on real SSH remoting, and output files on real mounts.

.DESCRIPTION
Needs Linux, root, and Debian's slurm-wlm, slurmdbd, mariadb-server, munge, openssh-server, openssh-client and iproute2.
The engines run in private network, mount and process namespaces: the only interface is loopback, the system's own services are not touched,
and nothing outlives the script.

.PARAMETER Module
The folder of the built module.

.PARAMETER Check
A wildcard pattern for the checks to run, such as 'Slurm*', 'Files*' or '*overhead*'; all by default. Those of the overhead take six minutes.

.PARAMETER Scratch
Set by the script itself, when it starts again inside the namespaces.
#>
[CmdletBinding()]
param(
    [Parameter(Mandatory)]
    [string] $Module,

    [string] $Check = '*',

    [Parameter(DontShow)]
    [string] $Scratch
)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
Import-Module (Join-Path $PSScriptRoot 'Engines.psm1'), (Join-Path $PSScriptRoot '../NewShell.psm1')
$Module = Convert-Path -LiteralPath $Module

if (-not $Scratch) {
    if (-not $IsLinux -or -not [Environment]::IsPrivilegedProcess) { throw 'The cluster tests need Linux, and root to make namespaces and to run slurmd.' }
    $programs = 'munged', 'mariadbd', 'slurmdbd', 'slurmctld', 'slurmd', 'sbatch', 'sinfo', 'sshd', 'ssh', 'ss', 'unshare'
    $packages = 'slurm-wlm slurmdbd mariadb-server munge openssh-server openssh-client iproute2'
    $lacking = $programs | Where-Object { -not (Get-Command $_ -ErrorAction Ignore) }
    if ($lacking) { throw "Not on PATH: $($lacking -join ', '). Run: apt-get install $packages" }

    # munged wants its socket in a folder that everyone may enter.
    $folder = [IO.Directory]::CreateTempSubdirectory('exactsim-cluster-')
    $folder.UnixFileMode += 'GroupExecute, OtherExecute'
    try {
        # The shell is the namespace's first process: it reaps orphans, and when it ends the kernel ends every process there.
        # Slurm resolves names only on a machine with some address other than 127.0.0.1, hence the second one on loopback.
        $inside = 'ip link set lo up && ip address add 127.0.0.2/8 dev lo && hostname localhost && mount -t tmpfs -o mode=755 tmpfs /run && "$@"; exit $?'
        unshare --net --uts --pid --mount-proc --kill-child /bin/sh -c "$inside" sh @(Get-PowerShellCommand) -NoProfile -NonInteractive `
            -File "$PSCommandPath" -Module "$Module" -Check "$Check" -Scratch $folder.FullName
    }
    finally { $folder.Delete($true) }
    exit $LASTEXITCODE
}

Import-Module $Module
$failed = 0
$passed = 0
try {
    Start-Slurm $Scratch
    $ssh = Start-Ssh $Scratch
    $listening = @(ss -Hlntu).ForEach{ (-split $_)[4] }
    if ($listening -notlike '127.*') { throw "Something listens beyond loopback: $listening" }
    Write-Host "$(sinfo --version) and $(ssh -V 2>&1) listen on $($listening -join ', ')."

    $common = . (Join-Path $PSScriptRoot 'Checks.ps1') -Module $Module -Ssh $ssh
    $groups = [ordered]@{
        Files = . (Join-Path $PSScriptRoot 'FileChecks.ps1')
        Slurm = $common + (. (Join-Path $PSScriptRoot 'SlurmChecks.ps1'))
        SSH   = $common + (. (Join-Path $PSScriptRoot 'SshChecks.ps1'))
    }
    foreach ($engine in $groups.Keys) {
        $checks = $groups[$engine]
        foreach ($name in $checks.Keys.Where{ "$engine $_" -like $Check }) {
            Set-Location -LiteralPath (New-Item -ItemType Directory (Join-Path $Scratch "check$($passed + $failed)"))
            try {
                $note = & $checks[$name]
                Write-Host "ok      $engine $name$(if ($note) { ": $note" })"
                $passed++
            }
            catch {
                Write-Host "FAILED  $engine ${name}: $_`n$($_.ScriptStackTrace)"
                $failed++
            }
            finally {
                Get-PSSession | Remove-PSSession
                scancel --user=root
            }
        }
    }
}
finally { Stop-Engine }

Write-Host "$passed passed, $failed failed"
exit [int]($failed -or -not $passed)
