# Each case makes a mistake, checks the advice that it gets, follows that advice, and must then have the result of the single run.
BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')
    . (Join-Path $PSScriptRoot 'Support/Assert-SameEstimate.ps1')
    $WarningPreference = 'SilentlyContinue'
    $draws = @{ Distribution = 'Normal(0, 1)'; Seed = 5 }
    $whole = Get-RandomVariate @draws -Count 20 -Summary
    $values = Get-RandomVariate @draws -Count 20 -AsArray
    $first, $second = 0, 10 | ForEach-Object { Get-RandomVariate @draws -Skip $_ -Count 10 -Summary }
    $run = @{ Local = $true; Count = 20; Seed = 5; ShardCount = 2; RunFolder = 'run' }
    $shard = { Get-RandomVariate 'Normal(0, 1)' -Seed $Seed -Skip $Skip -Count $Count -Summary }
    $portfolio = New-CreditPortfolio -Size 4 -MeanReversion 1 -LongRunIntensity 0.2 -Volatility 0.3

    function Assert-Advice([string] $Words, [scriptblock] $Mistake) { $Mistake | Should -Throw "*$Words*" }

    function Assert-Whole([object] $Estimate) { Assert-SameEstimate $Estimate $whole }

    function Assert-File([string] $Path) { [double[]](Import-Csv -LiteralPath $Path).Value | Should -Be $values }
}

