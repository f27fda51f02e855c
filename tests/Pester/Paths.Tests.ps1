BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')
    $stock = New-JumpDiffusionModel -Preset GeometricBrownian -InitialValue 100 -Parameter @{ mu = 0.04; sigma = 0.25 }
}

Describe 'Get-SamplePath' {
    It 'begins an even grid with the start' {
        $points = $stock | Get-SamplePath -Horizon 1 -StepCount 4 -Count 2 -Seed 1
        $points[0].PSObject.Properties.Name | Should -Be 'Path', 'Time', 'Value'
        $points.Time | Should -Be 0, 0.25, 0.5, 0.75, 1, 0, 0.25, 0.5, 0.75, 1
        $points[5].Path, $points[5].Value | Should -Be 1, 100
    }

    It 'gives the same draws in every form, for <Name>' -ForEach @(
        @{ Name = 'a free path'; Extra = @{}; Copies = 1 }
        @{ Name = 'a stopped path'; Extra = @{ Level = 105 }; Copies = 1 }
        @{ Name = 'a bridge'; Extra = @{ EndValue = 90 }; Copies = 1 }
        @{ Name = 'a bridge through points'; Extra = @{ KnownTime = 0.7, 0.2; KnownValue = 90, 105 }; Copies = 1 }
        @{ Name = 'correlated paths'; Extra = @{ Correlation = 0.5 }; Copies = 3 }
    ) {
        $run = @{ Time = 0.5, 1; Count = 50; Seed = 1 } + $Extra
        $models = @($stock) * $Copies
        $points = $models | Get-SamplePath @run
        $points.Count | Should -Be (100 * $Copies)
        Get-SamplePath -Model $models @run -AsArray | ForEach-Object { $_ } | Should -Be $points.Value
        $models | Get-SamplePath @run -OutFile TestDrive:/paths.csv
        Get-Content TestDrive:/paths.csv | Should -Be ($points | ConvertTo-Csv -UseQuotes Never)
    }

    It 'takes a correlation matrix as nested lists' {
        $points = $stock, $stock | Get-SamplePath -Time 1 -Correlation @(1, 1), @(1, 1) -Seed 1
        [Math]::Abs($points[0].Value - $points[1].Value) | Should -BeLessThan 1e-9
        { $stock, $stock | Get-SamplePath -Time 1 -Correlation 1.5 } | Should -Throw '*-Correlation*'
    }

    It 'refuses a time with a decimal comma' {
        { $stock | Get-SamplePath -Time '0,5' } | Should -Throw '*Time*comma*'
    }
}

Describe 'Measure-Payoff' {
    It 'gives an estimate for each payoff, from the same 100,000 paths' {
        $payoffs = 'hit*max(final - K, 0)', '(1 - hit)*max(final - K, 0)', 'max(final - K, 0)'
        $in, $out, $plain = $stock | Measure-Payoff -Payoff $payoffs -Time 0.5 -LowerLevel 95 -Seed 1 -Parameter @{ K = 100 }
        $plain.Name, $plain.Count, $plain.Method | Should -Be 'max(final - K, 0)', 100000, 'Exact'
        [Math]::Abs($in.Mean + $out.Mean - $plain.Mean) | Should -BeLessThan 1e-9
    }
}

Describe 'Named methods' {
    BeforeAll { $wave = New-JumpDiffusionModel -Drift '2 + sin(x)' }

    It 'gives the acceptance rate of <_> to -Verbose' -ForEach 'BeskosRoberts', 'BernoulliFactory' {
        "$($wave | Get-SamplePath -Time 1 -Count 100 -Method $_ -Summary -Verbose 4>&1)" | Should -BeLike "*Method: $_*acceptance rate*"
    }

    It 'gives the acceptance rate of HerrmannMassin to -Verbose' {
        "$($wave | Get-FirstPassageTime -Level 1 -Count 100 -Method HerrmannMassin -Summary -Verbose 4>&1)" | Should -BeLike '*algorithm HZ*acceptance rate*'
    }

    It 'labels the results of Euler as approximate' {
        $euler = @{ Method = 'Euler'; StepSize = 0.01; Count = 10 }
        ($wave | Get-FirstPassageTime -Level 1 @euler -Summary)[0].Method | Should -BeLike 'Euler (approximate*'
        ($wave | Measure-Payoff -Payoff final -Time 1 @euler).Method | Should -BeLike 'Euler (approximate*'
        "$($wave | Get-SamplePath -Time 1 @euler 3>&1)" | Should -BeLike '*approximate*'
    }

    It 'reports on a model without sampling it' {
        $report = $wave | Test-JumpDiffusionModel -Level '1 + exp(-t)'
        $report.Method, "$($report.PassageCertain)" | Should -Be 'Exact', 'Yes'
        $report | Out-String -Width 200 | Should -BeLike '*HerrmannMassin*level is continuous*Yes*'
    }
}
