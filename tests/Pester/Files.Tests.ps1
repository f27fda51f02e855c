BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')
    Copy-Item (Join-Path $PSScriptRoot '../reference/files/*') $TestDrive
    Push-Location $TestDrive
    $economy = @{ MeanReversion = 0.5; LongRunIntensity = 1; Volatility = 1 }

    # Writes a file whose lines are parted by slashes, and gives its path.
    function Save([string] $Text, [string] $Name = 'table.csv') {
        $Text -split '/' | Set-Content $Name
        $Name
    }

    # A block's output, with its warnings apart.
    function Watch([scriptblock] $Block) {
        $warnings, $output = (& $Block 3>&1).Where({ $_ -is [Management.Automation.WarningRecord] }, 'Split')
        [pscustomobject]@{ Output = $output; Warnings = @($warnings.ForEach{ $_.Message }) }
    }

    function Get-ExpectedLoss([Parameter(ValueFromPipeline)] [psobject] $Portfolio, [double] $Horizon = 1) {
        $chances = $Portfolio.DefaultProbability($Horizon)
        $losses = 0..($Portfolio.Size - 1) | ForEach-Object { $chances[$_] * $Portfolio.Exposure[$_] * (1 - $Portfolio.Recovery[$_]) }
        [Math]::Round(($losses | Measure-Object -Sum).Sum, 6)
    }
}

AfterAll { Pop-Location }

Describe 'A bank''s file' {
    # A defaults with the chance 0.1 and loses 200,000.2, and B with 0.02 and 200,000. Both do with 0.002.
    It 'goes from <_> straight to a value at risk' -ForEach 'bank-pd.csv', 'bank-pd.xlsx', 'bank-pd.xls' {
        $portfolio = Import-CreditPortfolio $_ -WarningAction SilentlyContinue
        $mean, $valueAtRisk = $portfolio | Measure-PortfolioLoss -Horizon 1 -Quantile 0.95 -Seed 1 | Select-Object -First 2
        [Math]::Abs($mean.Mean - 24000.02) | Should -BeLessThan (4 * $mean.StandardError)
        $valueAtRisk.Mean | Should -Be 200000.2
    }

    It 'is the same through the pipeline' {
        $piped = Watch { Import-Csv units-and-subtotal.csv | New-CreditPortfolio }
        $piped.Output[0] | Get-ExpectedLoss | Should -Be 4.158279
        $piped.Warnings | Should -BeLike '*Subtotal*'
    }

    It 'keeps its PDs under dynamics and a common factor' {
        $portfolio = Import-CreditPortfolio bank-pd.csv -PdHorizon 3 -MeanReversion 0.5 -Volatility 0.3 -CommonFactor $economy -FactorShare 0.4
        foreach ($estimate in $portfolio | Invoke-JamEstimator -Horizon 3 -Statistic "defaulted('A') - 0.1", "defaulted('B') - 0.02" -Method Cascade -Seed 1) {
            [Math]::Abs($estimate.Mean) | Should -BeLessThan (4 * $estimate.StandardError)
        }
    }

    It 'takes its contagion from another sheet' {
        (Import-CreditPortfolio bank-pd.xlsx -Sheet Loans -ContagionPath bank-pd.xlsx -ContagionSheet Contagion 3> $null).Jump | Should -Be 0.25
    }

    It 'names the unread column and the default, until -Column maps it' {
        $file = Save 'Obligor,Drawn,LGD,PD/A,100,0.5,0.1'
        (Watch { Import-CreditPortfolio $file }).Warnings | Should -BeLike "*'Drawn'*Exposure = 1*"
        $mapped = Watch { Import-CreditPortfolio $file -Column @{ Exposure = 'Drawn' } }
        $mapped.Warnings | Should -BeNullOrEmpty
        $mapped.Output[0] | Get-ExpectedLoss | Should -Be 5
    }
}

