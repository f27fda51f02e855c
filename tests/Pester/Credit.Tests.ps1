BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')
    $reference = Join-Path $PSScriptRoot '../reference'
    $names, $links = (Join-Path $reference 'portfolio-stressed.csv'), (Join-Path $reference 'portfolio-stressed-contagion.csv')
    $factor = @{ MeanReversion = 0.8; LongRunIntensity = 0.05; Volatility = 0.35; Intensity = 0.08 }
    $stressed = Import-CreditPortfolio $names -ContagionPath $links -CommonFactor $factor

    function Get-Problem([Parameter(ValueFromPipeline)] [psobject] $Portfolio) {
        ($Portfolio | Invoke-JamEstimator -Horizon 1 -Statistic defaults -Method TimeScaling -StepSize 1 -Count 1).Problem
    }
}

Describe 'Invoke-JamEstimator -Trace' {
    It 'gives the steps of the trials that Plain weighs' {
        $run = @{ Horizon = 1; Method = 'Plain'; StepSize = 0.1; Seed = 1; Skip = 3 }
        $points = $stressed | Invoke-JamEstimator @run -Trace

        # Equation (18), with the trapezoid rule of (19).
        $logWeight = 0
        foreach ($i in 1..($points.Count - 1)) {
            $from, $to = $points[$i - 1], $points[$i]
            $logWeight += $to.Defaults -gt $from.Defaults ? [Math]::Log($from.Intensity / $from.HeldRate) :
            ($to.Time - $from.Time) * ($to.HeldRate - ($from.Intensity + $to.Intensity) / 2)
        }
        $estimate = $stressed | Invoke-JamEstimator @run -Statistic defaults -Count 1 -WarningAction SilentlyContinue
        $points[-1].Trial, ($points[-1].Defaults -gt 0) | Should -Be 3, $true
        [Math]::Abs($estimate.Mean - $points[-1].Defaults * [Math]::Exp($logWeight)) | Should -BeLessThan 1e-9
        { $stressed | Invoke-JamEstimator -Horizon 1 -Trace } | Should -Throw '*-Trace*-Method Plain*'
    }
}

Describe 'Compare-JamMethod.ps1' {
    It 'starts at the first step of the paper, and for a plot at a coarser one' {
        $compare = Join-Path (Get-Module ExactSim).ModuleBase samples/Compare-JamMethod.ps1
        (& $compare -Count 100 | Select-Object -First 1).StepSize | Should -Be (1 / 32)
        (& $compare -Count 100 -Plot (Join-Path $TestDrive error.svg) | Select-Object -First 1).StepSize | Should -Be 0.5
    }
}

Describe 'Portfolios' {
    It 'ships a sample, with the closed form' {
        (Import-CreditPortfolio -Sample).NoDefaultProbability(1) | Should -BeGreaterThan 0.159999999
        (Import-CreditPortfolio -Sample).NoDefaultProbability(1) | Should -BeLessThan 0.160000001
    }

    It 'reads piped strings, a matrix and a located file alike' {
        Import-Csv $names | New-CreditPortfolio -Contagion (Import-Csv $links) -CommonFactor $factor |
            Get-Problem | Should -Be (Get-Problem $stressed)
        $matrix = [double[,]]::new(12, 12)
        Import-Csv $links | ForEach-Object { $matrix[($_.From.Substring(1) - 1), ($_.To.Substring(1) - 1)] = [double]$_.Jump }
        New-CreditPortfolio (Import-Csv $names) -Contagion $matrix -CommonFactor $factor | Get-Problem | Should -Be (Get-Problem $stressed)

        (Get-Content $names).Replace(',', ';').Replace('.', ',') | Set-Content -LiteralPath (Join-Path $TestDrive 'book [1].csv') -Encoding unicode
        Push-Location TestDrive:
        try {
            Import-CreditPortfolio 'book [1].csv' -ContagionPath $links -CommonFactor $factor | Get-Problem | Should -Be (Get-Problem $stressed)
            Get-ChildItem book* | Import-CreditPortfolio -ContagionPath $links -CommonFactor $factor | Get-Problem | Should -Be (Get-Problem $stressed)
        }
        finally { Pop-Location }
    }

    It 'rebuilds itself after serialisation' {
        $model = New-JumpDiffusionModel -Preset Merton -InitialValue 0.02
        $modelled = New-CreditPortfolio -Size 3 -Intensity 0.1 -Contagion 0.2 -FactorLoading 1 -CommonFactor $model
        foreach ($portfolio in $stressed, (New-CreditPortfolio -Size 1 -Intensity 0.125), $modelled) {
            $serializer = [Management.Automation.PSSerializer]
            $serializer::Deserialize($serializer::Serialize($portfolio, 1)) | Get-Problem | Should -Be (Get-Problem $portfolio)
            $portfolio | ConvertTo-Json | ConvertFrom-Json | Get-Problem | Should -Be (Get-Problem $portfolio)
            $portfolio | ConvertTo-Csv | ConvertFrom-Csv | Get-Problem | Should -Be (Get-Problem $portfolio)
        }
    }

    It 'gives rows from which it is made again' {
        $stressed.GetRows() | Export-Csv TestDrive:/rows.csv
        Import-CreditPortfolio TestDrive:/rows.csv -ContagionPath $links -CommonFactor $factor | Get-Problem | Should -Be (Get-Problem $stressed)
        $stressed.GetRows() | New-CreditPortfolio -ContagionPath $links -CommonFactor $factor | Get-Problem | Should -Be (Get-Problem $stressed)
    }

    It 'opens what the first release stored' {
        $stored = Join-Path $reference 'stored-portfolio'
        Import-Clixml "$stored.clixml" | Get-Problem | Should -Be (Get-Problem $stressed)
        Get-Content "$stored.json" -Raw | ConvertFrom-Json | Get-Problem | Should -Be (Get-Problem $stressed)
        $measured = $stressed | Measure-PortfolioLoss -Horizon 0.1 -Count 200 -Seed 1 -Quantile 0.5
        (Measure-PortfolioLoss -Path "$stored-losses.csv" -Quantile 0.5).Mean | Should -Be $measured.Mean
    }

    It 'warns of loadings without a factor' {
        $null = Import-CreditPortfolio $names -WarningVariable warned -WarningAction SilentlyContinue
        $warned | Should -BeLike '*-CommonFactor*'
    }

    It 'refuses <Script>' -ForEach @(
        @{ Script = { New-CreditPortfolio -Size 2 -Intensity 0.1 -Recovery 40 }; Message = '-Recovery*above 1*' }
        @{ Script = { New-CreditPortfolio -Size 2e6 -Intensity 0.1 }; Message = '*limit*' }
        @{ Script = { New-CreditPortfolio -Size 2 -Intensity 0.1 -Contagion -1 }; Message = '-Contagion*negative*' }
        @{ Script = { New-CreditPortfolio -Size 2 -Intensity 0.1 -CommonFactor @{ Speed = 1 } }; Message = '*Speed*MeanReversion*' }
        @{ Script = { Import-CreditPortfolio nowhere.csv }; Message = '*nowhere.csv does not exist*' }
        @{ Script = { $stressed | Invoke-JamEstimator -Horizon 1 -Method Plain }; Message = '*-StepSize*' }
        @{ Script = { $stressed | Get-DefaultScenario -Horizon -1 }; Message = '-Horizon*' }
        @{ Script = { $stressed | Measure-PortfolioLoss -Horizon 1 -Quantile 99 }; Message = '-Quantile*0.99*' }
        @{ Script = { $stressed | Measure-PortfolioLoss -Horizon 1 -Tranche 3, 7 }; Message = '*-TrancheAmount*' }
        @{ Script = { $stressed | Measure-PortfolioLoss -ErrorAction Stop }; Message = '*Horizon*' }
    ) {
        $Script | Should -Throw $Message
    }
}

