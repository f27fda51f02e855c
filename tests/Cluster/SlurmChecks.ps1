# The checks that need Slurm. They use the helpers of Checks.ps1.

function Assert-TaskCount([int] $Tasks) {
    $logs = @(Get-Item run/slurm/*.log).Count
    if ($logs -ne $Tasks) { throw "There were $logs tasks, not $Tasks." }
}

# Runs an action while slurm.conf has another line.
function Use-Setting([string] $Line, [scriptblock] $Action) {
    $before = Get-Content -LiteralPath $env:SLURM_CONF
    Add-Content -LiteralPath $env:SLURM_CONF $Line
    scontrol reconfigure
    try { & $Action }
    finally {
        Set-Content -LiteralPath $env:SLURM_CONF $before
        scontrol reconfigure
    }
}

# Limits the jobs that the user may have submitted; -1 lifts the limit.
function Set-SubmitLimit([int] $Jobs) {
    $null = sacctmgr --immediate modify user root set "MaxSubmitJobs=$Jobs"
    $shown = "MaxSubmitJobs=$($Jobs -lt 0 ? '\s' : $Jobs)"
    Wait-Until 'the controller to learn of the limit' { "$(scontrol show assoc_mgr users=root flags=assoc)" -match "UserName=root.*$shown" } -Seconds 30
}

[ordered]@{
    'deals more shards than an array holds' = {
        $run = New-Run
        $run.ShardCount = 9
        $run.ThrottleLimit = 9
        Assert-SameEstimate (Invoke-Run $run) $whole
        Assert-TaskCount 6
    }

    "keeps to the site's max_array_tasks" = {
        Use-Setting 'SchedulerParameters=max_array_tasks=3' { Assert-SameEstimate (Invoke-Run ((New-Run) + @{ ThrottleLimit = 4 })) $whole }
        Assert-TaskCount 3
    }

    "keeps to the user's MaxSubmitJobs" = {
        $run = (New-Run) + @{ ThrottleLimit = 4; WarningVariable = 'script:said' }
        Set-SubmitLimit 3
        try {
            $others = sbatch --parsable --hold --array=0-2 --wrap=true
            Assert-Refusal '*MaxSubmitJob*when some of your other jobs have ended*' { Invoke-Run $run }
            scancel $others
            Wait-Until 'the other jobs to end' { -not (squeue --noheader) }
            Assert-SameEstimate (Invoke-Run $run) $whole
        }
        finally { Set-SubmitLimit -1 }
        if ("$said" -notlike '*refused an array of 4 tasks, and took one of 2*') { throw "The warnings were: $said" }
        Assert-TaskCount 2
    }

    'passes options to the array, and reports those that sbatch refuses' = {
        Assert-Refusal '*invalid partition*' { Invoke-Run ((New-Run) + @{ SbatchArgument = '--partition', 'absent' }) }
        Assert-Refusal '*--quiet*Leave it out*' { Invoke-Run ((New-Run) + @{ SbatchArgument = '--quiet' }) }
        $run = @{ Count = 10; ShardCount = 1; RunFolder = 'run'; ThrottleLimit = 1; WarningVariable = 'script:said'; WarningAction = 'SilentlyContinue' }
        $run.SbatchArgument = '--cpus-per-task=1', '--comment=a "b" $c'
        $run.ScriptBlock = {
            Write-Warning "$([Environment]::ProcessorCount) $(squeue --noheader --format=%k)"
            Get-RandomVariate 'Normal(0, 1)' -Seed $Seed -Skip $Skip -Count $Count -Summary
        }
        $null = Invoke-Run $run
        if ("$said" -ne 'Shard 0: 1 a "b" $c') { throw "The task saw: $said" }
    }

    "is not misled by sbatch's environment variables" = {
        $variables = @{ SBATCH_ERROR = "$PWD/stray.log"; SBATCH_OUTPUT = "$PWD/stray.log"; SBATCH_WAIT = 1; SBATCH_CLUSTERS = 'other'; SBATCH_JOB_NAME = 'a' }
        $variables.GetEnumerator() | ForEach-Object { Set-Item "env:$($_.Key)" $_.Value }
        try {
            Assert-Refusal '*was lost*absent-pwsh*not found*' { Invoke-Run ((New-Run) + @{ PowerShellCommand = 'absent-pwsh' }) }

            # If sbatch waited for the job, there would be no progress while a shard is held.
            $null = New-Item hold
            $shell, $call = Start-Run (New-Run)
            Wait-Adopted $shell
            Remove-Item hold
            Assert-SameEstimate $shell.EndInvoke($call) $whole
        }
        finally { $variables.Keys | ForEach-Object { Remove-Item "env:$_" } }
        if (Test-Path stray.log) { throw 'A log went astray.' }
    }

    'skips the stored shards of a requeued task' = {
        $null = New-Item hold
        $shell, $call = Start-Run ((New-Run) + @{ ThrottleLimit = 1 })
        Wait-Held -Finished 2
        $task = squeue --noheader --format=%i
        scontrol requeue $task
        Wait-Until 'the task to be pending' { (squeue --noheader --format=%t) -eq 'PD' }
        Remove-Item hold
        scontrol update "JobId=$task" StartTime=now
        Assert-SameEstimate $shell.EndInvoke($call) $whole
        Assert-Started '0 1 2 2 3'
    }

    'finds its live job through a symbolic link' = {
        $null = New-Item hold
        $coordinator = Start-Coordinator (New-Run)
        Wait-Held
        $coordinator.Kill()
        $coordinator.WaitForExit()
        $null = New-Item -ItemType SymbolicLink link -Target .
        $run = New-Run
        $run.RunFolder = 'link/run'
        $shell, $call = Start-Run $run
        Wait-Adopted $shell
        Remove-Item hold
        Assert-SameEstimate $shell.EndInvoke($call) $whole
        Assert-Started '0 1 2 3'
    }

    'reports and cancels a job that can never start' = {
        Assert-Refusal '*never start*PartitionTimeLimit*--time*' { Invoke-Run ((New-Run) + @{ SbatchArgument = '--partition=short', '--time=60' }) }
        Wait-Until 'the job to be cancelled' { -not (squeue --noheader) } -Seconds 30
        Assert-SameEstimate (Invoke-Run ((New-Run) + @{ SbatchArgument = '--partition=short', '--time=5' })) $whole
    }

    'says that a job is held, and goes on when it is released' = {
        $run = (New-Run) + @{ SbatchArgument = '--hold' }
        $run.Remove('WarningAction')
        $shell, $call = Start-Run $run
        Wait-Until 'a warning' { "$($shell.Streams.Warning.ReadAll())" -like '*JobHeldUser*' }
        scontrol release (squeue --noheader --format=%F)
        Assert-SameEstimate $shell.EndInvoke($call) $whole
    }

    'gives each task a startup cache of its own, and removes it' = {
        $shard = {
            Set-Content "cache-$Skip" ([Management.Automation.Platform]::SelectProductNameForDirectory('CACHE'))
            Get-RandomVariate 'Normal(0, 1)' -Seed $Seed -Skip $Skip -Count $Count -Summary
        }
        $null = Invoke-DistributedSimulation $shard -Count 4 -ShardCount 4 -ThrottleLimit 4 -RunFolder run
        $caches = @(Get-Content cache-* | Select-Object -Unique)
        if ($caches.Count -ne 4) { throw "The caches were: $caches" }
        Wait-Until 'the caches to be removed' { (Test-Path $caches) -notcontains $true } -Seconds 30
    }

    'has an overhead under 10% when the array has a task for each shard' = { Assert-Overhead @{ ThrottleLimit = 4; SbatchArgument = '--exclusive' } }
}
