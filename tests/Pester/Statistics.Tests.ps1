BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')
    Push-Location $TestDrive
    $times = New-JumpDiffusionModel -Drift 0.5 | Get-FirstPassageTime -Level 1 -Horizon 2 -Count 300 -Seed 1
    $times | Export-Csv times.csv
    $WarningPreference = 'SilentlyContinue'
}

AfterAll { Pop-Location }

Describe 'Data' {
    It 'is read alike as <Name>' -ForEach @(
        @{ Name = 'records'; Form = { $times | Measure-Sample } }
        @{ Name = 'a named property'; Form = { $times | Measure-Sample tim* } }
        @{ Name = 'deserialized records'; Form = { $times | Export-Clixml times.xml; Import-Clixml times.xml | Measure-Sample } }
        @{ Name = 'text'; Form = { Import-Csv times.csv | Measure-Sample } }
        @{ Name = 'a file'; Form = { Measure-Sample -Path times.csv } }
        @{ Name = 'hashtables'; Form = { $times.ForEach{ @{ time = $_.Time; hit = [int]$_.Hit } } | Measure-Sample } }
        @{ Name = 'columns'; Form = { @{ Time = $times.Time; Hit = $times.Hit } | Measure-Sample } }
    ) {
        $measured = & $Form
        $measured.Mean - ($times | Measure-Object Time -Average).Average | ForEach-Object { [Math]::Abs($_) } | Should -BeLessThan 1e-13
        $measured.Count, $measured.Censored, $measured.Horizon | Should -Be 300, $times.Where{ -not $_.Hit }.Count, 2
    }

    It 'takes numbers of any type, and whole arrays' {
        (1, 2L, 3.0d, '4e0', [single]0.5, [bigint]6, [double[]](7, 8), [long[]](9, 10) | Measure-Sample).Mean | Should -Be 5.05
    }

    It 'leaves out labels and counters, and reads a file with decimal commas' {
        Set-Content prices.csv 'Index;Name;Bid;Ask', '1;a;1,5;2', '2;b;2,5;4'
        (Measure-Sample -Path prices.csv).ForEach{ "$($_.Name) $($_.Mean)" } | Should -Be 'Bid 2', 'Ask 3'
        (1..3 | ForEach-Object { [pscustomobject]@{ Name = "n$_"; Size = $_; On = $true } } | Measure-Sample).Name | Should -Be Size
    }

    It 'refuses <Message>' -ForEach @(
        @{ Message = '*no rows*'; Bad = { @() | Measure-Sample } }
        @{ Message = 'Row 2*$null*'; Bad = { 1, $null, 3 | Measure-Sample } }
        @{ Message = 'Row 3*NaN*'; Bad = { , [double[]](1, 2, [double]::NaN) | Test-Sample -Distribution 'Normal(0, 1)' } }
        @{ Message = 'Row 1*comma*'; Bad = { 'x,y', '"1,250",1', '"2,500",2' | ConvertFrom-Csv | Measure-Sample } }
        @{ Message = "Row 1*'y' is 'NA'*"; Bad = { 'x,y,z', '1,NA,2', '2,3,1' | ConvertFrom-Csv | Measure-Correlation } }
        @{ Message = "Row 2*'y' is missing*"; Bad = { @{ x = 1; y = 2 }, @{ x = 2 } | Get-CopulaSample } }
        @{ Message = "*Did you mean 'Time'*"; Bad = { $times | Invoke-Bootstrap Tmie } }
        @{ Message = '*one length*'; Bad = { @{ x = 1, 2, 3; y = 1, 2 } | Measure-Correlation } }
        @{ Message = '*line 3, column 2 (y)*empty*'; Bad = { Set-Content hole.csv 'x,y', '1,2', '2,', '3,1'; Get-CopulaSample -Data hole.csv } }
        @{ Message = '*both the pipeline and a file*'; Bad = { 1, 2 | Measure-Sample -Path times.csv } }
        @{ Message = '*Choose with -Property*'; Bad = { @{ x = 1, 2; y = 1, 2 } | Test-Sample -Distribution 'Normal(0, 1)' } }
        @{ Message = '*must give one number*'; Bad = { 1..5 | Invoke-Bootstrap -Statistic { $_ } } }
    ) {
        $Bad | Should -Throw $Message
    }
}

