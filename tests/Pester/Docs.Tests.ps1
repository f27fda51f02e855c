BeforeDiscovery {
    $root = Join-Path $PSScriptRoot '../..'
    $files = @(Get-Item -LiteralPath (Join-Path $root 'README.md')) + @(Get-ChildItem -LiteralPath (Join-Path $root 'docs') -Filter *.md)
    $pages = foreach ($file in $files) {
        $blocks = [regex]::Matches((Get-Content -LiteralPath $file.FullName -Raw), '(?s)```powershell\n(.*?)```')
        if ($blocks.Count -and $file.Name -ne 'papers.md') { @{ Name = $file.Name; Examples = $blocks.ForEach{ $_.Groups[1].Value } } }
    }

    $items = foreach ($line in (Get-Content -LiteralPath (Join-Path $root 'docs/papers.md')) -match '^\|[^|]*\| `') {
        $cells = $line -split ' ?(?<!\\)\| ?'
        @{ Item = $cells[1]; Command = $cells[2].Trim('`').Replace('\|', '|'); Gives = $cells[3] }
    }
}

BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')
    Push-Location $TestDrive

    # Each stated value is met within 4.5 standard errors and its own last digit.
    function Assert-Stated([object[]] $Estimates, [string[]] $Values) {
        $Estimates.Count | Should -Be $Values.Count
        foreach ($i in 0..($Values.Count - 1)) {
            $rounding = $Values[$i] -match '\.(\d+)' ? [Math]::Pow(10, - $Matches[1].Length) : 0
            $rounding *= $Values[$i] -match 'e(-?\d+)$' ? [Math]::Pow(10, [int]$Matches[1]) : 1
            $mean = $Estimates[$i].Mean
            $margin = 4.5 * $Estimates[$i].StandardError
            [Math]::Abs($mean - [double]$Values[$i]) | Should -BeLessOrEqual ($margin + $rounding) -Because "the manual gives $($Values[$i]), not $mean"
        }
        $Estimates
    }
}

AfterAll { Pop-Location }

Describe 'The manual' {
    It 'has examples in <Name> that run, give output or a file, and meet the values that they state' -ForEach $pages {
        $ErrorActionPreference = 'Stop'
        $WarningPreference = 'SilentlyContinue'
        Set-Location (New-Item -ItemType Directory -Path (Join-Path $TestDrive $Name))
        $code = $Examples -join "`n" -replace '(?m)^Import-Module .*$' -replace '(?m)^(\S.*?) +# Gives (.*)$', 'Assert-Stated ($1) (''$2'' -split '', '')'
        $code | Should -Not -Match '# Gives'
        @(& ([scriptblock]::Create($code))) + @(Get-ChildItem) | Should -Not -BeNullOrEmpty
    }

    It 'has an index of every cmdlet with its output types' {
        $index = Get-Content -LiteralPath (Join-Path $PSScriptRoot '../../docs/cmdlets.md') | Where-Object { $_ -like '| ``*' }
        $listed = foreach ($cells in $index.ForEach{ , ($_ -replace '`' -split ' ?\| ?') }) { "$($cells[1]): $($cells[3])" }
        $built = Get-Command -Module ExactSim | ForEach-Object { "$($_.Name): $($_.OutputType.Type.Name -join ', ')" }
        $listed | Sort-Object | Should -Be ($built | Sort-Object)
    }

    It 'derives every equation that the code cites' {
        $page = Get-Content -LiteralPath (Join-Path $PSScriptRoot '../../docs/cell-method.md') -Raw
        $cited = Get-ChildItem -LiteralPath (Join-Path $PSScriptRoot '../../src/ExactSim/Diffusions') -Recurse -File |
            Select-String -Pattern 'equations? \((\d+)\)' -AllMatches
        $numbers = $cited.Matches.ForEach{ $_.Groups[1].Value } | Sort-Object -Unique
        $numbers.Count | Should -BeGreaterThan 15
        $numbers | Where-Object { $page -notmatch "(?m)^    \($_\) " } | Should -BeNullOrEmpty
    }
}

Describe 'The table of the papers' {
    BeforeAll {
        $page = Get-Content -LiteralPath (Join-Path $PSScriptRoot '../../docs/papers.md') -Raw
        . ([scriptblock]::Create([regex]::Match($page, '(?s)```powershell\n(.*?)```').Groups[1].Value))
    }

    It 'has a command for <Item> that gives output or a file, and meets the values that it states' -ForEach $items {
        $ErrorActionPreference = 'Stop'
        $WarningPreference = 'SilentlyContinue'
        Set-Location (New-Item -ItemType Directory -Path (Join-Path $TestDrive ($Item -replace '\W+', '-')))
        $output = @(& ([scriptblock]::Create($Command)))
        $output + @(Get-ChildItem) | Should -Not -BeNullOrEmpty
        if ($Gives) {
            $values = $Gives -split ', '
            $null = Assert-Stated $output[0..($values.Count - 1)] $values
        }
    }

    It 'reproduces table 3 of Kang' {
        $prices = & ([scriptblock]::Create([regex]::Match($page, 'Kang, table 3 \| `(.*?)`').Groups[1].Value.Replace('\|', '|')))
        $known = Get-Content -LiteralPath (Join-Path $PSScriptRoot '../reference/prices.json') | ConvertFrom-Json | Where-Object Source -Like 'Kang*'
        $prices.Count | Should -Be 25
        foreach ($i in 0..24) {
            [Math]::Abs($prices[$i].Mean - $known[$i].Value) | Should -BeLessThan (4.5 * [double]::Hypot($prices[$i].StandardError, $known[$i].Error))
        }
    }
}
