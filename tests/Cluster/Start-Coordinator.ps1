# A coordinator in a process of its own, for Checks.ps1 to kill. The file holds the cmdlet's arguments, and those of New-PSSession.
param([string] $Module, [string] $Path)

$ErrorActionPreference = 'Stop'
Import-Module $Module
$run, $ssh = Import-Clixml -LiteralPath $Path
$run.ScriptBlock = [scriptblock]::Create($run.ScriptBlock)
if ($ssh) { $run.Session = 1, 2 | ForEach-Object { New-PSSession @ssh } }
Invoke-DistributedSimulation @run