Describe 'Measure-Sample' {
    It 'names its quantiles, and warns of censoring only where there is some' {
        $measured = 0..1000 | Measure-Sample -Quantile 0.07, 0.999 -WarningVariable quiet
        $measured.P7, $measured.P99_9, $measured.Median | ForEach-Object { [Math]::Round($_, 9) } | Should -Be 70, 999, 500
        $null = $times | Measure-Sample Time, Value -WarningVariable loud
        $quiet | Should -BeNullOrEmpty
        $loud | Should -HaveCount 1
        $loud | Should -BeLike "*'Time' are censored at the horizon 2*"
    }
}

Describe 'Test-Sample' {
    It 'takes the law in any form' {
        $law = New-Distribution 'InverseGaussian(2, 1)'
        $named = $times | Test-Sample -Distribution $law
        $named.Passed, $named.Horizon | Should -Be $true, 2
        ($times.Time | Test-Sample -Cdf { $law.Cdf($_) } -Horizon 2).PValue | Should -Be $named.PValue
        ($times | Test-Sample -Cdf '1 - exp(-k*t)' -Parameter @{ k = 2 }).Passed | Should -BeFalse
    }

    It 'takes the horizon from either sample, and the reference in any form' {
        $mine = Get-RandomVariate 'InverseGaussian(2, 1)' -Count 200 -Seed 2 | Select-Object @{ Name = 'Tau'; Expression = 'Value' }
        $results = @(
            $mine | Test-Sample Tau -Reference $times
            $mine | Test-Sample Tau -Reference times.csv
            $mine | Test-Sample Tau -Reference $times.Time -Horizon 2
        )
        $results.PValue | Select-Object -Unique | Should -HaveCount 1
        $results.Passed | Should -Be $true, $true, $true
    }
}

Describe 'The example that validates a simulator' {
    It 'passes its own simulator, and fails plain Euler' {
        $outcomes = [powershell]::Create().AddScript({
                param($Pester, $Module)
                $ErrorActionPreference = 'Stop'
                Import-Module $Pester, "$Module/ExactSim.psd1"
                $euler = {
                    New-JumpDiffusionModel -Drift '1 - x' | Get-FirstPassageTime -Level 1 -Horizon 2 -Count 5000 -Seed 1 -Method Euler -StepSize 0.02 3> $null
                }
                foreach ($data in @{ Count = 500 }, @{ Simulator = $euler }) {
                    $run = Invoke-Pester -Container (New-PesterContainer -Path "$Module/examples/Simulator.Tests.ps1" -Data $data) -PassThru -Output None
                    "$($run.PassedCount) of $($run.TotalCount)"
                }
            }).AddArgument((Join-Path (Get-Module Pester).ModuleBase Pester.psd1)).AddArgument((Get-Module ExactSim).ModuleBase).Invoke()
        $outcomes | Should -Be '4 of 4', '0 of 4'
    }
}

