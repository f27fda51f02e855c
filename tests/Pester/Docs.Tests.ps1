BeforeDiscovery {
    $root = Join-Path $PSScriptRoot '../..'
    $pages = @(Get-Item -LiteralPath (Join-Path $root 'README.md')) + @(Get-ChildItem -LiteralPath (Join-Path $root 'docs') -Filter *.md) |
        ForEach-Object { @{ Name = $_.Name; Examples = [regex]::Matches((Get-Content -LiteralPath $_.FullName -Raw), '(?s)```powershell\n(.*?)```').ForEach{ $_.Groups[1].Value } } } |
        Where-Object { $_.Examples }
}

BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')
    Push-Location $TestDrive
}

AfterAll { Pop-Location }

Describe 'The manual' {
    It 'has examples in <Name> that run, and give output or a file' -ForEach $pages {
        $ErrorActionPreference = 'Stop'
        $WarningPreference = 'SilentlyContinue'
        Set-Location (New-Item -ItemType Directory -Path (Join-Path $TestDrive $Name))
        @(& ([scriptblock]::Create(($Examples -join "`n") -replace '(?m)^Import-Module .*$'))) + @(Get-ChildItem) | Should -Not -BeNullOrEmpty
    }

    It 'reproduces table 3 of Kang' {
        $page = Get-Content -LiteralPath (Join-Path $PSScriptRoot '../../docs/paths.md') -Raw
        $prices = & ([scriptblock]::Create([regex]::Match($page, '(?s)table 3.*?```powershell\n(.*?)```').Groups[1].Value))
        $known = Get-Content -LiteralPath (Join-Path $PSScriptRoot '../reference/prices.json') | ConvertFrom-Json | Where-Object Source -Like 'Kang*'
        $prices.Count | Should -Be 25
        foreach ($i in 0..24) {
            [Math]::Abs($prices[$i].Mean - $known[$i].Value) | Should -BeLessThan (4.5 * [double]::Hypot($prices[$i].StandardError, $known[$i].Error))
        }
    }
}
