BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')
}

Describe 'New-Distribution' {
    It 'leaves Logistic with one argument a function' {
        $model = New-JumpDiffusionModel -Equation 'dX = a dt; a = Logistic(max(0, -1)); X(0) = 0'
        [Math]::Round(($model | Measure-Payoff -Payoff X -Time 1 -Count 10 -Seed 1).Mean, 12) | Should -Be 0.5
        { New-JumpDiffusionModel -Equation 'dX = a dt; a = Logistic(0, 1); X(0) = 0' } | Should -Throw '*Write ~ for =*'
    }
    It 'has moments, tails and quantiles, and takes named constants' {
        $law = New-Distribution 'gamma(k, 1/2)' -Parameter @{ k = 1 }
        "$law", $law.Mean, $law.Variance | Should -Be 'Gamma(1, 0.5)', 2, 4
        $law.Density(2), $law.Cdf(2), $law.Survival(2), $law.Quantile(0.5) | ForEach-Object { [Math]::Round($_, 6) } |
            Should -Be 0.18394, 0.632121, 0.367879, 1.386294
        $law | Out-String | Should -Match 'Gamma\(1, 0.5\) +2 +4'
        { $law.Expression = 'Normal(0, 1)' } | Should -Throw
    }

    It 'rebuilds itself after <Name>' -ForEach @(
        @{ Name = 'CLIXML'; Trip = { $args[0] | Export-Clixml TestDrive:/law.xml; Import-Clixml TestDrive:/law.xml } }
        @{ Name = 'JSON'; Trip = { $args[0] | ConvertTo-Json | ConvertFrom-Json } }
    ) {
        $law = New-Distribution 'Beta(a, 2)' -Parameter @{ a = 1 / 3 }
        $copy = & $Trip $law
        ($copy | Get-RandomVariate -Count 5 -Seed 1 -AsArray) | Should -Be ($law | Get-RandomVariate -Count 5 -Seed 1 -AsArray)
        ($copy | New-Distribution).Cdf(0.2) | Should -Be $law.Cdf(0.2)
        (New-JumpDiffusionModel -JumpRate 1 -JumpMark $copy).JumpMark | Should -Be $law.Expression
    }

    It 'serves as a -JumpMark: <_>' -ForEach 'Poisson(2)', 'Weibull(2, 1)', 'DoubleExponential(0.3, 2, 3)', 'Categorical(0.5, 0.25, 0.25)' {
        $law = New-Distribution $_
        $ends = New-JumpDiffusionModel -JumpRate 2 -JumpMark $law | Get-FirstPassageTime -Level 1000 -Horizon 1 -Count 4000 -Seed 1 |
            Measure-Object Value -Average
        $variance = 1 + 2 * ($law.Variance + $law.Mean * $law.Mean)
        [Math]::Abs($ends.Average - 2 * $law.Mean) | Should -BeLessThan (4.5 * [Math]::Sqrt($variance / 4000))
    }
}

