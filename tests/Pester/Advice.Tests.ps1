# Each case is refused, or warned of, with the advice in Says. Mend is that advice taken, and must give the Mean that theory does.
BeforeDiscovery {
    function Get-Case([string] $Command, [hashtable] $Given, [string] $Says, [hashtable] $Mend, [double] $Mean) {
        @{ Command = $Command; Given = $Given; Says = $Says; Mend = $Mend; Mean = $Mean }
    }

    $halfNormal = [Math]::Sqrt(2 / [Math]::PI)
    $bell = @{ Density = 'exp(-x^2/2)' }
    $cases = @(
        $do = 'Invoke-RejectionSampler'
        Get-Case $do @{ Density = '1/(1 + x^2)'; Proposal = 'Normal(0, 1)'; Statistic = 'x < 1' } "-Proposal 'StudentT(1)'" @{ Proposal = 'StudentT(1)' } 0.75
        $pole = @{ Density = 'x^-0.5'; Proposal = 'Uniform(0, 1)'; Upper = 1 }
        Get-Case $do $pole "'Beta(0.5, 0.5)' -Lower 0" @{ Proposal = 'Beta(0.5, 0.5)'; Lower = 0 } (1 / 3)
        Get-Case $do @{ Density = 'exp(-x)'; Proposal = 'Gamma(2, 2)' } "'StudentT(1)' -Lower 0" @{ Proposal = 'StudentT(1)'; Lower = 0 } 1
        Get-Case $do ($bell + @{ Proposal = 'Exponential(1)' }) 'give -Lower 0' @{ Lower = 0 } $halfNormal
        Get-Case $do ($bell + @{ Proposal = 'Exponential(1)'; Lower = -9 }) 'covers that range' @{ Proposal = 'Normal(0, 2)' } 0
        Get-Case $do ($bell + @{ Proposal = 'Poisson(1)' }) 'such as Normal(0, 1)' @{ Proposal = 'Normal(0, 1)' } 0
        Get-Case $do ($bell + @{ Proposal = 'Normal(0, 9)'; MaxTrial = 2 }) 'raise -MaxTrial' @{ MaxTrial = 1000 } 0
        Get-Case $do @{ Density = 'x*exp(-x^2/2)'; Proposal = 'Normal(0, 2)' } '-Lower' @{ Lower = 0 } (1 / $halfNormal)
        Get-Case $do ($bell + @{ Proposal = 'Normal(0, 1)'; Statistic = 'sqrt(x)^2' }) 'if(' @{ Statistic = 'if(x > 0, sqrt(x)^2, 0)' } ($halfNormal / 2)

        $do = 'Invoke-ImportanceSampler'
        Get-Case $do @{ Density = 'exp(-abs(x))'; Proposal = 'Normal(0, 1)'; Statistic = 'abs(x)' } "'StudentT(1)'" @{ Proposal = 'StudentT(1)' } 1
        Get-Case $do @{ Density = 'abs(x - 50) < 1'; Proposal = 'Normal(0, 1)' } 'Move the proposal' @{ Proposal = 'Normal(50, 1)' } 50
        Get-Case $do @{ Density = '(x > 9)*exp(-x^2/2)'; Proposal = 'Normal(0, 1)' } 'with -Lower' @{ Lower = 9 } 9.108523

        $do = 'Invoke-MetropolisHastings'
        Get-Case $do @{ LogDensity = '-(mu - 2)^2' } 'name it in -Start' @{ Start = @{ mu = 0 } } 2
        Get-Case $do ($bell + @{ Skip = 10 }) 'Use -BurnIn' @{ Skip = $null; BurnIn = 500 } 0
        Get-Case $do @{ Density = '(x > 5)*exp(-x)'; Start = 0 } 'Give a -Start where' @{ Start = 6 } 6
        Get-Case $do @{ Density = 'x*exp(-x)' } '-Lower' @{ Lower = 0 } 2
        Get-Case $do ($bell + @{ Start = @{ a = 1; x = 0 }; Statistic = 'a' }) 'Give a a -Prior' @{ Prior = 'a ~ Normal(3, 1)' } 3
        Get-Case $do @{ Prior = 'a ~ Uniform(0, 1)', 'b ~ Uniform(0, 1)'; Upper = @{ a = 'b' } } "-Prior 'a < b'" @{
            Upper = $null; Prior = 'a ~ Uniform(0, 1)', 'b ~ Uniform(0, 1)', 'a < b'
        } (1 / 3)
        Get-Case $do ($bell + @{ Proposal = 'LogNormal(log(x), 1)' }) 'give -Lower 0' @{ Lower = 0 } $halfNormal
        Get-Case $do @{ Prior = 'k ~ Poisson(3)' } "'k + 2*Bernoulli(0.5) - 1'" @{ Proposal = 'k + 2*Bernoulli(0.5) - 1' } 3
        Get-Case $do ($bell + @{ StepSize = 0 }) 'leave -StepSize out' @{ StepSize = $null } 0
        Get-Case $do @{ Prior = 'm ~ Normal(0, 1)'; Likelihood = 'y ~ Normal(m, 1)' } 'Give -Data' @{ Data = 1, 2, 3 } 1.5

        $do = 'Invoke-GibbsSampler'
        Get-Case $do @{ Conditional = @{ x = 'x^2' } } 'Density(formula, low, high)' @{ Conditional = @{ x = 'Density(x^2, 0, 1)' } } 0.75
        Get-Case $do @{ Conditional = @{ x = 'Density(1/(1 + x^2))' }; Statistic = 'x < 1' } 'as a law' @{ Conditional = @{ x = 'StudentT(1)' } } 0.75
        Get-Case $do @{ Conditional = @{ x = 'Mass(0.5^x)' } } 'Mass(formula, 0, 100)' @{ Conditional = @{ x = 'Mass(0.5^x, 0, 100)' } } 1

        $do = 'Invoke-BernoulliFactory'
        $coin = @{ Probability = 0.3 }
        Get-Case $do @{ Function = 'p^2' } 'Give -Probability' $coin 0.09
        Get-Case $do ($coin + @{ Function = '2*p' }) 'give -Epsilon' @{ Epsilon = 0.2 } 0.6
        Get-Case $do ($coin + @{ Function = '2*p'; Epsilon = 0.5 }) 'Lower -Epsilon' @{ Epsilon = 0.3 } 0.6
        Get-Case $do ($coin + @{ Function = '2 + p' }) 'give a -Magnitude' @{ Magnitude = 6 } 2.3
        Get-Case $do ($coin + @{ Function = 'p^2'; Method = 'Logistic' }) 'Leave -Method out' @{ Method = $null } 0.09
        Get-Case $do ($coin + @{ Function = 'sqrt(p)'; MaxFlip = 2 }) 'Raise -MaxFlip' @{ MaxFlip = 1000 } ([Math]::Sqrt(0.3))
        Get-Case $do @{ Function = 'logistic(100*(p - 0.5))'; Probability = 0.5 } '0.01 + 0.98*(...), and give -Method Envelope' @{
            Function = '0.01 + 0.98*(logistic(100*(p - 0.5)))'; Method = 'Envelope'
        } 0.5
        Get-Case $do @{ Estimator = 'Uniform(-1, 3)' } '-Magnitude 3' @{ Magnitude = 3 } 1
        Get-Case $do ($coin + @{ Estimator = 'Beta(2, 3)' }) 'Leave out -Probability' @{ Probability = $null } 0.4
        Get-Case $do @{ LowerBound = '2 - 1/n'; UpperBound = '2 + 1/n' } 'give a -Magnitude' @{ Magnitude = 3 } 2
        Get-Case $do ($coin + @{ Coefficient = '(-0.5)^n' }) 'without its sign' @{ Coefficient = '0.5^n' } (1 / 1.15)
        Get-Case $do ($coin + @{ Coefficient = '2^n/factorial(n)/2' }) 'as -Function' @{ Coefficient = $null; Function = 'exp(-2*p)/2' } ([Math]::Exp(-0.6) / 2)
        Get-Case $do ($coin + @{ Coefficient = '0.5^n'; Method = 'Series' }) 'Scale the coefficients' @{ Coefficient = '0.5^n/2' } (0.5 / 0.85)

        $do = 'Get-RandomVariate'
        Get-Case $do @{ Distribution = 'Categorical(0.33, 0.33, 0.33)' } 'fractions such as 1/3' @{ Distribution = 'Categorical(1/3, 1/3, 1/3)' } 1

        $do = 'Get-CopulaSample'
        Get-Case $do @{ Family = 'Clayton' } '-KendallTau' @{ KendallTau = 0.5 } 0.5
        Get-Case $do @{ Family = 'Gaussian'; Correlation = 0.5; DegreesOfFreedom = 4 } '-Family StudentT' @{ Family = 'StudentT' } 0.5
        Get-Case $do @{ Family = 'Gumbel'; Theta = 2; Margin = 'Empirical' } "'Normal(0, 1)'" @{ Margin = 'Normal(0, 1)' } 0
    )
}

BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')
}

Describe 'Advice' {
    It '<Command>: <Says>' -ForEach $cases {
        $run = @{ Count = 4000; Seed = 1; Summary = $true; WarningAction = 'Stop'; ErrorAction = 'Stop' }
        $refusal = { & $Command @Given @run 3> $null } | Should -Throw -PassThru
        "$refusal" | Should -Match ([regex]::Escape($Says))

        $mended = $Given.Clone()
        foreach ($name in $Mend.Keys) {
            $mended.Remove($name)
            if ($null -ne $Mend[$name]) { $mended[$name] = $Mend[$name] }
        }

        $estimate = @(& $Command @mended @run)[0]
        [Math]::Abs($estimate.Mean - $Mean) | Should -BeLessThan (4.5 * $estimate.StandardError)
    }

    It 'takes another test of fit where one does not apply' {
        $counts = Get-RandomVariate 'Poisson(3)' -Count 500 -Seed 1 -AsArray
        { $counts | Test-Sample -Distribution 'Poisson(3)' -Method AndersonDarling } | Should -Throw '*Use -Method ChiSquare or KolmogorovSmirnov*'
        foreach ($method in 'ChiSquare', 'KolmogorovSmirnov') {
            ($counts | Test-Sample -Distribution 'Poisson(3)' -Method $method).PValue | Should -BeGreaterThan 1e-4
            ($counts | Test-Sample -Distribution 'Poisson(4)' -Method $method).PValue | Should -BeLessThan 1e-4
        }
    }

    It 'takes t as a constant where a distribution function has x too' {
        $times = Get-RandomVariate 'Exponential(2)' -Count 500 -Seed 1 -AsArray
        $mixed = $times | Test-Sample -Cdf '1 - exp(-x*t)' -WarningVariable warnings -WarningAction SilentlyContinue
        $mixed.PValue | Should -BeLessThan 1e-4
        "$warnings" | Should -BeLike '*-Parameter @{ t = 1 }*'
        ($times | Test-Sample -Cdf '1 - exp(-x*t)' -Parameter @{ t = 2 } -WarningAction Stop).PValue | Should -BeGreaterThan 1e-4
    }

    It 'takes -Resolution for rounded values' {
        $rounded = (Get-RandomVariate 'Normal(0, 1)' -Count 20000 -Seed 1 -AsArray).ForEach{ [Math]::Round($_, 1) }
        { $rounded | Test-Sample -Distribution 'Normal(0, 1)' -WarningAction Stop 3> $null } | Should -Throw '*give -Resolution*'
        ($rounded | Test-Sample -Distribution 'Normal(0, 1)' -Resolution 0.1 -WarningAction Stop).PValue | Should -BeGreaterThan 1e-4
    }

    It 'takes -Quantile for the bootstrap of a quantile' {
        { 0..100 | Invoke-Bootstrap -Statistic Quantile } | Should -Throw '*-Quantile 0.95*'
        $found = 0..100 | Invoke-Bootstrap -Statistic Quantile -Quantile 0.95 -Seed 1 -WarningAction Ignore
        $found.ConfidenceLow | Should -BeLessThan 95
        $found.ConfidenceHigh | Should -BeGreaterThan 95
    }
}

