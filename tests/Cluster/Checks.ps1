# The checks of Test-Cluster.ps1, by name. Each runs in an empty folder, once with $engine set to 'Slurm' and once to 'SSH'.
param([string] $Module, [hashtable] $Ssh)

. (Join-Path $PSScriptRoot '../Pester/Support/Assert-SameEstimate.ps1')

$model = New-JumpDiffusionModel -Drift '2 + sin(x)' -InitialValue -1 -JumpRate 1 -JumpSize '-z*sin(x)' -JumpMark 'Exponential(1)'
$whole = $model | Get-FirstPassageTime -Level 1 -Horizon 3 -Count 4e4 -Seed 7 -Summary

# Four shards that log each start with their process. While the file 'hold' exists, the third waits in mid-run.
function New-Run {
    @{
        Count = 4e4; Seed = 7; ShardCount = 4; RunFolder = 'run'; ArgumentList = $model, $PWD.Path; WarningAction = 'SilentlyContinue'
        ScriptBlock = {
            param($Model, $Place)
            $null = New-Item -ItemType File "$Place/started-$($Skip / 1e4)-$PID-$(New-Guid)"
            $Model | Get-FirstPassageTime -Level 1 -Horizon 3 -Seed $Seed -Skip $Skip -Count $Count -Summary
            while ($Skip -eq 2e4 -and (Test-Path "$Place/hold")) { Start-Sleep -Milliseconds 100 }
        }
    }
}

function Get-Worker { if ($engine -eq 'SSH') { @{ Session = 1, 2 | ForEach-Object { New-PSSession @Ssh } } } else { @{} } }

function Invoke-Run([hashtable] $Run) {
    $worker = Get-Worker
    Invoke-DistributedSimulation @Run @worker
}

# Starts a coordinator in another runspace.
function Start-Run([hashtable] $Run) {
    $shell = [powershell]::Create().AddScript('param($Module, $Place, $Run) Import-Module $Module; Set-Location $Place; Invoke-DistributedSimulation @Run')
    $shell, $shell.AddArgument($Module).AddArgument($PWD.Path).AddArgument($Run).BeginInvoke()
}

