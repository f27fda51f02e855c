BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')
    . (Join-Path $PSScriptRoot 'Support/Assert-SameEstimate.ps1')
    $race = New-JumpDiffusionModel -Equation 'dA = 1.5 dt + dW1; dB = 0.8 dt + dW2; A(0) = 0; B(0) = 0'
    $oscillator = New-JumpDiffusionModel -Equation 'dx = v dt; dv = -(x + 0.2*v) dt + 0.3 dW; x(0) = 2; v(0) = 0'
    function Get-Labels([string] $Path) { ([xml](Get-Content $Path -Raw)).GetElementsByTagName('text').InnerText }
}

Describe 'Several -Variable' {
    It 'names the winner in records, files and estimates' {
        $passages = $race | Get-FirstPassageTime -Variable A, B -Level 1 -Horizon 0.5 -Count 300 -Seed 1
        $passages.Variable | Sort-Object -Unique | Should -Be '', 'A', 'B'
        $passages | Where-Object Hit | ForEach-Object { $_.($_.Variable) } | Sort-Object -Unique | Should -Be 1
        $race | Get-FirstPassageTime -Variable A, B -Level 1 -Horizon 0.5 -Count 300 -Seed 1 -OutFile "$TestDrive/race.csv"
        $rows = Import-Csv "$TestDrive/race.csv"
        $rows.Variable | Should -Be $passages.Variable
        $rows[0].PSObject.Properties.Name | Should -Be ($passages[0] | ConvertTo-Csv | ConvertFrom-Csv).PSObject.Properties.Name
        $estimates = $race | Get-FirstPassageTime -Variable A, B -Level 1 -Horizon 0.5 -Count 300 -Seed 1 -Summary
        $estimates.Name | Should -Be 'Time', 'Hit', 'Upper', 'Lower', 'Hit(A)', 'Hit(B)'
        [math]::Round(300 * $estimates[-1].Mean) | Should -Be @($passages | Where-Object Variable -EQ B).Count
    }

    It 'shows the winner in a table' {
        $race | Get-FirstPassageTime -Variable A, B -Level 1 -Seed 1 | Out-String -Width 120 | Should -Match 'Variable'
    }

    It 'runs in shards as it does whole' {
        $shards = Invoke-DistributedSimulation -Local -Count 3000 -Seed 4 -ShardCount 3 -RunFolder "$TestDrive/run" -ScriptBlock {
            param($Seed, $Skip, $Count)
            $using:race | Get-FirstPassageTime -Variable A, B -Level 1 -Summary -Seed $Seed -Skip $Skip -Count $Count
        }
        Assert-SameEstimate $shards ($race | Get-FirstPassageTime -Variable A, B -Level 1 -Summary -Seed 4 -Count 3000)
    }
}

Describe 'A linear system' {
    It 'is pinned by -EndState' {
        $end = $oscillator | Get-SamplePath -Horizon 2 -StepCount 2 -EndState @{ x = 1; v = -1 } -Seed 1 | Select-Object -Last 1
        $end.x, $end.v | Should -Be 1, -1
        { $oscillator | Get-SamplePath -Time 1 -EndState @{ x = 'one' } } | Should -Throw '*EndState x*'
    }

    It 'goes through points that are given as tables or as lists, in shards too' {
        $run = @{ Time = 0.5, 1, 2, 3; KnownTime = 2, 1; Seed = 1 }
        $points = $oscillator | Get-SamplePath @run -KnownValue @{ x = 1; v = -1 }, @{ x = 0; v = 2 }
        $points[1..2].x + $points[1..2].v | Should -Be 0, 1, 2, -1
        ($oscillator | Get-SamplePath @run -KnownValue @{ x = 1, 0; v = -1, 2 }).x | Should -Be $points.x
        ($oscillator | Get-SamplePath @run -KnownValue ('x,v', '1,-1', '0,2' | ConvertFrom-Csv)).x | Should -Be $points.x
        { $oscillator | Get-SamplePath @run -KnownValue 1, @{ x = 0 } } | Should -Throw '*mixes numbers and tables*'
        { $oscillator | Get-SamplePath @run -KnownValue @{ x = 1, 0; v = 2 } } | Should -Throw '*1 values for v, and 2 for x*'
        { $oscillator | Get-SamplePath @run -KnownValue 1, '0,5' } | Should -Throw '*KnownValue*comma*'
        $shards = Invoke-DistributedSimulation -Local -Count 600 -ShardCount 2 -Seed 4 -RunFolder "$TestDrive/bridge" -ScriptBlock {
            param($Seed, $Skip, $Count)
            $using:oscillator | Get-SamplePath -Time 1.5 -KnownTime 1, 2 -KnownValue @{ v = 0 }, @{ x = 1 } -Summary -Seed $Seed -Skip $Skip -Count $Count
        }
        Assert-SameEstimate $shards ($oscillator | Get-SamplePath -Time 1.5 -KnownTime 1, 2 -KnownValue @{ v = 0 }, @{ x = 1 } -Summary -Seed 4 -Count 600)
    }

    It 'is drawn with a panel for each variable, live or from a file' {
        $paths = $oscillator | Get-SamplePath -Horizon 9 -Count 3 -Seed 1
        $paths | Export-SamplePlot "$TestDrive/live.svg"
        Get-Labels "$TestDrive/live.svg" | Where-Object { $_ -in 'x', 'v', 'Value' } | Should -Be 'x', 'v'
        $paths | ConvertTo-Csv | ConvertFrom-Csv | Export-SamplePlot "$TestDrive/file.svg"
        Get-Content "$TestDrive/file.svg" | Should -Be (Get-Content "$TestDrive/live.svg")
    }

    It 'is drawn as one variable against another' {
        $paths = $oscillator | Get-SamplePath -Horizon 9 -Count 8 -Seed 1
        $paths | Export-SamplePlot "$TestDrive/phase.svg" v, x
        Get-Labels "$TestDrive/phase.svg" | Should -Contain 'x against v'
        Get-Labels "$TestDrive/phase.svg" | Should -Contain '8 paths, of which 5 are drawn. A dot marks where each ends.'
        $oscillator | Get-SamplePath -Time 1 -Count 50 -Seed 1 | Export-SamplePlot "$TestDrive/ends.svg" v, x
        Get-Labels "$TestDrive/ends.svg" | Should -Contain '50 rows.'
        { $paths | Export-SamplePlot "$TestDrive/bad.svg" x -Kind Phase } | Should -Throw '*takes 2 columns*-Property*'
    }
}
