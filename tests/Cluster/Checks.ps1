# The checks of Test-Cluster.ps1 that run on both engines, by name, and the helpers of all. Each runs in an empty folder, with $engine set.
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

function Wait-Held([int] $Finished = 3) {
    Wait-Until 'shards to finish and one to hold' { (Test-Path started-2-*) -and @(Get-Item run/shards/*.json -ErrorAction Ignore).Count -eq $Finished }
}

# Starts a coordinator in a process of its own.
function Start-Coordinator([hashtable] $Run) {
    $Run, ($engine -eq 'SSH' ? $Ssh : $null) | Export-Clixml run.xml
    $program, $arguments = @(Get-PowerShellCommand) + '-NoProfile', '-File', (Join-Path $PSScriptRoot 'Start-Coordinator.ps1'), $Module, 'run.xml'
    $start = [Diagnostics.ProcessStartInfo]::new($program, [string[]]$arguments)
    $start.WorkingDirectory = $PWD.Path
    [Diagnostics.Process]::Start($start)
}

function Wait-Adopted([powershell] $Shell) {
    Wait-Until 'the new coordinator to show progress' { $Shell.Streams.Progress.ReadAll().Where{ $_.StatusDescription -eq '3 of 4 shards; 1 running' } }
}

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
        $coordinator = Start-Coordinator (New-Run)
        Wait-Held
        Assert-Refusal '*in use*' { Invoke-Run (New-Run) }
        $coordinator.Kill()
        $coordinator.WaitForExit()

        # Slurm's task lives on, and the new coordinator must wait for it. A session's shard dies with its coordinator.
        $shell, $call = Start-Run ((New-Run) + (Get-Worker))
        Wait-Adopted $shell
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
        Assert-Refusal '*refused*has ExactSim 99.0.0*-ModulePath*' { Invoke-Run ((New-Run) + @{ ModulePath = "$PWD/other/ExactSim.psd1" }) }
        Assert-Started ''
        Assert-SameEstimate (Invoke-Run ((New-Run) + @{ ModulePath = "$Module/ExactSim.psd1" })) $whole
    }

    'carries added columns, a nested $using: and a note of the files read' = {
        Set-Content data.csv 'a', 1, 3
        $shift = 10
        $place = $PWD.Path
        $run = @{ Count = 100; Seed = 1; ShardCount = 2; RunFolder = 'run'; WarningVariable = 'script:said'; WarningAction = 'SilentlyContinue' }
        $run.ScriptBlock = {
            $mean = (Measure-Sample -Path "$using:place/data.csv").Mean
            foreach ($centre in 0, 1 | ForEach-Object -Parallel { $_ + $using:mean + $using:shift } | Sort-Object) {
                Get-RandomVariate "Normal($centre, 1)" -Seed $Seed -Skip $Skip -Count $Count -Summary | Add-Member B $centre -PassThru
            }
        }
        $single = 12, 13 | ForEach-Object { Get-RandomVariate "Normal($_, 1)" -Seed 1 -Count 100 -Summary | Add-Member B $_ -PassThru }
        Assert-SameEstimate (Invoke-Run $run) $single
        Add-Content data.csv 8
        Assert-SameEstimate (Invoke-Run $run) $single
        if ("$said" -notlike "*data.csv' has changed*") { throw "The warnings were: $said" }
    }

    'finishes a run that another version began' = {
        . (Join-Path $PSScriptRoot '../Pester/Support/StoredRun.ps1')
        $run = (Copy-StoredRun run-folder-0.1.0 run -SameDraws) + @{ RunFolder = 'run' }
        $stored = Merge-Estimate -RunFolder run
        Remove-Item run/shards/000001.json
        Assert-SameEstimate (Invoke-Run $run) $stored
    }

    'passes paths and arguments as text' = {
        $text = 'a b ''c'' "d" $HOME $(e) `f` %j;é'
        $place = [IO.Directory]::CreateDirectory("$PWD/$text").FullName
        Copy-Item -LiteralPath $Module "$PWD/copy" -Recurse
        [IO.Directory]::Move("$PWD/copy", "$PWD/module 'a' `"b`" `$c")
        $run = @{ Count = 100; Seed = 1; ShardCount = 2; RunFolder = "run $text [1]"; ArgumentList = "$text`n\" }
        $run.ModulePath = "$PWD/module 'a' `"b`" `$c/ExactSim.psd1"
        $run.ScriptBlock = {
            param($Argument)
            [IO.File]::WriteAllText("$using:place/$Skip.txt", $Argument)
            Get-RandomVariate 'Normal(0, 1)' -Seed $Seed -Skip $Skip -Count $Count -Summary
        }
        Set-Location -LiteralPath $place
        Assert-SameEstimate (Invoke-Run $run) (Get-RandomVariate 'Normal(0, 1)' -Seed 1 -Count 100 -Summary)
        if ([IO.File]::ReadAllText("$place/50.txt") -cne "$text`n\") { throw 'The argument was changed on its way.' }
        if ($engine -eq 'Slurm' -and [IO.Directory]::GetFiles("$place/run $text [1]/slurm", '*.log').Count -ne 2) { throw 'The logs are elsewhere.' }
    }

    'has an overhead under 10% with 30-second shards' = { Assert-Overhead (Get-Worker) -Workers 2 }
}
