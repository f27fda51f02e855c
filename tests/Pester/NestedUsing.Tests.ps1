BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')
    . (Join-Path $PSScriptRoot 'Support/Assert-SameEstimate.ps1')
    $shift = 3
    $list = 1, 2
    $table = @{ Rows = [double[]](1, 2, 3), @(4) }
    $table.Self = $table
    $power = @{ InputObject = 4 }

    # A script block that draws from a normal law, whose mean is what some code gives.
    function New-Shard([scriptblock] $Mean) {
        $estimate = 'Get-RandomVariate "Normal($(0 + $mean), 1)" -Seed $Seed -Skip $Skip -Count $Count -Summary'
        [scriptblock]::Create("param(`$Seed, `$Skip, `$Count)`n`$mean = `$($Mean)`n$estimate")
    }

    function Invoke-Shard([scriptblock] $Mean, [string] $Folder = (New-Guid)) {
        Invoke-DistributedSimulation (New-Shard $Mean) -Local -Count 100 -Seed 5 -ShardCount 1 -RunFolder (Join-Path $TestDrive $Folder)
    }

    function Get-Single([double] $Mean) { Get-RandomVariate "Normal($Mean, 1)" -Seed 5 -Count 100 -Summary }
}

Describe '$using: in a shard' {
    It 'gives what a direct run gives, for <Name>' -ForEach @(
        @{ Name = "the caller's variable"; Value = 3; Mean = { 1 | ForEach-Object -Parallel { $using:shift } } }
        @{ Name = "the block's own"; Value = 7; Mean = { $own = 7; 1 | % -Par { $using:own } } }
        @{ Name = 'one that hides the other'; Value = 8; Mean = { $shift = 8; 1 | ForEach-Object -Parallel { $using:shift } } }
        @{ Name = 'one that is not hidden after all'; Value = 3; Mean = { if ($Seed -eq 0) { $shift = 8 }; 1 | % -Parallel { $using:shift } } }
        @{ Name = 'one set by a command'; Value = 9; Mean = { Set-Variable shift 9; 1 | ForEach-Object -Parallel { $using:shift } } }
        @{ Name = "the shard's seed"; Value = 5; Mean = { 1 | ForEach-Object -Parallel { $using:Seed } } }
        @{ Name = 'an index, in a string'; Value = 23; Mean = { 1 | ForEach-Object -Parallel { [int]"$($using:list[1])$using:shift" } } }
        @{ Name = "an array's length"; Value = 2; Mean = { 1 | ForEach-Object -Parallel { ($using:list).Length } } }
        @{ Name = 'arrays in a table that holds itself'; Value = 6; Mean = { 1 | % -Parallel { $rows = ($using:table).Rows; $rows.Length * $rows[0].Length } } }
        @{ Name = 'a splat'; Value = 4; Mean = { 1 | ForEach-Object -Parallel { Write-Output @using:power } } }
        @{ Name = 'a block in a variable'; Value = 3; Mean = { $work = { $using:shift }; 1 | ForEach-Object -Parallel $work } }
        @{ Name = 'a block in a splat'; Value = 3; Mean = { $loop = @{ Parallel = { $using:shift } }; 1 | ForEach-Object @loop } }
        @{ Name = 'a loop in a loop'; Value = 3; Mean = { 1 | % -Parallel { $inner = $using:shift; 1 | % -Parallel { $using:inner } } } }
        @{ Name = 'a thread job'; Value = 5; Mean = { $own = 2; Start-ThreadJob { $using:shift + $using:own } | Receive-Job -Wait -AutoRemoveJob } }
        @{ Name = 'a job'; Value = 5; Mean = { $own = 2; Start-Job { $using:shift + $using:own } | Receive-Job -Wait -AutoRemoveJob } }
    ) {
        Assert-SameEstimate (& (New-Shard $Mean) 5 0 100) (Get-Single $Value)
        Assert-SameEstimate (Invoke-Shard $Mean) (Get-Single $Value)
    }

    It "is the caller's variable <Name>" -ForEach @(
        @{ Name = 'both in the block and in its loop'; Value = 6; Mean = { $using:shift + ($using:list[0] | ForEach-Object -Parallel { $using:shift }) } }
        @{ Name = 'in blocks that run in place'; Value = 9; Mean = { (1 | % { $using:shift }) + (Invoke-Command { $using:shift }) + (& { $using:shift }) } }
        @{ Name = "in a job's arguments"; Value = 3; Mean = { Start-ThreadJob { $args[0] } -ArgumentList (& { $using:shift }) | Receive-Job -Wait } }
        @{ Name = 'when it names a scope'; Value = 2; Mean = { 1 | ForEach-Object -Parallel { $using:script:scoped } } }
    ) {
        $script:scoped = 2
        Assert-SameEstimate (Invoke-Shard $Mean) (Get-Single $Value)
    }

    It 'is never null in silence' {
        { Invoke-Shard { 1 | ForEach-Object -Parallel { $using:absent } } } | Should -Throw '*$using:absent*'
        $hidden = {
            function Invoke-Each([scriptblock] $Work) { 1 | ForEach-Object -Parallel $Work }
            Invoke-Each { $using:shift }
        }
        { Invoke-Shard $hidden } | Should -Throw '*cannot be followed*Write the block in the command that runs it*'
    }

    It "belongs to the run only if it may be the caller's" {
        $inherits = { 1 | % -Parallel { $using:shift } }
        $hides = { $shift = 8; 1 | % -Parallel { $using:shift } }
        $null = (Invoke-Shard $inherits inherits), (Invoke-Shard $hides hides)
        $shift = 4
        { Invoke-Shard $inherits inherits } | Should -Throw '*other values*'
        Assert-SameEstimate (Invoke-Shard $hides hides) (Get-Single 8)
    }
}