function Wait-Held { Wait-Until 'three shards to finish and one to hold' { (Test-Path started-2-*) -and @(Get-Item run/shards/*.json -ErrorAction Ignore).Count -eq 3 } }

function Get-HeldProcess { [int](Get-Item started-2-*).Name.Split('-')[2] }

function Assert-Started([string] $Shards) {
    $started = (Get-Item started-* | ForEach-Object { $_.Name.Split('-')[1] } | Sort-Object) -join ' '
    if ($started -ne $Shards) { throw "The shards that started were '$started', not '$Shards'." }
}

function Assert-Refusal([string] $Pattern, [scriptblock] $Action) {
    $output = [Collections.Generic.List[object]]::new()
    $message = try { & $Action | ForEach-Object { $output.Add($_) }; 'no error' } catch { "$_" }
    if ($message -notlike $Pattern -or $output.Count) { throw "Expected no output and an error like '$Pattern', but got $($output.Count) rows and: $message" }
}

# Each worker does four shards in turn, so all the time outside the script block is the engine's: submitting, scheduling,
# starting PowerShell, storing, polling and merging. The shards sleep after their draws, so that they last 30 seconds on any machine.
function Assert-Overhead([hashtable] $Worker, [int] $Workers = 1) {
    $shard = {
        $clock = [Diagnostics.Stopwatch]::StartNew()
        $using:model | Get-FirstPassageTime -Level 1 -Horizon 3 -Seed $Seed -Skip $Skip -Count $Count -Summary
        Start-Sleep -Milliseconds (30000 - $clock.ElapsedMilliseconds)
    }
    $clock = [Diagnostics.Stopwatch]::StartNew()
    $merged = Invoke-DistributedSimulation $shard -Count 4e4 -Seed 7 -ShardCount (4 * $Workers) -RunFolder run @Worker
    $total = $clock.Elapsed.TotalSeconds
    Assert-SameEstimate $merged $whole
    $own = (Get-Item run/shards/*.json | ForEach-Object { (Get-Content $_ | ConvertFrom-Json).Content.Seconds } | Measure-Object -Sum).Sum / $Workers
    $note = '{0:F2} s a shard, or {1:P1}' -f (($total - $own) / 4), ($total / $own - 1)
    if ($total -gt 1.1 * $own) { throw $note }
    $note
}

[ordered]@{
    'equals the local run' = {
        Assert-SameEstimate (Invoke-Run (New-Run)) $whole
        Assert-Started '0 1 2 3'
    }

    'deals more shards than an array holds' = {
        $run = New-Run
        $run.ShardCount, $run.ThrottleLimit = 9, 9
        Assert-SameEstimate (Invoke-Run $run) $whole
        if ((Get-Item run/slurm/*.log).Count -ne 6) { throw 'Nine shards did not make six tasks.' }
    }

    'passes options to the array, and reports those that sbatch refuses' = {
        Assert-Refusal '*invalid partition*' { Invoke-Run ((New-Run) + @{ SbatchArgument = '--partition', 'absent' }) }
        $run = @{ Count = 10; ShardCount = 1; RunFolder = 'run'; SbatchArgument = '--cpus-per-task=1', '--comment=a "b" $c'; ThrottleLimit = 1; WarningVariable = 'script:said'; WarningAction = 'SilentlyContinue' }
        $run.ScriptBlock = {
            Write-Warning "$([Environment]::ProcessorCount) $(squeue --noheader --format=%k)"
            Get-RandomVariate 'Normal(0, 1)' -Seed $Seed -Skip $Skip -Count $Count -Summary
        }
        $null = Invoke-Run $run
        if ("$said" -ne 'Shard 0: 1 a "b" $c') { throw "The task saw: $said" }
    }

    'redoes a truncated shard' = {
        $null = Invoke-Run (New-Run)
        truncate --size=-200 run/shards/000001.json
        Assert-SameEstimate (Invoke-Run (New-Run)) $whole
        Assert-Started '0 1 1 2 3'
    }

    'survives a killed worker' = {
        $null = New-Item hold
        $shell, $call = Start-Run ((New-Run) + (Get-Worker))
        Wait-Held
        Stop-Process -Id (Get-HeldProcess)
        Assert-Refusal '*Shard 2 (draws 20000..29999) was lost*1 of 4 shards are missing*' { $shell.EndInvoke($call); $shell.Streams.Error.ForEach{ throw $_ } }
        Remove-Item hold
        Assert-SameEstimate (Invoke-Run (New-Run)) $whole
        Assert-Started '0 1 2 2 3'
    }

    'survives a killed coordinator' = {
        $null = New-Item hold
        (New-Run), ($engine -eq 'SSH' ? $Ssh : $null) | Export-Clixml run.xml
        $program, $own = Get-PowerShellCommand
        $arguments = @($own) + '-NoProfile', '-File', (Join-Path $PSScriptRoot 'Start-Coordinator.ps1'), $Module, 'run.xml' | Where-Object { $_ }
        $start = [Diagnostics.ProcessStartInfo]::new($program, [string[]]$arguments)
        $start.WorkingDirectory = $PWD.Path
        $coordinator = [Diagnostics.Process]::Start($start)
        Wait-Held
        Assert-Refusal '*in use*' { Invoke-Run (New-Run) }
        $coordinator.Kill()
        $coordinator.WaitForExit()

        # Slurm's task lives on, and the new coordinator must wait for it. A session's shard dies with its coordinator.
        $shell, $call = Start-Run ((New-Run) + (Get-Worker))
        Wait-Until 'the new coordinator to show progress' { $shell.Streams.Progress.ReadAll().Where{ $_.StatusDescription -eq '3 of 4 shards; 1 running' } }
        Remove-Item hold
        Assert-SameEstimate $shell.EndInvoke($call) $whole
        Assert-Started ($engine -eq 'Slurm' ? '0 1 2 3' : '0 1 2 2 3')
    }

    'stops its workers on Ctrl+C' = {
        $run = (New-Run) + (Get-Worker)
        $null = New-Item hold
        $shell, $call = Start-Run $run
        Wait-Held
        $seconds = (Measure-Command { $shell.Stop() }).TotalSeconds
        Wait-Until 'the workers to stop' { $engine -eq 'Slurm' ? -not (squeue --noheader) : -not ($run.Session.Availability -ne 'Available') } -Seconds 60
        Remove-Item hold
        Assert-SameEstimate (Invoke-DistributedSimulation @run) $whole
        Assert-Started '0 1 2 2 3'
        'in {0:F2} s' -f $seconds
    }

    'reports the error of a shard that fails' = {
        $run = New-Run
        $run.ScriptBlock = { Get-RandomVariate ($Skip -eq 1e4 ? 'Gamma(-1, 1)' : 'Gamma(1, 1)') -Seed $Seed -Skip $Skip -Count $Count -Summary }
        Assert-Refusal '*Shard 1 (draws 10000..19999) failed*Gamma*-1*There is no result*' { Invoke-Run $run }
    }

    'refuses workers with another version' = {
        Copy-Item -LiteralPath $Module other -Recurse
        (Get-Content other/ExactSim.psd1) -replace '(?<=ModuleVersion\s*= ).*', "'99.0.0'" | Set-Content other/ExactSim.psd1
        Assert-Refusal '*refused*has ExactSim 99.0.0*' { Invoke-Run ((New-Run) + @{ ModulePath = "$PWD/other/ExactSim.psd1" }) }
        Assert-Started ''
    }

    'passes paths and arguments as text' = {
        $text = 'a b ''c'' "d" $HOME $(e) `f` %j;é'
        $place = [IO.Directory]::CreateDirectory("$PWD/$text").FullName
        Copy-Item -LiteralPath $Module "$PWD/copy" -Recurse
        [IO.Directory]::Move("$PWD/copy", "$PWD/module 'a' `"b`" `$c")
        $run = @{ Count = 100; Seed = 1; ShardCount = 2; RunFolder = "run $text [1]"; ModulePath = "$PWD/module 'a' `"b`" `$c/ExactSim.psd1"; ArgumentList = "$text`n\" }
        $run.ScriptBlock = {
            param($Argument)
            [IO.File]::WriteAllText("$using:place/$Skip.txt", $Argument)
            Get-RandomVariate 'Normal(0, 1)' -Seed $Seed -Skip $Skip -Count $Count -Summary
        }
        Set-Location -LiteralPath $place
        Assert-SameEstimate (Invoke-Run $run) (Get-RandomVariate 'Normal(0, 1)' -Seed 1 -Count 100 -Summary)
        if ([IO.File]::ReadAllText("$place/50.txt") -cne "$text`n\") { throw 'The argument was changed on its way.' }
        if ($engine -eq 'Slurm' -and [IO.Directory]::GetFiles("$place/run $text [1]/slurm", '*.log').Count -ne 2) { throw 'The logs are not in the run folder.' }
    }

    'has an overhead under 10% with 30-second shards' = { Assert-Overhead (Get-Worker) -Workers 2 }

    'has an overhead under 10% when the array has a task for each shard' = { Assert-Overhead @{ ThrottleLimit = 4; SbatchArgument = '--exclusive' } }
}