Describe 'Get-DefaultScenario' {
    It 'keeps a name that looks like a formula as text' {
        $portfolio = @{ Name = '=1+1'; MeanReversion = 0; LongRunIntensity = 100; Volatility = 0 } | New-CreditPortfolio
        $portfolio | Get-DefaultScenario -Horizon 1 -Seed 1 -OutFile TestDrive:/rows.csv
        $row = Import-Csv TestDrive:/rows.csv
        $row.PSObject.Properties.Name | Should -Be 'Scenario', 'Time', 'Name', 'Loss'
        $row.Name | Should -Be "'=1+1"
    }

    It 'gives the scenarios that the estimators see' {
        $rows = $stressed | Get-DefaultScenario -Horizon 2 -Count 500 -Seed 3
        ($stressed | Invoke-JamEstimator -Horizon 2 -Count 500 -Seed 3 -Method Cascade).Mean[0] | Should -Be ($rows.Count / 500)
        ($stressed | Measure-PortfolioLoss -Horizon 2 -Count 500 -Seed 3 -Quantile 0.5).Mean[0] | Should -Be (($rows | Measure-Object -Sum).Sum / 500)
    }
}

Describe 'Measure-PortfolioLoss' {
    It 'reads tranches in every form' {
        foreach ($tranche in (0, 0.03, 0.07), ('0%', '3%', '7%'), ('0-3%', '0.03 - 0.07'), ((0, 0.03), (0.03, 0.07))) {
            ($stressed | Measure-PortfolioLoss -Horizon 1 -Count 100 -Quantile 0.5 -Tranche $tranche).Name |
                Should -Be 'ExpectedLoss', 'ValueAtRisk(0.5)', 'ExpectedShortfall(0.5)', 'Tranche(0%-3%)', 'Tranche(3%-7%)'
        }
    }

    It 'measures merged shards as the single run' {
        $rows = 0, 2000 | ForEach-Object { $stressed | Measure-PortfolioLoss -Horizon 2 -Distribution -Seed 1 -Skip $_ -Count 2000 } |
            ConvertTo-Csv | ConvertFrom-Csv
        $rows | Merge-Estimate | ConvertTo-Csv | ConvertFrom-Csv | Measure-PortfolioLoss -TrancheAmount 2, 5 |
            Should -Be ($stressed | Measure-PortfolioLoss -Horizon 2 -Seed 1 -Count 4000 -TrancheAmount 2, 5)
        { $rows | Measure-PortfolioLoss } | Should -Throw '*Merge-Estimate*'
    }
}

Describe 'Comparisons of default times' {
    It 'never count a survivor in <Formula>' -ForEach @(
        @{ Formula = "max(tau('N1'), tau('N2')) <= 1"; Chance = [Math]::Pow(1 - [Math]::Exp(-0.5), 2) }
        @{ Formula = "min(tau('N1'), tau('N2')) > 1"; Chance = [Math]::Exp(-1) }
        @{ Formula = '12*first <= 12'; Chance = 1 - [Math]::Exp(-1) }
    ) {
        $estimate = New-CreditPortfolio -Size 2 -Intensity 0.5 | Invoke-JamEstimator -Horizon 1 -Statistic $Formula -Count 1e4 -Seed 1
        [Math]::Abs($estimate.Mean - $Chance) | Should -BeLessThan (4.5 * $estimate.StandardError)
    }
}