Describe 'Advice' {
    BeforeEach { Push-Location -LiteralPath (New-Item -ItemType Directory (Join-Path $TestDrive (New-Guid))) }

    AfterEach { Pop-Location }

    It 'on the options of a run works' {
        Assert-Advice 'at least 1 draw' { Get-RandomVariate @draws -Count 0 }
        Assert-Advice 'give 0 or more' { Get-RandomVariate @draws -Skip -1 }
        Assert-Advice 'from 1 to 1024 threads' { Get-RandomVariate @draws -ThrottleLimit 2000 }
        Assert-Advice 'such as 0.95' { Get-RandomVariate @draws -Confidence 95 }
        Assert-Advice 'Lower them' { Get-RandomVariate @draws -Skip 4611686018427387904 }
        Assert-Advice 'Give one; the same -Seed' { Get-RandomVariate @draws -AsArray -Summary }
        Assert-Advice 'Use -Summary or -OutFile' { Get-RandomVariate @draws -Count 1e10 -AsArray }
        $estimate = Get-RandomVariate @draws -Count 20 -Skip 0 -ThrottleLimit 1024 -Confidence 0.95 -Summary
        [Math]::Abs($estimate.Mean - ($values | Measure-Object -Average).Average) | Should -BeLessThan 1e-15
        (Get-RandomVariate @draws -Skip 4611686018427387903).Index | Should -Be 4611686018427387903
    }

    It 'on draws too large to add up works' {
        $payoff = @{ Model = New-JumpDiffusionModel -Drift 0; Time = 1; Count = 1000; Seed = 5 }
        Assert-Advice 'in a larger unit' { Measure-Payoff @payoff -Payoff '1e307*(2 + cos(final))' }
        $estimate = Measure-Payoff @payoff -Payoff '2 + cos(final)'
        [Math]::Abs($estimate.Mean - 2 - [Math]::Exp(-0.5)) | Should -BeLessThan (4.5 * $estimate.StandardError)
    }

    It 'on -OutFile works' {
        Assert-Advice 'Name a file' { Get-RandomVariate @draws -OutFile env:draws }
        Assert-Advice 'Create it first' { Get-RandomVariate @draws -OutFile out/a.csv }
        $null = New-Item -ItemType Directory out
        Assert-Advice 'Add a file name' { Get-RandomVariate @draws -OutFile out }
        Get-RandomVariate @draws -OutFile out/a.csv
        Assert-Advice 'leave out -NoClobber' { Get-RandomVariate @draws -OutFile out/a.csv -NoClobber }
        (Get-Item out/a.csv).IsReadOnly = $true
        Assert-Advice 'make it writable' { Get-RandomVariate @draws -OutFile out/a.csv }
        (Get-Item out/a.csv).IsReadOnly = $false
        Get-RandomVariate @draws -Count 20 -OutFile out/a.csv
        Assert-File out/a.csv

        $laws = 'Gamma(2, 1)', 'Normal(0, 1)' | ForEach-Object { New-Distribution $_ }
        Assert-Advice 'Use ForEach-Object, with a file for each' { $laws | Get-RandomVariate -OutFile b.csv }
        0, 1 | ForEach-Object { $laws[$_] | Get-RandomVariate -Seed 5 -Count 20 -OutFile "$_.csv" }
        Assert-File 1.csv
    }

    It 'on coins works' {
        Assert-Advice 'Give one of them' { Invoke-BernoulliFactory 'p^2' -Probability 1 -Coin { 1 } }
        Assert-Advice 'Leave it out' { Invoke-BernoulliFactory 'p^2' -Probability 1 -Property Toss }
        (Invoke-BernoulliFactory 'p^2' -Probability 1 -Count 9 -Summary).Mean[0] | Should -Be 1
        Assert-Advice 'Leave out -Probability and -Coin' { 1, 1 | Invoke-BernoulliFactory 'p^2' -Probability 1 }
        Assert-Advice 'Pipe in more' { 1 | Invoke-BernoulliFactory 'p^2' -AsArray }
        1, 1, 1, 0 | Invoke-BernoulliFactory 'p^2' -AsArray | Write-Output | Should -Be 1, 0
    }

    It 'on shards that do not fit together works' {
        Assert-Advice 'Give the output of -Summary' { @() | Merge-Estimate }
        Assert-Advice 'Give only the output of -Summary' { Get-RandomVariate @draws | Merge-Estimate }
        Assert-Advice 'run it again' { $first, $null | Merge-Estimate }
        Assert-Advice 'Give all the shards' { $first | Merge-Estimate -Count 20 }
        Assert-Advice 'the -Skip at which the one before it ends' { $first, (Get-RandomVariate @draws -Skip 9 -Count 10 -Summary) | Merge-Estimate }
        Assert-Advice 'the same -Seed' { $first, (Get-RandomVariate @draws -Seed 6 -Skip 10 -Count 10 -Summary) | Merge-Estimate }
        Assert-Whole ($first, $second | Merge-Estimate -Count 20)

        $wider = Get-RandomVariate @draws -Skip 10 -Count 10 -Summary -Confidence 0.99
        Assert-Advice 'Merge-Estimate -Confidence' { $first, $wider | Merge-Estimate }
        Assert-Whole ($first, $wider | Merge-Estimate -Confidence 0.95)

        $mixed = $first, (Get-RandomVariate 'Gamma(2, 1)' -Seed 5 -Count 10 -Summary), $second
        Assert-Advice 'Group-Object Problem' { $mixed | Merge-Estimate }
        Assert-Whole ($mixed | Group-Object Problem | ForEach-Object { $_.Group | Merge-Estimate } | Where-Object Count -EQ 20)
    }

    It 'on methods and statistics works' {
        $payoff = @{ Model = New-JumpDiffusionModel -Drift 0; Time = 1; Payoff = 'final', 'final^2'; Seed = 5 }
        $early = Measure-Payoff @payoff -Count 10
        Assert-Advice 'the same -Method' { $early + (Measure-Payoff @payoff -Skip 10 -Count 10 -Method Euler -StepSize 0.1) | Merge-Estimate }
        Assert-Advice 'the same statistics' { $early + (Measure-Payoff @payoff -Skip 10 -Count 10)[0] | Merge-Estimate }
        Assert-SameEstimate ($early + (Measure-Payoff @payoff -Skip 10 -Count 10) | Merge-Estimate) (Measure-Payoff @payoff -Count 20)
    }

    It 'on shards in files works' {
        $first, $second | Export-Csv a.csv -Delimiter ';'
        Assert-Advice 'read files with Import-Csv' { Get-Item a.csv | Merge-Estimate }
        Assert-Advice 'the -Delimiter' { Import-Csv a.csv -Delimiter '|' | Merge-Estimate }
        Assert-Advice 'Export the shard again' { (Get-Content a.csv) -replace '"5"', '"5E+00"' | ConvertFrom-Csv -Delimiter ';' | Merge-Estimate }
        Assert-Advice 'Export or run it again' { (Get-Content a.csv) -replace '"0"', '"-1"' | ConvertFrom-Csv -Delimiter ';' | Merge-Estimate }
        Assert-Whole (Import-Csv a.csv -Delimiter ';' | Merge-Estimate)

        $weighted = Invoke-ImportanceSampler -Density 'exp(-x^4)' -Proposal 'StudentT(3)' -Statistic 'x^2' -Seed 5 -Count 2000
        Assert-Advice 'or use Export-Clixml' { ($first, $weighted | ConvertTo-Csv | ConvertFrom-Csv)[1] | Merge-Estimate }
        $first, $weighted | Export-Clixml a.xml
        Assert-SameEstimate ((Import-Clixml a.xml)[1] | Merge-Estimate) $weighted
    }

    It 'on a value at risk works' {
        $loss = @{ Portfolio = $portfolio; Horizon = 1; Seed = 5 }
        Assert-Advice '-Distribution, and pipe the merged rows to Measure-PortfolioLoss' { Measure-PortfolioLoss @loss -Count 1000 | Merge-Estimate }
        $rows = 0, 1000 | ForEach-Object { Measure-PortfolioLoss @loss -Skip $_ -Count 1000 -Distribution }
        Assert-SameEstimate ($rows | Merge-Estimate | Measure-PortfolioLoss) (Measure-PortfolioLoss @loss -Count 2000)
    }

    It 'on a script block works, in the same folder' {
        Assert-Advice 'End it with an estimator' { Invoke-DistributedSimulation { } @run }
        Assert-Advice 'Let it run to its end' { Invoke-DistributedSimulation { exit } @run }
        Assert-Advice 'Pass -Seed $Seed -Skip $Skip -Count $Count' { Invoke-DistributedSimulation { Get-RandomVariate 'Normal(0, 1)' -Summary } @run }
        Assert-Advice 'Give it once' { Invoke-DistributedSimulation ([scriptblock]::Create("$shard; $shard")) @run }
        $asking = { Get-RandomVariate $using:law -Seed $Seed -Skip $Skip -Count $Count -Summary }
        Assert-Advice 'Set it first' { Invoke-DistributedSimulation $asking @run }
        $law = 'Normal(0, 1)'
        Assert-Whole (Invoke-DistributedSimulation $asking @run)
    }

    It 'on a slip that shows only after the first shard works' {
        $skipless = { Get-RandomVariate 'Normal(0, 1)' -Seed $Seed -Count $Count -Summary }
        Assert-Advice 'Pass -Seed $Seed -Skip $Skip*name a new folder' { Invoke-DistributedSimulation $skipless @run }
        Assert-Whole (Invoke-DistributedSimulation $shard @run -RunFolder second)

        $drifting = { Get-RandomVariate "Normal($Skip, 1)" -Seed $Seed -Skip $Skip -Count $Count -Summary }
        Assert-Advice 'use a new -RunFolder' { Invoke-DistributedSimulation $drifting @run -RunFolder third }
        Assert-Whole (Invoke-DistributedSimulation $shard @run -RunFolder fourth)
    }

    It 'on the run folder works' {
        $null = New-Item notes.txt
        Assert-Advice 'Name a new or empty folder' { Invoke-DistributedSimulation $shard @run -RunFolder . }
        Assert-Advice 'Give from 1 to 20' { Invoke-DistributedSimulation $shard @run -ShardCount 21 }
        Assert-Whole (Invoke-DistributedSimulation $shard @run -ShardCount 20)
        Assert-Advice "-ShardCount 20. Repeat that run's command" { Invoke-DistributedSimulation $shard @run }
        Assert-Advice 'the folder that Invoke-DistributedSimulation was given' { Merge-Estimate -RunFolder run/shards }

        Move-Item run/run.json .
        Assert-Advice 'Restore the file' { Merge-Estimate -RunFolder run }
        Move-Item run.json run
        Remove-Item run/shards/000007.json
        Assert-Advice 'again with the same -RunFolder' { Merge-Estimate -RunFolder run }
        $holder = [IO.File]::Open("$PWD/run/run.lock", 'Open', 'ReadWrite', 'None')
        try { Assert-Advice 'Wait for it, or stop it' { Invoke-DistributedSimulation $shard @run -ShardCount 20 } } finally { $holder.Dispose() }
        Assert-Whole (Invoke-DistributedSimulation $shard @run -ShardCount 20)
        Assert-Whole (Merge-Estimate -RunFolder run)
    }

    It 'on a machine without Slurm works' {
        $path = $env:PATH
        $env:PATH = $PWD.Path
        try { Assert-Advice 'with -Session or -Local' { Invoke-DistributedSimulation $shard -Count 20 -RunFolder run } } finally { $env:PATH = $path }
        Assert-Whole (Invoke-DistributedSimulation $shard @run)
    }
}
