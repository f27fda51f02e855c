# The checks that need sessions. They use the helpers of Checks.ps1.
[ordered]@{
    'refuses a closed session' = {
        $sessions = (Get-Worker).Session
        $sessions[0] | Remove-PSSession
        Assert-Refusal '*busy or not open*Leave it out*' { $run = New-Run; Invoke-DistributedSimulation @run -Session $sessions }
        $run = New-Run
        Assert-SameEstimate (Invoke-DistributedSimulation @run -Session $sessions[1]) $whole
    }

    'gives a nested Invoke-Command its $using: variables' = {
        $shift = 3
        $shard = {
            $own = 4
            $server = $using:Ssh
            $session = New-PSSession @server
            $mean = (Invoke-Command $session { $using:shift + $using:own }) + (Invoke-Command -Session $session -ScriptBlock { $using:Seed })
            $session | Remove-PSSession
            Get-RandomVariate "Normal($mean, 1)" -Seed $Seed -Skip $Skip -Count $Count -Summary
        }
        $merged = Invoke-DistributedSimulation $shard -Local -Count 100 -Seed 1 -ShardCount 1 -RunFolder run
        Assert-SameEstimate $merged (Get-RandomVariate 'Normal(8, 1)' -Seed 1 -Count 100 -Summary)
    }
}