Describe 'Data by -Path and through the pipeline' {
    It 'leaves out a total, and reads amounts and percentages: <_>' -ForEach @(
        { Measure-Sample -Path desks.csv }
        { Import-Csv desks.csv | Measure-Sample }
        { Invoke-Bootstrap -Path desks.csv -Count 1000 -Method Percentile -Seed 1 }
        { Import-Csv desks.csv | Invoke-Bootstrap -Count 1000 -Method Percentile -Seed 1 }
    ) {
        $result = Watch $_
        $result.Output.Mean | ForEach-Object { [Math]::Round($_, 12) } | Should -Be 10, 0.02
        @($result.Warnings -like "*'Total'*").Count | Should -Be 1
    }

    It 'gives one result in <Name>' -ForEach @(
        @{ Name = 'Measure-Correlation'; Rest = @{} }
        @{ Name = 'Test-Sample'; Rest = @{ Property = 'x'; Distribution = 'Uniform(0, 10)' } }
        @{ Name = 'Get-CopulaSample'; Rest = @{ Count = 3; Seed = 1 } }
        @{ Name = 'Show-Histogram'; Rest = @{ Ascii = $true; NoColor = $true } }
        @{ Name = 'Invoke-MetropolisHastings'; Rest = @{ LogDensity = '-sum((x - mu)^2)/2'; Count = 8; Seed = 1; Start = @{ mu = 0 } } }
    ) {
        $file = Save 'Desk;x;y/A;1,5;2/B;2;1/C;4;7/D;3;5/Total;10,5;15'
        $expected = [ordered]@{ x = 1.5, 2, 4, 3; y = 2, 1, 7, 5 } | & $Name @Rest 3> $null | ConvertTo-Json
        & $Name -Path $file @Rest 3> $null | ConvertTo-Json | Should -Be $expected
        Import-Csv $file -Delimiter ';' | & $Name @Rest 3> $null | ConvertTo-Json | Should -Be $expected
    }

    It 'draws the same groups' {
        $file = Save 'Desk,x/A,1/B,2/A,4/B,3/Total,10'
        $null = Import-Csv $file | Select-Object -First 4 | Export-SamplePlot plain.svg -GroupBy Desk
        Export-SamplePlot file.svg -DataPath $file -GroupBy Desk 3> $null
        Import-Csv $file | Export-SamplePlot piped.svg -GroupBy Desk 3> $null
        Get-Content file.svg -Raw | Should -Be (Get-Content plain.svg -Raw)
        Get-Content piped.svg -Raw | Should -Be (Get-Content plain.svg -Raw)
    }

    It 'reads every recorded toss of a file without a header' {
        Invoke-BernoulliFactory '1 - p' -Path (Save 'True/False/False') -Count 3 -AsArray | Should -Be @(, (0, 1, 1))
    }

    It 'says that a piped file is not opened' {
        (Watch { Get-Item desks.csv | Measure-Sample }).Warnings[0] | Should -BeLike '*not what it holds*'
    }

    It 'settles a header of numbers' {
        (Watch { Measure-Sample -Path numbers-as-names.csv }).Warnings | Should -BeLike '*-Header or -NoHeader*'
        (Measure-Sample -Path numbers-as-names.csv -Header).Mean | Should -Be 2, 3
        (Measure-Sample -Path numbers-as-names.csv -NoHeader).ForEach('Count') | Should -Be 3, 3
    }

    It 'says when it scales a column or passes over one' {
        $scaled = Watch { Measure-Sample -Path (Save 'Return (%)/1/3') }
        $scaled.Output.Mean | Should -Be 0.02
        $scaled.Warnings | Should -BeLike '*multiplied by 1e-2*whole name*'
        (Measure-Sample 'Return (%)' -Path table.csv).Mean | Should -Be 2
        (Watch { Import-Csv (Save 'x,Mass/1,10 kg/3,20 kg') | Measure-Sample }).Warnings | Should -BeLike "*'Mass'*passed over*"
    }
}

