BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')
    Push-Location $TestDrive
    $model = New-JumpDiffusionModel -Drift 1
    $pool = @{ Size = 20; LongRunIntensity = 0.1; MeanReversion = 1; Volatility = 0.05 }
    $rows = @{
        Passages  = $model | Get-FirstPassageTime -Level 1 -Horizon 2 -Count 200 -Seed 1
        Survivors = $model | Get-FirstPassageTime -Level 3 -Horizon 2 -Count 200 -Seed 1
        Paths     = $model | Get-SamplePath -Horizon 1 -StepCount 5 -Level 1 -Count 30 -Seed 1
        Ends      = $model | Get-SamplePath -Time 1 -Count 30 -Seed 1
        Pairs     = Get-RandomVariate -Covariance (1, 0), (0, 1) -Count 50 -Seed 1
        Losses    = New-CreditPortfolio @pool | Measure-PortfolioLoss -Horizon 1 -Count 2000 -Seed 1 -Distribution
        Defaults  = New-CreditPortfolio @pool | Get-DefaultScenario -Horizon 1 -Count 20 -Seed 1
        Chains    = Invoke-MetropolisHastings -LogDensity '-x^2/2' -Chain 2 -Count 100 -Seed 1 -WarningAction SilentlyContinue
        Estimates = $model | Get-FirstPassageTime -Level 1 -Count 100 -Seed 1 -Summary
    }

    function Get-Text([string] $Path) { (Select-Xml -LiteralPath $Path -XPath '//*[local-name() = "text"]').Node.InnerText }
}

AfterAll { Pop-Location }

