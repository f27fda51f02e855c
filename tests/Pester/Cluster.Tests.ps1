BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')
    . (Join-Path $PSScriptRoot 'Support/Assert-SameEstimate.ps1')
    $model = New-JumpDiffusionModel -Drift '2 + sin(x)' -InitialValue -1
    function Get-Shard([long] $Skip, [long] $Count) { $model | Get-FirstPassageTime -Level 1 -Horizon 1 -Seed 5 -Skip $Skip -Count $Count -Summary }
    $whole = Get-Shard 0 1000
    $portfolio = New-CreditPortfolio -Size 8 -Exposure 1.1 -MeanReversion 1 -LongRunIntensity 0.1 -Volatility 0.3 -Contagion 0.2
}

Describe 'Merge-Estimate' {
    It 'gives the single run after <Name>' -ForEach @(
        @{ Name = 'no trip'; Trip = { $args[0] } }
        @{ Name = 'CSV'; Trip = { $args[0] | ConvertTo-Csv | ConvertFrom-Csv } }
        @{ Name = 'JSON'; Trip = { $args[0] | ConvertTo-Json | ConvertFrom-Json } }
        @{ Name = 'JSON read as hashtables'; Trip = { $args[0] | ConvertTo-Json | ConvertFrom-Json -AsHashtable } }
        @{ Name = 'CLIXML'; Trip = { $args[0] | ConvertTo-CliXml | ConvertFrom-CliXml } }
        @{ Name = 'CSV with decimal commas'; Trip = {
                $before = [cultureinfo]::CurrentCulture
                [cultureinfo]::CurrentCulture = 'sv-SE'
                try { $text = $args[0] | ConvertTo-Csv -Delimiter ';' } finally { [cultureinfo]::CurrentCulture = $before }
                $text[1] | Should -Match '0,95'
                $text | ConvertFrom-Csv -Delimiter ';'
            }
        }
    ) {
        $ends = & $Trip ((Get-Shard 401 599) + (Get-Shard 0 400)) | Merge-Estimate -WarningVariable said -WarningAction SilentlyContinue
        "$said" | Should -BeLike '*not a whole run*0..399, 401..999*'
        $ends[0].Gaps | Should -Be '400..400'
        Assert-SameEstimate (Merge-Estimate (& $Trip ($ends + (Get-Shard 400 1))) -Count 1000) $whole
    }

    It 'merges importance estimates, <Name>' -ForEach @(
        @{ Name = 'self-normalised'; Target = @{ Density = 'exp(-x^4)' } }
        @{ Name = 'normalised'; Target = @{ Density = '2*exp(-2*x)*(x > 0)'; Normalized = $true } }
    ) {
        $run = @{ Proposal = 'StudentT(3)'; Statistic = 'x^2', 'x > 1', 'x > 1e9'; Seed = 5 } + $Target
        $shards = (Invoke-ImportanceSampler @run -Skip 700 -Count 4300) + (Invoke-ImportanceSampler @run -Count 700)
        Assert-SameEstimate ($shards | ConvertTo-Csv | ConvertFrom-Csv | Merge-Estimate) (Invoke-ImportanceSampler @run -Count 5000)
    }

    It 'changes the confidence level' {
        $narrow = $model | Get-FirstPassageTime -Level 1 -Horizon 1 -Seed 5 -Count 1000 -Summary -Confidence 0.5
        Assert-SameEstimate ($whole | Merge-Estimate -Confidence 0.5) $narrow
    }

    It 'merges JAM estimates by <_>' -ForEach 'Exact', 'Cascade' {
        $run = @{ Portfolio = $portfolio; Horizon = 1; Method = $_; Seed = 5; WarningAction = 'SilentlyContinue' }
        $run.Statistic = 'loss', 'defaults >= 4', 'defaults > 8'
        $shards = (Invoke-JamEstimator @run -Skip 3 -Count 1997) + (Invoke-JamEstimator @run -Count 3)
        Assert-SameEstimate ($shards | ConvertTo-Csv | ConvertFrom-Csv | Merge-Estimate) (Invoke-JamEstimator @run -Count 2000)
    }

    It 'merges loss distributions and mean losses, but not quantiles' {
        $run = @{ Portfolio = $portfolio; Horizon = 1; Seed = 5; WarningAction = 'SilentlyContinue' }
        $late = @{ Skip = 10; Count = 1990 }
        $early = @{ Count = 10 }
        $rows = (Measure-PortfolioLoss @run @late -Distribution) + (Measure-PortfolioLoss @run @early -Distribution) | ConvertTo-Csv | ConvertFrom-Csv
        Assert-SameEstimate ($rows | Sort-Object Loss | Merge-Estimate) (Measure-PortfolioLoss @run -Count 2000 -Distribution)
        { $rows | Select-Object -Skip 1 | Merge-Estimate } | Should -Throw '*needs every row*'
        { $rows + $rows | Merge-Estimate } | Should -Throw '*overlap*'

        $run.Tranche = 0, 0.2, 0.5, 0.95, 1
        $measures = (Measure-PortfolioLoss @run @late) + (Measure-PortfolioLoss @run @early)
        Assert-SameEstimate ($measures | Where-Object Problem | Merge-Estimate) (Measure-PortfolioLoss @run -Count 2000 | Where-Object Problem)
        { $measures | Merge-Estimate } | Should -Throw '*-Distribution*'
    }

    It 'refuses <Name>' -ForEach @(
        @{ Name = 'a missing last shard'; Words = '-Count asks for 2000*'; Action = { $whole | Merge-Estimate -Count 2000 } }
        @{ Name = 'a shard given twice'; Words = '*overlap*'; Action = { $whole + $whole | Merge-Estimate } }
        @{ Name = 'another level'; Words = '*different problems*'; Action = {
                $whole + ($model | Get-FirstPassageTime -Level 2 -Horizon 1 -Seed 5 -Skip 1000 -Count 9 -Summary) | Merge-Estimate
            }
        }
        @{ Name = 'a lost column'; Words = 'Input 1 has no Variance*'; Action = { $whole | Select-Object -ExcludeProperty Variance | Merge-Estimate } }
        @{ Name = 'a failed job'; Words = 'Input 2 is $null*'; Action = { $whole, $null | Merge-Estimate } }
        @{ Name = 'draws'; Words = '*not an estimate*'; Action = { Get-RandomVariate 'Normal(0, 1)' | Merge-Estimate } }
        @{ Name = 'no input'; Words = '*no estimates*'; Action = { @() | Merge-Estimate } }
    ) {
        $Action | Should -Throw $Words
    }
}

