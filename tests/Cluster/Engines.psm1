# Starts a one-node Slurm and an SSH server from a scratch folder, with throwaway keys. Test-Cluster.ps1 runs it in private namespaces.

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
$PSNativeCommandUseErrorActionPreference = $true
Import-Module (Join-Path $PSScriptRoot '../NewShell.psm1')

$daemons = [Collections.Generic.List[Diagnostics.Process]]::new()

function Wait-Until([string] $What, [scriptblock] $Condition, [int] $Seconds = 180) {
    $clock = [Diagnostics.Stopwatch]::StartNew()
    while (-not (& $Condition)) {
        if ($clock.Elapsed.TotalSeconds -gt $Seconds) { throw "Waited $Seconds seconds for $What." }
        Start-Sleep -Milliseconds 200
    }
}

function Start-Daemon([string] $Scratch, [string] $Program, [string[]] $Argument, [scriptblock] $IsReady) {
    $log = Join-Path $Scratch "$Program.log"
    $path = (Get-Command $Program -CommandType Application)[0].Source
    $daemon = [Diagnostics.Process]::Start('/bin/sh', [string[]](@('-c', 'exec "$@" >"$0" 2>&1', $log, $path) + $Argument))
    $daemons.Add($daemon)
    try { Wait-Until "$Program to start" { $daemon.HasExited -or (& $IsReady) } -Seconds 60 } catch { $daemon.Kill() }
    if ($daemon.WaitForExit(100)) { throw "$Program did not start:`n$(Get-Content -LiteralPath $log -Tail 15 | Out-String)" }
}

# Slurm enforces limits on a user's jobs only with its accounting daemon, which needs a database.
function Start-Accounting([string] $Scratch, [string] $MungeSocket) {
    $database = '--no-defaults', '--user=root', "--datadir=$Scratch/database", '--innodb-log-file-size=8M'
    $null = mariadb-install-db @database --auth-root-authentication-method=normal --skip-test-db 2>&1
    $server = '--bind-address=127.0.0.1', '--port=3306', "--socket=$Scratch/database.socket"
    Start-Daemon $Scratch mariadbd ($database + $server) { ss -Hltn 'sport = 3306' }

    # slurmdbd looks for this file beside slurm.conf, and refuses one that others may read.
    Set-Content -LiteralPath "$Scratch/slurmdbd.conf" @"
DbdHost=localhost
DbdAddr=127.0.0.1
SlurmUser=root
AuthInfo=socket=$MungeSocket
PidFile=$Scratch/slurmdbd.pid
CommunicationParameters=NoInAddrAny
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
"@
    [IO.File]::SetUnixFileMode("$Scratch/slurmdbd.conf", 'UserRead, UserWrite')
    Start-Daemon $Scratch slurmdbd '-D' { ss -Hltn 'sport = 6819' }
    $null = sacctmgr --immediate add cluster exactsim
}

function Start-Slurm([string] $Scratch) {
    $socket = "$Scratch/munge.socket"
    mungekey --create --keyfile "$Scratch/munge.key"
    $munge = '--foreground', "--socket=$socket", "--key-file=$Scratch/munge.key", "--pid-file=$Scratch/munged.pid", "--seed-file=$Scratch/munged.seed"
    Start-Daemon $Scratch munged $munge { Test-Path -LiteralPath $socket }

    # The scheduler's timings are Slurm's defaults. Arrays are kept small, so that a run can have more shards than tasks.
    $env:SLURM_CONF = "$Scratch/slurm.conf"
    $null = New-Item -ItemType Directory "$Scratch/state", "$Scratch/spool"
    Set-Content -LiteralPath $env:SLURM_CONF @"
ClusterName=exactsim
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$socket
StateSaveLocation=$Scratch/state
SlurmdSpoolDir=$Scratch/spool
SlurmctldPidFile=$Scratch/slurmctld.pid
SlurmdPidFile=$Scratch/slurmd.pid
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePass=$socket
AccountingStorageEnforce=limits
MaxArraySize=6
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=test Nodes=localhost Default=YES State=UP
PartitionName=short Nodes=localhost MaxTime=10 State=UP
"@
    Start-Accounting $Scratch $socket
    Start-Daemon $Scratch slurmctld '-D' { ss -Hltn 'sport = 6817' }
    Start-Daemon $Scratch slurmd '-D', '-N', 'localhost' { (sinfo --noheader --format=%t) -eq 'idle' }
}

# Returns the arguments with which New-PSSession reaches the server.
function Start-Ssh([string] $Scratch) {
    'host', 'user' | ForEach-Object { ssh-keygen -q -t ed25519 -N '' -f "$Scratch/$_.key" }
    Set-Content -LiteralPath "$Scratch/known_hosts" "[127.0.0.1]:2222 $(Get-Content -LiteralPath "$Scratch/host.key.pub")"
    Set-Content -LiteralPath "$Scratch/sshd.conf" @"
ListenAddress 127.0.0.1:2222
HostKey $Scratch/host.key
PidFile none
AuthorizedKeysFile $Scratch/user.key.pub
AuthenticationMethods publickey
PermitUserRC no
# The scratch folder is inside the temporary one, which anyone may write to.
StrictModes no
SetEnv HOME=$Scratch POWERSHELL_TELEMETRY_OPTOUT=1 POWERSHELL_UPDATECHECK=Off
Subsystem powershell $((Get-PowerShellCommand).ForEach{ "'$_'" }) -sshs -NoLogo -NoProfile
"@
    $null = New-Item -ItemType Directory /run/sshd
    Start-Daemon $Scratch sshd '-D', '-e', '-f', "$Scratch/sshd.conf" { ss -Hltn 'sport = 2222' }
    @{
        HostName    = '127.0.0.1'
        Port        = 2222
        KeyFilePath = "$Scratch/user.key"
        Options     = @{ UserKnownHostsFile = "$Scratch/known_hosts"; IdentitiesOnly = 'yes'; IdentityAgent = 'none'; BatchMode = 'yes' }
    }
}

function Stop-Engine {
    foreach ($daemon in $daemons) {
        $daemon.Kill($true)
        $daemon.WaitForExit()
    }
}

Export-ModuleMember Wait-Until, Start-Slurm, Start-Ssh, Stop-Engine