Describe 'Get-CopulaSample' {
    It 'takes a -Generator, whose theta may come from -Theta' {
        $run = @{ Generator = '(t^(-theta) - 1)/theta'; Margin = 'Gumbel(0, 1)', 'Geometric(p)'; Count = 20; Seed = 1; AsArray = $true }
        $draws = Get-CopulaSample @run -Theta 2 -Parameter @{ p = 0.1 } -WarningVariable unread
        $draws | Should -Be (Get-CopulaSample @run -Parameter @{ theta = 2; p = 0.1 })
        $unread | Should -BeNullOrEmpty
        [Math]::Round((Get-CopulaSample -Generator $run.Generator -Theta 2 -Describe).KendallTau, 10) | Should -Be 0.5
        { Get-CopulaSample -Generator '1 - t^2' } | Should -Throw '*concave*'
    }
    It 'gives the same draws in every form, under the names of the data' {
        $arguments = @{
            Family = 'Frank'; Data = [ordered]@{ 'Loss, net' = 1, 5, 2, 9; Days = 3, 4, 1, 8 }
            Margin = 'Empirical', 'Poisson(3)'; Count = 4; Seed = 1
        }
        $array = Get-CopulaSample @arguments -AsArray
        Get-CopulaSample @arguments -OutFile draws.csv
        Get-CopulaSample @arguments | ForEach-Object { $_.'Loss, net', $_.Days } | Should -Be $array
        Import-Csv draws.csv | ForEach-Object { [double]$_.'Loss, net', [double]$_.Days } | Should -Be $array
        (Get-CopulaSample @arguments -Summary).Name | Should -Be 'Loss, net', 'Days'
    }

    It 'fits piped records, with the tau that Measure-Correlation finds' {
        $draws = Get-CopulaSample Clayton -Theta -0.5 -Count 500 -Seed 1
        $tau = $draws | Measure-Correlation -Method Kendall
        $tau.First, $tau.Second | Should -Be X1, X2
        ($draws | Get-CopulaSample Clayton -Describe).Theta | Should -Be (2 * $tau.Correlation / (1 - $tau.Correlation))
    }
}

Describe 'Invoke-Bootstrap' {
    It 'gives a script block the resamples of the built-in statistics' {
        $results = 3, 5, 7, 18, 43, 85, 91 |
            Invoke-Bootstrap -Count 300 -Seed 1 -Statistic Mean, { [Linq.Enumerable]::Average($_) }, { param($x) [Linq.Enumerable]::Average($x) }
        $results | ForEach-Object { "$($_.Mean) $($_.ConfidenceLow) $($_.ConfidenceHigh)" } | Group-Object | ForEach-Object Count | Should -Be 3
    }

    It 'gives it whole rows, from the pipeline or a file' {
        Set-Content groups.csv 'Group,Size', 'a,1', 'b,4', 'a,2', 'b,8', 'b,16'
        $share = { $_.Where{ $_.Group -eq 'a' -or [double]$_.Size -gt 10 }.Count / $_.Count }
        $piped = Import-Csv groups.csv | Invoke-Bootstrap -Statistic $share -Count 100 -Seed 1
        $piped.Mean, $piped.SampleSize | Should -Be 0.6, 5
        (Invoke-Bootstrap -Path groups.csv -Statistic $share -Count 100 -Seed 1).StandardError | Should -Be $piped.StandardError
    }
}