Describe 'Invoke-DistributedSimulation' {
    BeforeEach {
        Push-Location -LiteralPath (New-Item -ItemType Directory (Join-Path $TestDrive (New-Guid)))
        $run = @{ Local = $true; Count = 1000; Seed = 5; ShardCount = 3; RunFolder = 'run'; WarningAction = 'SilentlyContinue' }
        $logged = {
            Add-Content started $Skip
            if ($Skip -eq 334 -and (Test-Path fail)) { Write-Error 'The disk is on fire.' }
            $using:model | Get-FirstPassageTime -Level 1 -Horizon 1 -Seed $Seed -Skip $Skip -Count $Count -Summary
        }
    }

    AfterEach { Pop-Location }

    It 'reports a failing shard, returns nothing, and then does only what is missing' {
        $null = New-Item fail
        { Invoke-DistributedSimulation $logged @run } | Should -Throw 'Shard 1 (draws 334..666) failed*The disk is on fire.*2 of 3 shards are missing*'
        { Merge-Estimate -RunFolder run } | Should -Throw '*2 of 3 shards are missing*'
        Remove-Item fail
        Assert-SameEstimate (Invoke-DistributedSimulation $logged -Local -Count 1000 -RunFolder run) $whole
        Get-Content started | Should -Be 0, 334, 334, 667
    }

    It 'redoes a truncated shard, and a copy of another' {
        $null = Invoke-DistributedSimulation $logged @run
        Copy-Item run/shards/000000.json run/shards/000002.json
        Set-Content run/shards/000001.json (Get-Content run/shards/000001.json -TotalCount 30)
        Assert-SameEstimate (Invoke-DistributedSimulation $logged @run -WarningVariable said) $whole
        $said.Count | Should -Be 2
        Get-Content started | Should -Be 0, 334, 667, 334, 667
    }

    It 'keeps a run from being mixed with another' {
        $null = Invoke-DistributedSimulation $logged @run
        { Invoke-DistributedSimulation $logged @run -Seed 6 } | Should -Throw '*different run, with -Seed 5*'
        { Invoke-DistributedSimulation $logged @run -Count 2000 } | Should -Throw '*different run, with -Count 1000*'
        { Invoke-DistributedSimulation { 1 } @run } | Should -Throw '*another -ScriptBlock*'
        $model = New-JumpDiffusionModel -Drift '3 + sin(x)' -InitialValue -1
        { Invoke-DistributedSimulation $logged @run } | Should -Throw '*other values*'
    }

    It 'passes text as text, splats, and merges each of several problems' {
        $text = 'a ''b'' "c" $d $(throw) `e [f]'
        $options = @{ Summary = $true }
        $run.RunFolder = 'a ''b'' $c [d]'
        $merged = Invoke-DistributedSimulation @run -ArgumentList $text, ('Normal(0, 1)', 'Gamma(2, 1)') -WarningVariable said {
            param($Text, $Count, $Laws)
            Write-Warning "$Text|$using:text"
            foreach ($law in $Laws) { Get-RandomVariate $law -Seed $Seed -Skip $Skip -Count $Count @using:options }
        }
        "$said" | Should -BeExactly "Shard 0 and 2 more: $text|$text"
        Assert-SameEstimate $merged ('Normal(0, 1)', 'Gamma(2, 1)' | ForEach-Object { Get-RandomVariate $_ -Seed 5 -Count 1000 -Summary })
    }

    It 'carries a portfolio out, and weighted estimates and a distribution back' {
        $merged = Invoke-DistributedSimulation @run {
            $using:portfolio | Invoke-JamEstimator -Horizon 1 -Seed $Seed -Skip $Skip -Count $Count
            $using:portfolio | Measure-PortfolioLoss -Horizon 1 -Distribution -Seed $Seed -Skip $Skip -Count $Count
        }
        $single = @{ Portfolio = $portfolio; Horizon = 1; Seed = 5; Count = 1000 }
        Assert-SameEstimate $merged (@(Invoke-JamEstimator @single) + (Measure-PortfolioLoss @single -Distribution))
    }

    It 'refuses a script block that <Name>' -ForEach @(
        @{ Name = 'drops -Skip'; Words = '*Pass -Seed $Seed -Skip $Skip*'; Script = { Get-RandomVariate 'Normal(0, 1)' -Seed $Seed -Count $Count -Summary } }
        @{ Name = 'emits draws'; Words = '*not an estimate*'; Script = { Get-RandomVariate 'Normal(0, 1)' -Count 1e12 } }
        @{ Name = 'emits nothing'; Words = '*gave no estimates*'; Script = { } }
        @{ Name = 'exits'; Words = '*exit*'; Script = { exit } }
        @{ Name = 'forgets $using:'; Words = '*$version*has not been set*'; Script = { New-JumpDiffusionModel -Drift "$version - x" } }
        @{ Name = 'uses an unset variable'; Words = '*$absent is not set*'; Script = { $using:absent } }
        @{ Name = 'changes the problem'; Words = '*different problems*'; Script = {
                Get-RandomVariate "Normal($Skip, 1)" -Seed $Seed -Skip $Skip -Count $Count -Summary
            }
        }
    ) {
        { Invoke-DistributedSimulation $Script @run } | Should -Throw $Words
    }

    It 'takes a mended script block while no shard has finished' {
        { Invoke-DistributedSimulation { throw 'A slip.' } @run } | Should -Throw '*A slip.*'
        Assert-SameEstimate (Invoke-DistributedSimulation $logged @run) $whole
    }

    It 'writes nothing for bad input or -WhatIf' {
        { Invoke-DistributedSimulation $logged @run -ShardCount 1001 } | Should -Throw '-ShardCount is 1001*'
        { Invoke-DistributedSimulation $logged @run -Count 0 } | Should -Throw '-Count is 0*'
        { Invoke-DistributedSimulation $logged -Count 9 -RunFolder run -SbatchArgument '--array=1-2' } | Should -Throw '-SbatchArgument*'
        { Invoke-DistributedSimulation $logged @run -RunFolder .. } | Should -Throw '*something other than a run*'
        Invoke-DistributedSimulation $logged @run -WhatIf | Should -BeNullOrEmpty
        Get-ChildItem | Should -BeNullOrEmpty
    }
}