Describe 'A constant that no formula reads' {
    It 'earns one warning from <Command>' -ForEach @(
        @{ Command = 'New-Distribution'; Given = @{ Distribution = 'Normal(a, 1)' } }
        @{ Command = 'Get-RandomVariate'; Given = @{ Distribution = 'Normal(a, 1)' } }
        @{ Command = 'Get-CopulaSample'; Given = @{ Family = 'Gumbel'; Theta = 2; Margin = 'Normal(0, 1)', 'Normal(a, 1)' } }
        @{ Command = 'Invoke-BernoulliFactory'; Given = @{ Function = 'a*p'; Probability = 0.5 } }
        @{ Command = 'Invoke-BernoulliFactory'; Given = @{ Estimator = 'Beta(a, 1)' } }
        @{ Command = 'Invoke-BernoulliFactory'; Given = @{ LowerBound = '0.5 - 0.5/n'; UpperBound = '0.5 + a/n' } }
        @{ Command = 'Invoke-RejectionSampler'; Given = @{ Density = 'exp(-x^2)'; Proposal = 'Normal(a, 1)' } }
        @{ Command = 'Invoke-ImportanceSampler'; Given = @{ Density = 'exp(-x^2)'; Proposal = 'Normal(0, 1)'; Statistic = 'x > a'; Count = 1000 } }
        @{ Command = 'Invoke-MetropolisHastings'; Given = @{ Prior = 'm ~ Normal(0, 1)'; LogLikelihood = '-sum(a*(y - m)^2)'; Data = 1, 2; Summary = $true } }
        @{ Command = 'Invoke-GibbsSampler'; Given = @{ Conditional = @{ x = 'Normal(0, 1)' }; Lower = 'a'; Summary = $true } }
        @{ Command = 'Test-Sample'; Given = @{ InputObject = 0.1, 0.2, 0.7; Cdf = '1 - exp(-a*t)' } }
        @{ Command = 'Export-SamplePlot'; Given = @{ InputObject = 0.1, 0.2, 0.7; Path = 'TestDrive:/constants.svg'; Density = 'a*exp(-a*t)' } }
    ) {
        $null = & $Command @Given -Parameter @{ a = 0.5; sigma = 2 } -WarningVariable warnings -WarningAction SilentlyContinue
        @($warnings).Count | Should -Be 1
        "$warnings" | Should -BeLike 'No formula reads sigma of -Parameter*'

        $null = & $Command @Given -Parameter @{ a = 0.5 } -WarningVariable warnings -WarningAction SilentlyContinue
        $warnings | Should -BeNullOrEmpty
    }

    It 'is judged after the last law in the pipeline' {
        $laws = 'Normal(a, 1)', 'Exponential(b)' | New-Distribution -Parameter @{ a = 1; b = 2 } -WarningAction Stop
        $laws.Expression | Should -Be 'Normal(1, 1)', 'Exponential(2)'
    }
}