Describe 'Invoke-Bootstrap -GroupBy' {
    BeforeAll {
        $days = 94, 52, 197, 104, 16, 146, 38, 10, 99, 51, 141, 30, 23, 40
        $mice = 0..13 | ForEach-Object { [pscustomobject]@{ Arm = 1 - $_ % 2; Days = $days[$_] } }
        $mice | Export-Csv mice.csv
        $run = @{ GroupBy = 'arm'; Difference = $true; Count = 300; Seed = 1 }
        $expected = $mice | Invoke-Bootstrap @run
    }

    It 'takes the first group that appears, less the second, from <Name>' -ForEach @(
        @{ Name = 'objects'; Form = { $mice | Invoke-Bootstrap Days @run } }
        @{ Name = 'text'; Form = { Import-Csv mice.csv | Invoke-Bootstrap @run } }
        @{ Name = 'a file'; Form = { Invoke-Bootstrap -Path mice.csv @run } }
        @{ Name = 'columns'; Form = { @{ Arm = $mice.Arm; Days = $days } | Invoke-Bootstrap @run } }
        @{ Name = 'a script of numbers'; Form = { $mice | Invoke-Bootstrap Days -Statistic { [Linq.Enumerable]::Average($_) } @run } }
        @{ Name = 'a script of rows'; Form = { $mice | Invoke-Bootstrap -Statistic { [Linq.Enumerable]::Average([double[]]$_.Days) } @run } }
    ) {
        $found = & $Form
        $found.Name | Should -BeLike '*: 1 - 0'
        $found.Mean, $found.ConfidenceLow | ForEach-Object { [Math]::Round($_, 9) } | Should -Be 25, ([Math]::Round($expected.ConfidenceLow, 9))
    }

    It 'follows the order of -Group, and gives each group alone' {
        $found = $mice | Invoke-Bootstrap @run -Group 0, 1 -EachGroup
        $found.Name | Should -Be 'Mean(Days): 0', 'Mean(Days): 1', 'Mean(Days): 0 - 1'
        $found.SampleSize | Should -Be 7, 7, 14
        $found[2].Maximum | Should -Be (-$expected.Minimum)
    }

    It 'keeps the size of each group' {
        $mice | Invoke-Bootstrap Arm -GroupBy Arm -Count 50 -Seed 1 -AsArray | ForEach-Object { $_ } | Sort-Object -Unique | Should -Be 0.5
    }

    It 'refuses a missing label, and groups that are not given' {
        { $mice + [pscustomobject]@{ Arm = $null; Days = 3 } | Invoke-Bootstrap @run } | Should -Throw "*Row 15*'Arm' is missing*"
        { $days | Invoke-Bootstrap @run } | Should -Throw '*no column arm*'
        { $mice | Invoke-Bootstrap -Difference } | Should -Throw '*Add -GroupBy*'
    }
}

Describe 'Rows that are not independent draws' {
    It 'warns of chains and of whole paths, but not of one point of each path' {
        $WarningPreference = 'Continue'
        $model = New-JumpDiffusionModel
        $draws = Invoke-MetropolisHastings -Density 'exp(-x^2/2)' -Count 400 -Seed 1 3> $null
        "$($draws | Measure-Sample 3>&1)" | Should -BeLike '*Markov chains*-Summary*'
        "$($model | Get-SamplePath -Time 1, 2 -Count 20 | Invoke-Bootstrap -Count 100 3>&1)" | Should -BeLike '*several points of each path*'
        $model | Get-SamplePath -Time 1, 2 -Count 20 -OutFile "$TestDrive/paths.csv"
        "$(Measure-Sample -Path "$TestDrive/paths.csv" 3>&1)" | Should -BeLike '*several points of each path*'
        @($model | Get-SamplePath -Time 1 -Count 20 | Measure-Sample 3>&1).Count | Should -Be 1
    }

    It 'refuses a loss distribution' {
        { New-CreditPortfolio -Size 2 -Intensity 0.5 | Measure-PortfolioLoss -Horizon 1 -Distribution -Count 100 | Measure-Sample Loss } |
            Should -Throw '*Measure-PortfolioLoss*'
    }
}

Describe 'Text from the pipeline' {
    It 'may have the decimal comma of the current culture, but not both marks' {
        $before = [cultureinfo]::CurrentCulture
        try {
            [cultureinfo]::CurrentCulture = 'de-DE'
            ('1,5', '2', '2,500' | Measure-Sample).Mean | Should -Be 2
            { '1,5', '2.5' | Measure-Sample } | Should -Throw '*Row 2*mixes*'
        }
        finally { [cultureinfo]::CurrentCulture = $before }
    }

    It 'counts an Index with fractions as a measurement' {
        (1..9 | ForEach-Object { [pscustomobject]@{ Index = 4000.5 + $_; Stock = $_ } } | Measure-Correlation).Correlation | Should -BeGreaterThan 0.999
    }
}