Describe 'Export-SamplePlot' {
    It 'draws <Name> as "<Title>", live, from CSV or deserialized' -ForEach @(
        @{ Name = 'Passages'; Title = 'Distribution of Time'; Note = 'not hit by time 2' }
        @{ Name = 'Survivors'; Title = 'Survival curve of Time'; Note = '95% confidence' }
        @{ Name = 'Paths'; Title = 'Sample paths'; Note = '^Level 1$' }
        @{ Name = 'Ends'; Title = 'Distribution of Value'; Note = '30 values' }
        @{ Name = 'Pairs'; Title = 'X2 against X1'; Note = '50 rows' }
        @{ Name = 'Losses'; Title = 'Loss distribution'; Note = '^95% VaR 4$' }
        @{ Name = 'Defaults'; Title = 'Distribution of Time'; Note = ' values' }
        @{ Name = 'Chains'; Title = 'Traces'; Note = '100 draws in 2 chains' }
        @{ Name = 'Estimates'; Title = 'Estimates'; Note = '^Upper$' }
    ) {
        $rows[$Name] | Export-SamplePlot live.svg
        (Get-Text live.svg)[0] | Should -Be $Title
        (Get-Text live.svg) -match $Note | Should -Not -BeNullOrEmpty
        $rows[$Name] | ConvertTo-Csv | ConvertFrom-Csv | Export-SamplePlot csv.svg
        Export-SamplePlot job.svg -InputObject ($rows[$Name] | ConvertTo-CliXml | ConvertFrom-CliXml)
        Get-FileHash live.svg, csv.svg, job.svg | Group-Object Hash | Should -HaveCount 1
    }

    It 'gives each group a line, and writes the same in any culture' {
        $table = @{ Step = 1, 2, 1, 2; Error = 0.1, 0.2, 0.3, 0.4; Method = 'a<b', 'a<b', 'c', 'c' }
        $table | Export-SamplePlot point.svg -Kind Line -Property Step, Error -GroupBy Method -LogY
        Get-Text point.svg | Should -Contain 'a<b'
        $culture = [cultureinfo]::CurrentCulture
        try {
            [cultureinfo]::CurrentCulture = 'sv-SE'
            $table | Export-SamplePlot comma.svg -Kind Line -Property Step, Error -GroupBy Method -LogY
        }
        finally { [cultureinfo]::CurrentCulture = $culture }
        Get-Content comma.svg -Raw | Should -BeExactly (Get-Content point.svg -Raw)
    }

    It 'writes a page that stands alone, under a literal name' {
        $file = 1..9 | Export-SamplePlot 'page [1].html' -Title '</title><script>' -PassThru
        $page = Get-Content -LiteralPath $file.FullName -Raw
        $page | Should -Match '(?s)^<!DOCTYPE html>.*<svg.*&lt;script&gt;'
        $page | Should -Not -Match '<script|src=|href='
    }

    It 'refuses <Command>, and leaves the old file whole' -ForEach @(
        @{ Command = { @() | Export-SamplePlot old.svg }; Message = '*no rows*' }
        @{ Command = { Export-SamplePlot old.svg }; Message = '*no rows*' }
        @{ Command = { $model | Export-SamplePlot old.svg }; Message = '*not a sample*' }
        @{ Command = { 1, [double]::NaN | Export-SamplePlot old.svg }; Message = 'Row 2*NaN*' }
        @{ Command = { 1, $null, 2 | Export-SamplePlot old.svg }; Message = 'Row 2*null*' }
        @{ Command = { $rows.Passages | Export-SamplePlot old.svg -Property Tim }; Message = "*Did you mean 'Time'*" }
        @{ Command = { 1, 2 | Export-SamplePlot old.svg -GroupBy Method }; Message = "*no property 'Method'*" }
        @{ Command = { $rows.Passages | Export-SamplePlot old.svg -GroupBy Index }; Message = '*200 groups*' }
        @{ Command = { 1, 2 | Export-SamplePlot old.svg -Kind Paths }; Message = '*needs rows with*' }
        @{ Command = { 1, 2 | Export-SamplePlot old.svg -Level 1 }; Message = '-Level belongs to*' }
        @{ Command = { -1, 2 | Export-SamplePlot old.svg -LogX }; Message = '-LogX needs*' }
        @{ Command = { 1, 2 | Export-SamplePlot old.svg -BinCount 0 }; Message = '-BinCount is 0*' }
        @{ Command = { 1, 2 | Export-SamplePlot old.svg -NoClobber }; Message = '-Path*exists already*' }
        @{ Command = { 1, 2 | Export-SamplePlot old.png }; Message = '*.svg or .html*' }
        @{ Command = { 1, 2 | Export-SamplePlot nowhere/old.svg }; Message = '*does not exist*' }
        @{ Command = { & { 1; throw 'upstream' } | Export-SamplePlot old.svg }; Message = 'upstream' }
    ) {
        Set-Content old.svg kept
        $Command | Should -Throw $Message
        Get-Content old.svg | Should -Be kept
        Get-ChildItem -Force -Filter *.partial | Should -BeNullOrEmpty
    }

    It 'writes nothing under -WhatIf' {
        1, 2 | Export-SamplePlot whatif.svg -WhatIf
        'whatif.svg' | Should -Not -Exist
    }
}

Describe 'Show-Histogram' {
    It 'gives whole numbers a bar each, and plain text on request' {
        1, 1, 1, 1, 2, 4 | Show-Histogram -Ascii -NoColor -Width 40 | Should -Be @(
            'Value (6 values)'
            '1  4  66.7% |###########################'
            '2  1  16.7% |#######'
            '3  0   0.0% |'
            '4  1  16.7% |#######')
    }

    It 'follows $PSStyle.OutputRendering' {
        $before = $PSStyle.OutputRendering
        try {
            $PSStyle.OutputRendering = 'Ansi'
            "$(1, 2 | Show-Histogram)".Contains("`e[") | Should -BeTrue
            $PSStyle.OutputRendering = 'PlainText'
            "$(1, 2 | Show-Histogram)".Contains("`e[") | Should -BeFalse
        }
        finally { $PSStyle.OutputRendering = $before }
    }

    It 'refuses empty input' {
        { @() | Show-Histogram } | Should -Throw '*no rows*'
    }
}