Describe 'Get-RandomVariate' {
    It 'truncates by <_>, alike in shards and on threads' -ForEach 'Auto', 'Inversion' {
        $run = @{ Distribution = 'Normal(0, 1)'; Lower = 6; Method = $_; Seed = 1 }
        $estimate = Get-RandomVariate @run -Count 1e5 -Summary
        [Math]::Abs($estimate.Mean - 6.158483) | Should -BeLessThan (4.5 * $estimate.StandardError)
        (Get-RandomVariate @run -Count 3000 -ThrottleLimit 4 -AsArray)[2040..2059] | Should -Be (Get-RandomVariate @run -Skip 2040 -Count 20).Value
        Get-RandomVariate 'Poisson(3)' -Lower 7 -Upper 7 -Method $_ -AsArray | ForEach-Object { $_ } | Should -BeOfType ([long])
    }

    It 'says that bounds and inversion are for laws of one number' {
        { Get-RandomVariate -Covariance 1, 0, 0, 1 -Lower 0 } | Should -Throw '*Invoke-GibbsSampler*'
        { Get-RandomVariate -Trials 3 -Probability 0.5, 0.5 -Method Inversion } | Should -Throw '*Use -Method Auto.*'
    }
    It 'gives the same <Type> draws of <Law> in every form' -ForEach @{ Law = 'Normal(1, 2)'; Type = [double] }, @{ Law = 'Poisson(1e18)'; Type = [long] } {
        $run = @{ Distribution = $Law; Count = 50; Seed = 1 }
        $records, $array = (Get-RandomVariate @run), (Get-RandomVariate @run -AsArray)
        $records[0].PSObject.Properties.Name | Should -Be 'Index', 'Value'
        $records[0].Value | Should -BeOfType $Type
        $array.GetType().GetElementType() | Should -Be $Type
        $records.Value | Should -Be $array
        Get-RandomVariate @run -OutFile TestDrive:/draws.csv
        (Import-Csv TestDrive:/draws.csv).Value.ForEach($Type) | Should -Be $array
        (Get-RandomVariate @run -Summary).Maximum | Should -Be ($records | Measure-Object -Maximum).Maximum
    }

    It 'compares records by their value' {
        $draws = Get-RandomVariate 'Bernoulli(0.5)' -Count 100 -Seed 1
        @($draws | Where-Object { $_ -gt 0 }).Count | Should -Be ($draws | Measure-Object -Sum).Sum
    }

    It 'reads a covariance as rows, a grid or one list' {
        $grid = [double[,]]::new(2, 2)
        $grid[0, 0], $grid[0, 1], $grid[1, 0], $grid[1, 1] = 2, 1, 1, 3
        $expected = Get-RandomVariate -Mean 1, 2 -Covariance (2, 1), (1, 3) -Count 3 -Seed 1 -AsArray
        $expected.Count | Should -Be 6
        (Get-RandomVariate -Mean 1, 2 -Covariance $grid -Count 3 -Seed 1 -AsArray) | Should -Be $expected
        (Get-RandomVariate -Mean 1, 2 -Covariance 2, 1, 1, 3 -Count 3 -Seed 1 -AsArray) | Should -Be $expected
    }

    It 'emits flat multivariate records, as its file has them' {
        $run = @{ Trials = 1e12; Probability = 0.2, 0.3, 0.5; Count = 4; Seed = 1 }
        Get-RandomVariate @run -OutFile TestDrive:/counts.csv
        $lines = Get-RandomVariate @run | ConvertTo-Csv -UseQuotes Never
        $lines[0] | Should -Be 'Index,X1,X2,X3'
        Get-Content TestDrive:/counts.csv | Should -Be $lines
        (Get-RandomVariate @run -Summary).Name | Should -Be 'X1', 'X2', 'X3'
    }

    It 'refuses with <Message>' -ForEach @(
        @{ Run = @{ Distribution = 'Poison(3)' }; Message = "*-Distribution*Did you mean 'Poisson'*" }
        @{ Run = @{ Distribution = 3 }; Message = '*Distribution*not a law*' }
        @{ Run = @{ Distribution = 'Poisson(r)'; Parameter = @{ r = [double]::NaN } }; Message = "*-Parameter 'r'*finite*" }
        @{ Run = @{ Covariance = 1, 2, 2, 1 }; Message = '*-Covariance is not positive semidefinite*' }
        @{ Run = @{ Covariance = 1, 0, 1 }; Message = '*Covariance*square matrix*' }
        @{ Run = @{ Covariance = (1, 0), (0, 1, 0) }; Message = '*Covariance*Row 2 has 3*' }
        @{ Run = @{ Covariance = 1; Mean = '0,5' }; Message = '*Mean*comma*' }
        @{ Run = @{ Trials = 2.5; Probability = 1 }; Message = '*Trials*whole number*' }
    ) {
        { Get-RandomVariate @Run } | Should -Throw $Message
    }
}

Describe 'Get-ShiftedPoisson' {
    It 'draws by <_>' -ForEach 'Auto', 'inversion', 'Rejection', 'GammaPoisson' {
        $estimate = Get-ShiftedPoisson -Shift 2.5 -Rate 1.5 -Method $_ -Count 1e5 -Seed 1 -Summary
        [Math]::Abs($estimate.Mean - 0.541730507178) | Should -BeLessThan (4.5 * $estimate.StandardError)
    }

    It 'gives by default the draws of Get-RandomVariate' {
        (Get-ShiftedPoisson 1 100 -Count 20 -Seed 1 -AsArray) | Should -Be (Get-RandomVariate 'ShiftedPoisson(1, 100)' -Count 20 -Seed 1 -AsArray)
    }

    It 'refuses a hopeless method and a rate that is not finite' {
        { Get-ShiftedPoisson -Shift 10 -Rate 0.1 -Method GammaPoisson } | Should -Throw '*3.97e16 iterations*Auto*'
        { Get-ShiftedPoisson -Shift 1 -Rate ([double]::PositiveInfinity) } | Should -Throw '*Rate*not a finite number*'
    }
}
