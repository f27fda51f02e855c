BeforeAll {
    $module = Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim') -PassThru
    function Get-Completion([string] $Line) { (TabExpansion2 $Line $Line.Length).CompletionMatches.CompletionText }
}

Describe 'Completion' {
    It 'turns <Line> into <Expected>' -ForEach @(
        @{ Line = 'New-JumpDiffusionModel -Preset Ge'; Expected = 'GeometricBrownian' }
        @{ Line = 'New-JumpDiffusionModel -Preset Brownian -Parameter '; Expected = '@{ mu = 0; sigma = 1 }' }
        @{ Line = 'Get-RandomVariate gam'; Expected = "'Gamma(shape, rate)'" }
        @{ Line = "New-JumpDiffusionModel -JumpMark 'Exp"; Expected = "'Exponential(rate)'" }
        @{ Line = '$model | Get-FirstPassageTime -Level 1 | where Hit | Show-Histogram -Property J'; Expected = 'Jumps' }
        @{ Line = 'Get-RandomVariate $law -Summary | Export-SamplePlot a.svg -Property Count, St'; Expected = 'StandardError' }
    ) {
        Get-Completion $Line | Should -Be $Expected
    }

    It 'reads property names from a variable or a CSV file' {
        Set-Content "$TestDrive/rows.csv" "Name,Net's loss", 'a,1'
        Get-Completion "Import-Csv '$TestDrive/rows.csv' | Show-Histogram Ne" | Should -Be "'Net''s loss'"
        $global:completionRows = Import-Csv "$TestDrive/rows.csv"
        try { Get-Completion '$completionRows | Export-SamplePlot a.svg -GroupBy Na' | Should -Be 'Name' }
        finally { Remove-Variable completionRows -Scope Global }
    }

    It 'offers every law, with the signature that its errors give' {
        $offered = (Get-Completion 'New-Distribution ').Trim("'")
        $known = ({ New-Distribution 'Zzzzzzzz(1)' } | Should -Throw -PassThru).Exception.Message -replace '(?s).*The laws are |\.\s.*' -split ', '
        $offered -replace '\(.*' | Should -Be ($known | Sort-Object)
        foreach ($law in $offered -notlike 'Categorical*') {
            { New-Distribution ($law -replace '\(.*', '(1, 1, 1, 1)') } | Should -Throw "*Write $law*"
        }
    }
}

Describe 'Views' {
    It 'exist for every output type, and name only its properties' {
        $views = (Select-Xml -LiteralPath $module.ExportedFormatFiles[0] -XPath //View).Node
        foreach ($type in $module.ExportedCmdlets.Values.OutputType.Type.Where{ $_.Namespace -like 'ExactSim*' -and -not $_.IsArray }) {
            $lineage = for ($ancestor = $type; $ancestor; $ancestor = $ancestor.BaseType) { $ancestor.FullName }
            $views.Where{ $_.ViewSelectedBy.TypeName[0] -in $lineage } | Should -Not -BeNullOrEmpty -Because "$type needs a view"
        }
        foreach ($view in $views.Where{ $_.SelectSingleNode('.//PropertyName') }) {
            $type = [type]($view.ViewSelectedBy.TypeName[0] -replace 'SweptEstimate', 'Statistics.Estimate')
            $view.SelectNodes('.//PropertyName').InnerText.Where{ -not $type.GetProperty($_) } | Should -BeNullOrEmpty
        }
    }

    It 'hold only scripts that parse' {
        $scripts = (Select-Xml -LiteralPath $module.ExportedFormatFiles[0] -XPath //ScriptBlock).Node.InnerText
        $scripts | Should -Not -BeNullOrEmpty
        foreach ($script in $scripts) { { [scriptblock]::Create($script) } | Should -Not -Throw }
    }

    It 'show a vector of any length as one row, with seven digits' {
        $lines = Get-RandomVariate -Mean 1e-9, 2, 3, 4 -Covariance (@(0) * 16) -Count 2 | Out-String -Stream | Where-Object { $_ }
        ($lines -replace '\e\[[\d;]*m' -replace ' +', ' ').Trim() | Should -Be 'Index X1 X2 X3 X4', '0 1E-09 2 3 4', '1 1E-09 2 3 4'
    }

    It 'show the quantiles that were asked for' {
        0..1000 | Measure-Sample -Quantile 0.5, 0.999 | Out-String | Should -Match 'P50 = 500; P99_9 = 999'
    }

    It 'show a deserialized record as a live one' {
        $draw = Get-RandomVariate 'Normal(0, 1)' -Seed 1
        $draw | ConvertTo-CliXml | ConvertFrom-CliXml | Out-String | Should -Be ($draw | Out-String)
    }
}
