BeforeDiscovery {
    $cmdlets = (Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim') -PassThru).ExportedCmdlets.Keys
    $pages = (Get-ChildItem -LiteralPath (Join-Path $PSScriptRoot '../../docs') -Filter *.md).FullName
}

BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')
    $topics = @(Get-ChildItem -LiteralPath (Join-Path (Get-Module ExactSim).ModuleBase 'en-US') -Filter about_* -Name) -replace '\.help\.txt$'
}

Describe 'The help of <_>' -ForEach $cmdlets {
    BeforeAll {
        $command = Get-Command $_
        $help = Get-Help $_ -Full
    }

    It 'has a synopsis, a description, outputs, every parameter and links that lead somewhere' {
        $help.details.description.Text | Should -Match '\w'
        "$($help.description.Text)" | Should -Match '\w'
        $help.returnValues.returnValue.type.name | Should -Not -BeNullOrEmpty
        @($help.syntax.syntaxItem).Count | Should -Be $command.ParameterSets.Count
        $explained = $help.parameters.parameter | Where-Object { $_.description.Text -match '\w' }
        $own = $command.Parameters.Keys | Where-Object { $_ -notin [Management.Automation.Cmdlet]::CommonParameters }
        $explained.name | Sort-Object | Should -Be ($own | Sort-Object)
        foreach ($link in $help.relatedLinks.navigationLink.linkText) { $link | Should -BeIn ($topics + $command.Module.ExportedCmdlets.Keys) }
    }

    It 'has examples that use it, and run in an empty folder' {
        $ErrorActionPreference = 'Stop'
        $help.examples.example | Should -Not -BeNullOrEmpty
        foreach ($example in $help.examples.example) {
            $example.code | Should -Match $command.Name
            "$($example.remarks.Text)" | Should -Match '\w'
            Push-Location (New-Item -ItemType Directory -Path (Join-Path $TestDrive (New-Guid)))
            try {
                # Formatting the output also tries its view.
                $shown = & ([scriptblock]::Create($example.code)) 3> $null | Out-String
                "$shown$(Get-ChildItem)" | Should -Match '\w' -Because "'$($example.code)' should give output or a file"
            }
            finally { Pop-Location }
        }
    }
}

Describe 'The about topics' {
    It 'hold the headings and the code of <_>' -ForEach $pages {
        $page = Get-Content -LiteralPath $_ -Raw
        $name = "about_ExactSim_$((Split-Path -LeafBase $_) -replace '-')"
        $topic = Get-Content -LiteralPath (Join-Path (Get-Module ExactSim).ModuleBase 'en-US' "$($topics -eq $name).help.txt") -Raw
        $code = [regex]::Matches($page, '(?s)```p\w+\n(.*?)```').ForEach{ $_.Groups[1].Value -split '\n' }
        $headings = [regex]::Matches($page, '(?m)^## ([\w -]+)$').ForEach{ $_.Groups[1].Value }
        (@($code) + $headings).Where{ -not $topic.Contains($_.Trim(), [StringComparison]::OrdinalIgnoreCase) } | Should -BeNullOrEmpty
    }

    It 'are found by Get-Help' {
        (Get-Help about_ExactSim_Plots | Select-Object -First 1).Synopsis | Should -Be 'Plots'
        Get-Help about_ExactSim | Out-String | Should -Match 'Get-FirstPassageTime'
    }
}
