BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')

    function Assert-Mean($Estimate, [double] $Known) {
        [Math]::Abs($Estimate.Mean - $Known) | Should -BeLessThan (4.5 * $Estimate.StandardError)
    }

    # Runs the first example below a heading of a manual page.
    function Invoke-Example([string] $Page, [string] $Heading) {
        $text = Get-Content -LiteralPath (Join-Path $PSScriptRoot "../../docs/$Page") -Raw
        & ([scriptblock]::Create([regex]::Match($text, "(?s)# $Heading\n.*?``````powershell\n(.*?)``````").Groups[1].Value))
    }

    $counts = @{ Prior = @{ rate = 'Gamma(2, 1)' }; Likelihood = 'y ~ Poisson(rate)'; Count = 4000; Seed = 1; Summary = $true }
}

Describe 'The examples of the manual' {
    It 'sample the rippled density in <Page>' -ForEach @{ Page = 'samplers.md'; Heading = 'Rejection' }, @{ Page = 'mcmc.md'; Heading = 'Independence chain' } {
        $known = (Get-Content -LiteralPath (Join-Path $PSScriptRoot '../reference/targets.json') | ConvertFrom-Json)[0]
        $estimates = Invoke-Example $Page $Heading
        Assert-Mean $estimates.Where{ $_.Name -eq 'x <= 0' }[0] $known.Cdf[3]
        Assert-Mean $estimates.Where{ $_.Name -eq 'x <= 1' }[0] $known.Cdf[5]
    }

    It 'sample the linear density by Gibbs, both ways' {
        $estimates = Invoke-Example mcmc.md 'Conditionals that are no named law'
        $estimates.Count | Should -Be 4
        0..3 | ForEach-Object { Assert-Mean $estimates[$_] ((23 / 21), (8 / 7))[$_ % 2] }
    }

    It 'give a conjugate posterior' {
        Assert-Mean (Invoke-Example mcmc.md 'Posteriors') (14 / 5)
    }
}

Describe 'Invoke-RejectionSampler and Invoke-ImportanceSampler' {
    It 'give the same draws in every form' {
        $run = @{ Density = 'exp(-k*x^4)'; Proposal = New-Distribution 'Normal(0, 1)'; Parameter = @{ k = 2 }; Count = 50; Seed = 3 }
        $draws = Invoke-RejectionSampler @run
        Invoke-RejectionSampler @run -OutFile TestDrive:/draws.csv
        $draws.Value | Should -Be (Invoke-RejectionSampler @run -AsArray)
        [double[]](Import-Csv TestDrive:/draws.csv).Value | Should -Be $draws.Value
        [Math]::Abs(($draws | Measure-Object -Average).Average - (Invoke-RejectionSampler @run -Summary).Mean) | Should -BeLessThan 1e-12
    }

    It 'estimate from 1e5 proposals by default, and resample on request' {
        $estimate = Invoke-ImportanceSampler 'exp(-x^2/2)' 'StudentT(3)' -Statistic 'x^2' -Seed 1 -WarningAction Stop
        $estimate.Count | Should -Be 1e5
        Assert-Mean $estimate 1
        (Invoke-ImportanceSampler 'exp(-x^2/2)' 'StudentT(3)' -Count 1000 -Resample 7 -AsArray).Count | Should -Be 7
    }

    It 'refuse <Message>' -ForEach @(
        @{ Message = '*too light*'; Command = { Invoke-RejectionSampler '1/(1 + x^2)' 'Normal(0, 1)' } }
        @{ Message = '*either -Density or -LogDensity*'; Command = { Invoke-RejectionSampler -Proposal 'Normal(0, 1)' } }
        @{ Message = '*Add -Summary*'; Command = { Invoke-RejectionSampler 1 'Uniform(0, 1)' -Statistic x } }
        @{ Message = '*with -Resample*'; Command = { Invoke-ImportanceSampler 1 'Uniform(0, 1)' -AsArray } }
    ) {
        $Command | Should -Throw $Message
    }
}

Describe 'Markov chains' {
    It 'read the same data from numbers, rows, columns and a file' {
        $rows = 3, 5, 0, 4 | ForEach-Object { [pscustomobject]@{ site = "site $_"; y = $_; note = $null } }
        $rows | Export-Csv TestDrive:/counts.csv -Delimiter ';'
        $means = @(
            Invoke-MetropolisHastings @counts -Data 3, 5, 0, 4
            3, 5, 0, 4 | Invoke-MetropolisHastings @counts
            $rows | Invoke-MetropolisHastings @counts
            Invoke-MetropolisHastings @counts -Data @{ y = 3, 5, 0, 4 }
            Invoke-MetropolisHastings @counts -Data TestDrive:/counts.csv
            Get-Item TestDrive:/counts.csv | Invoke-MetropolisHastings @counts
        ).Mean
        $means | Should -Be (@($means[0]) * 6)
    }

    It 'name the cause in <Message>' -ForEach @(
        @{ Message = '*no rows*'; Command = { @() | Invoke-MetropolisHastings @counts } }
        @{ Message = '*Row 2*$null*'; Command = { 1, $null, 2 | Invoke-MetropolisHastings @counts } }
        @{ Message = '*Row 2*many*'; Command = { Invoke-MetropolisHastings @counts -Data @{ y = 1, 'many' } } }
        @{
            Message = '*line 3*empty*'
            Command = { "id,y`na,1`nb,`nc,2" | Set-Content TestDrive:/gap.csv; Invoke-MetropolisHastings @counts -Data TestDrive:/gap.csv }
        }
        @{
            Message = '*impossible*line 3*'
            Command = { "y`n1`n-1" | Set-Content TestDrive:/minus.csv; Invoke-MetropolisHastings @counts -Data TestDrive:/minus.csv }
        }
        @{ Message = '*-Start rate*comma*'; Command = { Invoke-MetropolisHastings @counts -Data 1 -Start @{ rate = '0,5' } } }
    ) {
        $Command | Should -Throw $Message
    }

    It 'give flat records, in turn, as the file has them' {
        $run = @{ Conditional = @{ b = 'Normal(a/2, 1)'; a = 'Normal(b/2, 1)' }; Chain = 2; Count = 5; Seed = 1 }
        $draws = Invoke-GibbsSampler @run
        Invoke-GibbsSampler @run -OutFile TestDrive:/chains.csv
        $draws | ConvertTo-Csv -UseQuotes Never | Should -Be (Get-Content TestDrive:/chains.csv)
        $draws[0].PSObject.Properties.Name | Should -Be Index, Chain, Iteration, a, b
        $draws.Chain | Should -Be 0, 1, 0, 1, 0
        (Invoke-GibbsSampler @run -AsArray) | Should -Be $draws.ForEach{ $_.a; $_.b }
    }

    It 'give numbers when there is one variable, and stop early' {
        $draws = Invoke-MetropolisHastings 'exp(-(x - 5)^2)' -Count 1e12 -Seed 1 | Select-Object -First 20
        $draws[0].PSObject.Properties.Name | Should -Be Index, Chain, Iteration, x
        ($draws | Measure-Object -Maximum).Maximum | Should -Be ($draws.x | Measure-Object -Maximum).Maximum
    }

    It 'warn when they disagree' {
        $quietly = @{ WarningVariable = 'doubts'; WarningAction = 'SilentlyContinue' }
        $estimate = Invoke-MetropolisHastings 'exp(-(abs(x) - 30)^2)' -Start -30, 30 -Count 2000 -Summary -Seed 1 @quietly
        $estimate.RHat | Should -BeGreaterThan 2
        $doubts[0] | Should -BeLike '*chains disagree*'
    }
}