Describe 'Legends' {
    It 'rounds the arguments of a law, but keeps apart those that differ' {
        $rows.Passages | Export-SamplePlot law.svg -Distribution 'InverseGaussian(1/3, sqrt(2))'
        Get-Text law.svg | Should -Contain 'InverseGaussian(0.33333, 1.4142)'
        1.00000011, 1.00000017 | Export-SamplePlot close.svg -Distribution 'Uniform(1.00000010000001, 1.00000020000001)'
        Get-Text close.svg | Should -Contain 'Uniform(1.0000001, 1.0000002)'
    }

    It 'takes a density in t as one in x, and refuses one in both' {
        $rows.Passages | Export-SamplePlot t.svg -Density '2^(-t)'
        $rows.Passages | Export-SamplePlot x.svg -Density '2^(-x)'
        $inT, $inX = 't.svg', 'x.svg' | ForEach-Object { (Get-Content $_ -Raw) -replace '(?s)(.*)<svg x=.*', '$1' }
        $inT | Should -BeExactly $inX -Because 'only the legend, which comes last, may differ'
        { $rows.Passages | Export-SamplePlot both.svg -Density 'exp(-x*t)' } | Should -Throw '*both x and t*'
        { $rows.Passages | Export-SamplePlot other.svg -Density 'exp(-y)' } | Should -Throw '*may use x, t*'
    }
}

Describe 'The plot of a sweep' {
    BeforeAll {
        $sweep = foreach ($level in 1, 2, 3) {
            foreach ($mu in 0.5, 1) {
                New-JumpDiffusionModel -Drift $mu | Get-FirstPassageTime -Level $level -Horizon 4 -Count 500 -Seed 1 -Summary |
                    Add-Member -NotePropertyMembers ([ordered]@{ B = $level; mu = $mu }) -TypeName ExactSim.SweptEstimate -PassThru
            }
        }
    }

    It 'has a panel for each name, and a line for each value of the second constant' {
        $sweep | Export-SamplePlot sweep.svg
        $text = Get-Text sweep.svg
        foreach ($wanted in 'Estimates against B', 'mu = 0.5', 'mu = 1' + $sweep.Name) { $text | Should -Contain $wanted }
    }

    It 'is the same after a trip through CSV or CLIXML' {
        $sweep | Export-SamplePlot live.svg
        $sweep | ConvertTo-Csv | ConvertFrom-Csv | Export-SamplePlot csv.svg
        $sweep | Export-Clixml sweep.xml
        Import-Clixml sweep.xml | Export-SamplePlot clixml.svg
        'csv.svg', 'clixml.svg' | ForEach-Object { Get-Content $_ -Raw | Should -BeExactly (Get-Content live.svg -Raw) }
    }

    It 'colours by the constant that -GroupBy names' {
        $sweep | Where-Object Name -EQ Hit | Export-SamplePlot grouped.svg -GroupBy B
        foreach ($wanted in 'Hit against mu', 'B = 1', 'B = 3') { Get-Text grouped.svg | Should -Contain $wanted }
    }

    It 'names the rows of -Kind Interval by their constants' {
        $sweep | Export-SamplePlot intervals.svg -Kind Interval
        Get-Text intervals.svg | Should -Contain 'Hit, B = 2, mu = 0.5'
    }

    It 'takes no column of a special estimate for a swept constant' {
        $summaries = 1, 2 | ForEach-Object { Get-RandomVariate "Normal($_, 1)" -Count 50 -Seed 1 | Measure-Sample }
        $summaries | ConvertTo-Csv | ConvertFrom-Csv | Export-SamplePlot summaries.svg
        Get-Text summaries.svg | Should -Contain 'Lines are confidence intervals; a narrow one is hidden by its dot.'
    }
}
