BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')

    function Assert-Near($Estimate, $Expected) {
        [Math]::Abs($Estimate.Mean - $Expected) | Should -BeLessThan (4.5 * $Estimate.StandardError)
    }
}

Describe 'Invoke-BernoulliFactory' {
    It 'names the factory, counts the flips and gives the same draws in every form' {
        $run = @{ Function = 'exp(-a*p)'; Parameter = @{ a = 2 }; Probability = 0.3; Count = 2000; Seed = 1 }
        $value, $flips = Invoke-BernoulliFactory @run -Summary
        $value.Name, $flips.Name, $value.Method | Should -Be 'Value', 'Flips', 'Exponential'
        Assert-Near $value ([Math]::Exp(-0.6))
        $draws = Invoke-BernoulliFactory @run
        $draws[0].PSObject.Properties.Name | Should -Be 'Index', 'Value', 'Flips'
        ($draws | Measure-Object -Average).Average | Should -Be $value.Mean
        Invoke-BernoulliFactory @run -OutFile TestDrive:/draws.csv
        (Import-Csv TestDrive:/draws.csv).Value -join '' | Should -Be ((Invoke-BernoulliFactory @run -AsArray) -join '')
    }

    It 'calls a script block once for each flip, and no further than the reader' {
        $seen = @{ Calls = 0; Source = [Random]::new(1) }
        $coin = { $seen.Calls++; $seen.Source.NextDouble() -lt 0.3 }
        $draws = Invoke-BernoulliFactory 'sqrt(p)' -Coin $coin -Count 1e9 -Seed 1 | Select-Object -First 20
        $seen.Calls | Should -Be ($draws | Measure-Object Flips -Sum).Sum
        Assert-Near (Invoke-BernoulliFactory 'sqrt(p)' -Coin $coin -Count 5000 -Seed 1 -Summary)[0] ([Math]::Sqrt(0.3))
    }

    It 'reads <Toss> as <Value>' -ForEach @(
        @{ Toss = 'False'; Value = 0 }, @{ Toss = '0'; Value = 0 }, @{ Toss = ' true '; Value = 1 }, @{ Toss = 1.0; Value = 1 }, @{ Toss = $false; Value = 0 }
    ) {
        (Invoke-BernoulliFactory p -Coin { $Toss }).Value | Should -Be $Value
        ($Toss | Invoke-BernoulliFactory p -Count 1).Value | Should -Be $Value
    }

    It 'refuses a coin that returns <_>' -ForEach { 2 }, { 0.5 }, { 'heads' }, { '' }, { $null }, { }, { 1; 0 }, { Get-Date } {
        $coin = $_
        { Invoke-BernoulliFactory p -Coin $coin } | Should -Throw '*-Coin returned*true, false, 1 or 0*'
    }

    It 'lets an error in the coin through' {
        { Invoke-BernoulliFactory p -Coin { throw 'The check is down.' } -Count 100 -Summary } | Should -Throw '*The check is down.*'
    }

    It 'says how many recorded tosses were used and left over' {
        $draws = 1, 1, 0, 1, 1, 0, 0, 0, 1 | Invoke-BernoulliFactory '1/2' -WarningVariable said -WarningAction SilentlyContinue
        $draws.Value, $draws.Flips | ForEach-Object { $_ -join ' ' } | Should -Be '0 1', '4 2'
        "$said" | Should -Be 'The tosses ran out after 2 draws: 6 tosses were used and 3 left over.'
        $null = 1, 0, 1 | Invoke-BernoulliFactory '1/2' -Count 5 -AsArray -WarningVariable said -WarningAction SilentlyContinue
        "$said" | Should -BeLike '*1 of 5 draws: 2 tosses were used and 1 left over.'
        { 1, 1 | Invoke-BernoulliFactory '1/2' -Summary } | Should -Throw '*0 tosses were used and 2 left over*'
    }

    It 'takes tosses from a file and from other cmdlets' {
        $rows = 'Run,Passed', 'a,False', 'b,True', 'c,0' | ConvertFrom-Csv
        ($rows | Invoke-BernoulliFactory '1 - p' -Property Passed -Count 3).Value | Should -Be 1, 0, 1
        { $rows | Invoke-BernoulliFactory p } | Should -Throw '*-Property*Run*Passed*'
        { 1, $null, 0 | Invoke-BernoulliFactory p } | Should -Throw '*Toss 2*'
        $estimates = Get-RandomVariate 'Bernoulli(0.3)' -Count 1e4 -Seed 1 | Invoke-BernoulliFactory 'cos(p)' -Seed 2 -Summary -WarningAction SilentlyContinue
        Assert-Near $estimates[0] ([Math]::Cos(0.3))
    }

    It 'runs <Name>' -ForEach @(
        @{ Name = 'an estimator'; Mean = 0.25; Given = @{ Estimator = { 0.25 } } }
        @{ Name = 'bounds'; Mean = 0.3; Given = @{ LowerBound = { param($n) 0.3 - [Math]::Pow(2, -$n) }; UpperBound = '0.3 + 2^-n' } }
        @{ Name = 'random bounds'; Mean = 2 / 3; Given = @{
                RandomBound = { param($n, $lower, $upper) if ($n % 2) { (($lower + $upper) / 2), $upper } else { $lower, (($lower + $upper) / 2) } }
            }
        }
        @{ Name = 'envelopes'; Mean = 0.36; Given = @{
                LowerEnvelope = 'k*(k-1)/(n*(n-1))'; UpperEnvelope = { param($n, $k) $k * $k / $n / $n }; Probability = 0.6
            }
        }
        @{ Name = 'a series'; Mean = 1 / 1.3; Given = @{ Coefficient = '0.5^n'; Probability = 0.6 } }
        @{ Name = 'a script block with no param()'; Mean = 1 / 1.3; Given = @{ Coefficient = { [Math]::Pow(0.5, $n) }; Probability = 0.6 } }
        @{ Name = 'two coins'; Mean = 1 / 6; Given = @{ Probability = 0.6; SecondCoin = { $true }; Weight = 1, 3 } }
        @{ Name = 'theorem 2.7'; Mean = -1.5; Given = @{ LowerBound = '-1.5 - 1/n'; UpperBound = '-1.5 + 1/n'; Magnitude = 2 } }
    ) {
        Assert-Near (Invoke-BernoulliFactory @Given -Count 2000 -Seed 1 -Summary)[0] $Mean
    }

    It 'runs algorithm 4 on bounds that come with their means' {
        $source = [Random]::new(1)
        $squared = {
            foreach ($flip in 1..($n -eq 1 ? 2 : 1)) { $state['k'] += [int]($source.NextDouble() -lt 0.6) }
            $share, $pairs = ($state.k / ($n + 1)), ($state.k * ($state.k - 1) / ($n + 1) / $n)
            $pairs, ($share * $share), $pairs, ($pairs + ($share - $pairs) / $n)
        }
        Assert-Near (Invoke-BernoulliFactory -RandomBound $squared -Count 2000 -Seed 1 -Summary)[0] 0.36
        { Invoke-BernoulliFactory -RandomBound { 0, 1, 0 } } | Should -Throw '*3 values*conditional means*'
        { Invoke-BernoulliFactory -RandomBound { $n -lt 3 ? (0, 1, 0, 1) : (0, 1) } } | Should -Throw '*at n = 2, but not at n = 3*'
    }

    It 'needs exactly one coin, and never guesses a bit' {
        { Invoke-BernoulliFactory p } | Should -Throw '*no coin*'
        { Invoke-BernoulliFactory p -Probability 0.5 -Coin { 1 } } | Should -Throw '*two ways*'
        { 1 | Invoke-BernoulliFactory p -Probability 0.5 } | Should -Throw '*tosses are the coin*'
        { Invoke-BernoulliFactory -Estimator { 0.5 } -Probability 0.5 } | Should -Throw '*flips no coin*'
        { Invoke-BernoulliFactory '1/2' -Coin { $true } -MaxFlip 100 } | Should -Throw '*100 flips*-MaxFlip*'
    }
}
