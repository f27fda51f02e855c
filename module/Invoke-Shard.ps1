<#
.SYNOPSIS
Does shards of Invoke-DistributedSimulation on a worker. It is not meant to be run by hand.

.DESCRIPTION
The coordinator sends its own copy of this script, so that a worker without the module, or with another version, can still say so.
A Slurm task is given -RunFolder and -Task, and leaves its shards or its error in the folder. A session is given -Plan and -Shard,
and returns the shard's text. With neither, the script only loads and checks the module.
Every task pays for what the script loads, so it avoids the cmdlets of PowerShell's other modules where it can.
#>
param(
    [string] $Version,
    [string] $ModulePath,
    [string] $CoordinatorModule,
    [string] $Location,
    [string] $RunFolder,
    [int] $Task,
    [string] $Plan,
    [int] $Shard
)

$ErrorActionPreference = 'Stop'
$ProgressPreference = 'SilentlyContinue'

function Import-ExactSim {
    # A process cannot unload an assembly, so a module that is loaded already is the one that would run.
    $module, $null = Get-Module ExactSim
    $mend = 'That is loaded already, so use a new session.'
    if (-not $module) {
        $mend = 'Install that there, or give its place with -ModulePath. A session keeps what it has loaded, so use a new one.'
        $shell = $PSVersionTable.PSVersion
        if ([version]::new($shell.Major, $shell.Minor) -lt [version]'7.6') { throw "The worker has PowerShell $shell. Give it 7.6 or later." }
        $source = if ($ModulePath) { $ModulePath }
        elseif ([IO.File]::Exists($CoordinatorModule)) { $CoordinatorModule }
        else { Get-Module ExactSim -ListAvailable | Sort-Object { "$($_.Version)" -ne $Version } | Select-Object -First 1 -ExpandProperty Path }
        if (-not $source) { throw 'The worker has no ExactSim module. Install it there, or give its place with -ModulePath.' }
        $module = Import-Module $source -Global -PassThru | Where-Object Name -EQ ExactSim
    }

    if ("$($module.Version)" -ne $Version) {
        throw "The worker is refused: it has ExactSim $($module.Version) in '$($module.ModuleBase)', and the run needs version $Version. $mend"
    }
}

function Invoke-Work([object] $Work) {
    try {
        $Work.ModuleVersion = $Version
        if ($Location -and $PWD.Path -cne $Location) { Set-Location -LiteralPath $Location }

        # A module of its own hides this script's variables from the script block, and strict mode turns a forgotten $using: into an error.
        $scope = [psmoduleinfo]::new($true)
        foreach ($variable in $Work.Variables.GetEnumerator()) { $scope.SessionState.PSVariable.Set($variable.Key, $variable.Value) }
        & $scope {
            $ErrorActionPreference = 'Stop'
            $ProgressPreference = 'SilentlyContinue'
            $WarningPreference = 'Continue'
            Set-StrictMode -Version 2
            $__script, $__parameters, $__arguments = $args
            & $__script @__parameters @__arguments
        } $scope.NewBoundScriptBlock($Work.Script) $Work.Parameters $Work.Arguments 3>&1 | ForEach-Object { $Work.Add($_) }
        $Work.Finish()
    }
    finally { $Work.Dispose() }
}

try {
    if (-not $RunFolder) {
        Import-ExactSim
        if ($Plan) { Invoke-Work ([ExactSim.PowerShell.Workers.ShardWork]::OfPlan($Plan, $Shard)) }
        return
    }

    $slurm = [IO.Path]::Combine($RunFolder, 'slurm')
    foreach ($Shard in [IO.File]::ReadAllLines("$slurm/tasks.txt")[$Task].Split(' ')) {
        if ([IO.Directory]::GetFiles($slurm, '*.error')) { return }
        Import-ExactSim
        if ([ExactSim.PowerShell.Workers.ShardWork]::IsStored($RunFolder, $Shard)) { continue }
        Invoke-Work ([ExactSim.PowerShell.Workers.ShardWork]::InFolder($RunFolder, $Shard))
    }
}
catch {
    $cause = if ($_.Exception -is [Management.Automation.MethodInvocationException]) { $_.Exception.InnerException.Message } else { "$_" }
    $message = "On $([Environment]::MachineName): $cause"
    if (-not $RunFolder) { throw $message }

    $file = "$slurm/$($Shard.ToString('D6')).error"
    [IO.File]::WriteAllText("$file.partial", $message)
    [IO.File]::Move("$file.partial", $file)
    throw
}