Describe 'The mend that a refusal gives' {
    It 'works for a sample: <Advice>' -ForEach @(
        @{ Text = '0,5/3,5'; Advice = 'Add a header'; Mended = 'x/0,5/3,5' }
        @{ Text = '1 250/3 750'; Advice = 'Part columns with tabs or semicolons'; Mended = '1;250/3;750'; Then = @{ Property = 'Column1' } }
        @{ Text = 'x;y/1.000;1/3;1'; Advice = 'add a fourth decimal'; Mended = 'x;y/1.0000;1/3;1'; Then = @{ Property = 'x' } }
        @{ Text = 'x;y/0.5;1/3,5;1'; Advice = 'Use one of them throughout'; Mended = 'x;y/0,5;1/3,5;1'; Then = @{ Property = 'x' } }
        @{ Text = 'x/1/""/3'; Advice = 'Fill it in, or remove the row'; Mended = 'x/1/3' }
        @{ Text = 'x,y/1,NA/3,1'; Advice = 'choose the others with -Property'; Then = @{ Property = 'x' } }
        @{ Text = 'n,x/a,1/b,2,5/c,2.5'; Advice = 'Put quotes around'; Mended = 'n,x/a,1/b,"2,5"/c,"2,5"' }
        @{ Text = 'n,x/5" disk,1/3" disk,3'; Advice = 'put the cell in quotes and double the mark'; Mended = 'n,x/"5"" disk",1/"3"" disk",3' }
        @{ Text = 'x/USD 1/EUR 3'; Advice = 'Convert the column to one'; Mended = 'x/USD 1/USD 3' }
        @{ Text = 'a,2'; Advice = 'add -NoHeader'; Then = @{ NoHeader = $true } }
        @{ Text = 'x/1/3'; First = @{ Sheet = 'a' }; Advice = 'Leave out -Sheet' }
        @{ Text = 'x/1/3'; First = @{ Header = $true; NoHeader = $true }; Advice = 'Leave one out'; Then = @{ Header = $true } }
        @{ Text = 'Loss,y/1,1/3,1'; First = @{ Property = 'Los' }; Advice = "Did you mean 'Loss'"; Then = @{ Property = 'Loss' } }
    ) {
        $before = $_['First'] ?? @{}
        $after = $_['Then'] ?? @{}
        { Measure-Sample -Path (Save $Text) @before 3> $null } | Should -Throw "*$Advice*"
        (Measure-Sample -Path (Save ($_['Mended'] ?? $Text)) @after 3> $null).Mean | Should -Be 2
    }

    It 'works for a portfolio: <Advice>' -ForEach @(
        @{ Text = 'Name,EAD,Risk/A,50,0.1'; Advice = "-Column @{ PD = '...' }"; Then = @{ Column = @{ PD = 'Risk' } } }
        @{ Text = 'Name,EAD/A,50'; Advice = 'give every name one value with -PD'; Then = @{ PD = 0.1 } }
        @{ Text = 'Name,EAD,kappa,theta/A,50,1,0.10536051565783'; Advice = 'one value with -Volatility'; Then = @{ Volatility = 0 } }
        @{ Text = 'Name,EAD,PD/A,50,10'; Advice = "put (%) after the column's name"; Mended = 'Name,EAD,PD (%)/A,50,10' }
        @{ Text = 'Name,EAD,PD/A,20,0.1/A,30,0.1'; Advice = 'call this column Obligor'; Mended = 'Obligor,EAD,PD/A,20,0.1/A,30,0.1' }
        @{ Text = 'Obligor,Loan,EAD,PD/A,x,10,0.1/A,y,20,0.2'; Advice = "-Column @{ Name = '...' }"; Then = @{ Column = @{ Name = 'Loan' } } }
        @{ Text = 'Name,EAD (USD),EAD (EUR),PD/A,50,40,0.1'; Advice = "@{ Exposure = 'EAD (USD)' }"; Then = @{ Column = @{ Exposure = 'EAD (USD)' } } }
        @{ Text = 'Name,X,PD/A,50,0.1'; First = @{ Column = @{ X = 'Exposure' } }; Advice = 'field comes first'; Then = @{ Column = @{ Exposure = 'X' } } }
        @{ Text = 'Name,EAD,PD/A,100,0.1'; First = @{ LGD = 0.5; Recovery = 0.5 }; Advice = 'Leave one out'; Then = @{ LGD = 0.5 } }
        @{ Text = 'Name,EAD,Hazard/A,50,0.10536051565783'; First = @{ PdHorizon = 2 }; Advice = 'Leave it out' }
        @{ Text = 'Name,EAD,PD,kappa,Intensity/A,50,0.1,1,2'; Advice = '-Column @{ Intensity = $null }'; Then = @{ Column = @{ Intensity = $null } } }
    ) {
        $before = $_['First'] ?? @{}
        $after = $_['Then'] ?? @{}
        { Import-CreditPortfolio (Save $Text) @before 3> $null } | Should -Throw "*$Advice*"
        Import-CreditPortfolio (Save ($_['Mended'] ?? $Text)) @after 3> $null | Get-ExpectedLoss | Should -Be 5
    }

    It 'works for a common factor that is too large, or missing' {
        { Import-CreditPortfolio bank-pd.csv -FactorShare 0.3 } | Should -Throw '*Add -CommonFactor*'
        $refusal = { Import-CreditPortfolio bank-pd.csv -CommonFactor $economy -FactorLoading 0.05 } | Should -Throw '*-FactorShare*' -PassThru
        $advised = [regex]::Match($refusal, 'FactorLoading to (\S+)').Groups[1].Value
        Import-CreditPortfolio bank-pd.csv -CommonFactor $economy -FactorLoading $advised | Get-ExpectedLoss | Should -Be 24000.02
        Import-CreditPortfolio bank-pd.csv -CommonFactor $economy -FactorShare 0.3 | Get-ExpectedLoss | Should -Be 24000.02
    }

    It 'works for a whole portfolio in one row, and for a wrong sheet' {
        Import-CreditPortfolio bank-pd.csv | Export-Csv whole.csv
        { Import-CreditPortfolio whole.csv } | Should -Throw '*what Import-Csv makes of it*'
        (Import-Csv whole.csv | Measure-PortfolioLoss -Horizon 1 -Quantile 0.95 -Seed 1)[1].Mean | Should -Be 200000.2
        { Import-CreditPortfolio bank-pd.xls -Sheet Book } | Should -Throw "*one of 'Cover', 'Loans'*"
        Import-CreditPortfolio bank-pd.xls -Sheet Loans 3> $null | Get-ExpectedLoss | Should -Be 24000.02
    }

    It 'works for a common factor that spends its budget' {
        $restless = New-JumpDiffusionModel -Drift 0 -Volatility '1e-3*x' -JumpRate 1e10 -JumpSize '0*x' -InitialValue 1
        $portfolio = New-CreditPortfolio -Size 1 -Intensity 0 -FactorLoading 1e7 -CommonFactor $restless
        $run = @{ Statistic = 'defaults'; Method = 'TimeScaling'; Count = 500; Seed = 1 }
        { $portfolio | Invoke-JamEstimator -Horizon 1 -StepSize 1 @run } | Should -Throw '*-CommonFactor used up*shorten -Horizon*'
        $estimate = $portfolio | Invoke-JamEstimator -Horizon 1e-7 -StepSize 1e-7 @run
        [Math]::Abs($estimate.Mean - (1 - [Math]::Exp(-1))) | Should -BeLessThan (4 * $estimate.StandardError)
    }

    It 'works for losses: <Advice>' -ForEach @(
        @{ First = @{ Quantile = 95 }; Advice = 'a fraction between 0 and 1'; Then = @{ Quantile = 0.95 }; Name = 'ValueAtRisk*'; Value = 200000.2 }
        @{ First = @{ Tranche = 0, 1e5 }; Advice = '-TrancheAmount'; Then = @{ TrancheAmount = 0, 1e5 }; Name = 'Tranche*'; Value = 11800 }
        @{ First = @{ TrancheAmount = 1e5, 0 }; Advice = 'points that rise'; Then = @{ TrancheAmount = 0, 1e5 }; Name = 'Tranche*'; Value = 11800 }
        @{ First = @{ LossUnit = 0 }; Advice = 'an amount above 0'; Then = @{ LossUnit = 0.1 }; Name = 'ExpectedLoss'; Value = 24000.02 }
    ) {
        $portfolio = Import-CreditPortfolio bank-pd.csv
        { $portfolio | Measure-PortfolioLoss -Horizon 1 @First } | Should -Throw "*$Advice*"
        $estimate = $portfolio | Measure-PortfolioLoss -Horizon 1 -Seed 1 @Then | Where-Object Name -Like $Name
        [Math]::Abs($estimate.Mean - $Value) | Should -BeLessOrEqual (4 * $estimate.StandardError)
    }

    It 'works for contagion: <Advice>' -ForEach @(
        @{ Text = 'From,To,Size/A,B,0.5'; Advice = 'Add it, or correct its name' }
        @{ Text = 'From,To,Jump/A,C,0.5'; Advice = 'not in the portfolio' }
        @{ Text = ',A,B/A,0,0.5'; Advice = 'list the jumps as From, To and Jump' }
        @{ Text = 'X,Y/1,2'; Advice = 'Give the columns From, To and Jump' }
    ) {
        { Import-CreditPortfolio bank-pd.csv -ContagionPath (Save $Text) } | Should -Throw "*$Advice*"
        (Import-CreditPortfolio bank-pd.csv -ContagionPath (Save 'From,To,Jump/A,B,0.5')).Jump | Should -Be 0.5
    }

    It 'works for an estimate: <Advice>' -ForEach @(
        @{ First = @{ Method = 'Plain' }; Advice = '-StepSize above 0, such as 0.01'; Then = @{ Method = 'Plain'; StepSize = 0.01 } }
        @{ First = @{ StepSize = 0.1 }; Advice = 'leave it out, or name one of them'; Then = @{ Method = 'TimeScaling'; StepSize = 0.1 } }
        @{ First = @{ Method = 'Plain'; StepSize = 1e-9 }; Advice = 'use -Method Exact or Cascade and leave it out'; Then = @{ Method = 'Cascade' } }
    ) {
        $portfolio = Import-CreditPortfolio bank-pd.csv
        { $portfolio | Invoke-JamEstimator -Horizon 1 -Statistic loss @First } | Should -Throw "*$Advice*"
        $estimate = $portfolio | Invoke-JamEstimator -Horizon 1 -Statistic loss -Count 2e4 -Seed 1 @Then
        [Math]::Abs($estimate.Mean - 24000.02) | Should -BeLessThan (4 * $estimate.StandardError)
    }
}
