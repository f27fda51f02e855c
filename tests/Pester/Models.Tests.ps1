BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')

    function Assert-Near($Estimate, [double] $Value) {
        [Math]::Abs($Estimate.Mean - $Value) | Should -BeLessOrEqual (4.5 * $Estimate.StandardError + 1e-3 * [Math]::Abs($Value))
    }

    # The chance that Brownian motion with this drift reaches the level by time 1.
    function Get-Reach([double] $Drift, [double] $Level) {
        $normal = New-Distribution 'Normal(0, 1)'
        $normal.Cdf($Drift - $Level) + [Math]::Exp(2 * $Drift * $Level) * $normal.Cdf(- $Drift - $Level)
    }

    function Get-Warning([scriptblock] $Work) { & $Work 3>&1 | Where-Object { $_ -is [Management.Automation.WarningRecord] } }
}

Describe 'A sided level' {
    It 'has killed an up-and-out call whose spot is past it, and says so' {
        $risen = New-JumpDiffusionModel -Drift '0.05*x' -Volatility '0.2*x' -InitialValue 125
        $payoffs = '(1 - hit)*max(final - 100, 0)', 'hit*max(final - 100, 0)', 'tau'
        $out, $in, $tau = $risen | Measure-Payoff -Payoff $payoffs -Time 1 -UpperLevel 120 -DiscountRate 0.05 -Seed 1 -WarningVariable said 3>$null
        $out.Mean, $tau.Mean | Should -Be 0, 0
        Assert-Near $in 30.736
        "$said" | Should -BeLike '*x = 125*-UpperLevel*at once*'
    }

    It 'stops paths and passages at once: <Side>' -ForEach @{ Side = 'Upper'; At = -1 }, @{ Side = 'Lower'; At = 0 }, @{ Side = 'Lower'; At = '2 - t' } {
        $level = @{ "${Side}Level" = $At; WarningAction = 'SilentlyContinue' }
        $draw = New-JumpDiffusionModel | Get-FirstPassageTime @level
        $draw.Time, $draw.Value, "$($draw.Boundary)" | Should -Be 0, 0, $Side
        (New-JumpDiffusionModel | Get-SamplePath -Time 1, 2 @level).Hit | Should -Be $true, $true
    }

    It 'leaves a lone -Level to take its side from the start, with no warning' {
        Get-Warning { New-JumpDiffusionModel | Get-FirstPassageTime -Level -1 } | Should -BeNullOrEmpty
        "$((New-JumpDiffusionModel | Get-FirstPassageTime -Level -1).Boundary)" | Should -Be 'Lower'
    }
}

Describe 'A sweep' {
    BeforeAll {
        $model = New-JumpDiffusionModel -Drift mu -Parameter @{ mu = 0 }
        $run = @{ UpperLevel = 'B'; Horizon = 1; Seed = 1 }
        $rows = $model | Get-FirstPassageTime @run -Count 2e4 -Sweep @{ mu = 0, 0.5; B = 0.5, 1, 1.5 } | Where-Object Name -EQ Hit
    }

    It 'gives every combination, with a column for each constant' {
        $rows.ForEach{ "$($_.B) $($_.mu)" } | Should -Be '0.5 0', '0.5 0.5', '1 0', '1 0.5', '1.5 0', '1.5 0.5'
        $rows | ForEach-Object { Assert-Near $_ (Get-Reach $_.mu $_.B) }
        ($rows | ConvertTo-Csv)[0] | Should -BeLike '"B","mu","Name","Mean",*'
        $rows | Out-String -Width 120 | Should -BeLike '*B = 1.5, mu = 0.5 Hit*'
    }

    It 'equals the single runs, and merges over shards' {
        $single = New-JumpDiffusionModel -Drift 0.5 | Get-FirstPassageTime -UpperLevel 1 -Horizon 1 -Count 2e4 -Seed 1 -Summary
        $rows[3].Mean | Should -Be $single[1].Mean
        $halves = 0, 1e4 | ForEach-Object { $model | Get-FirstPassageTime @run -Skip $_ -Count 1e4 -Sweep @{ mu = 0, 0.5; B = 0.5, 1, 1.5 } }
        $merged = $halves | Merge-Estimate | Where-Object Name -EQ Hit
        $merged.ForEach{ "$($_.B) $($_.mu) $([Math]::Round($_.Mean, 9))" } | Should -Be $rows.ForEach{ "$($_.B) $($_.mu) $([Math]::Round($_.Mean, 9))" }
    }

    It 'varies the start, a constant of the payoffs and one of a preset' {
        $preset = New-JumpDiffusionModel -Preset Brownian
        $prices = $preset | Measure-Payoff -Payoff '(final - K)^2' -Time 1 -Parameter @{ K = 0 } -Sweep @{ InitialValue = 0, 1; K = 2, 3; σ = 1, 2 } -Seed 1
        $prices.Count | Should -Be 8
        $prices | ForEach-Object { Assert-Near $_ ([Math]::Pow($_.InitialValue - $_.K, 2) + $_.σ * $_.σ) }
        $model | Get-SamplePath -Time 2 -Sweep @{ mu = 1, 2 } -Count 1e4 -Seed 1 | ForEach-Object { Assert-Near $_ (2 * $_.mu) }
    }

    It 'is drawn as a line' {
        $rows | Export-SamplePlot (Join-Path $TestDrive sweep.svg) | Out-Null
        Get-Content (Join-Path $TestDrive sweep.svg) -Raw | Should -BeLike '*mu = 0.5*'
    }

    It 'never hides a property of the estimate' {
        $row = $model | Measure-Payoff -Payoff 'mean + 0*final' -Time 1 -Sweep @{ mean = 7 } -Count 10 3>$null
        $row.mean_, $row.Mean | Should -Be 7, 7
    }

    It 'refuses <Why>' -ForEach @(
        @{ Why = 'a name that no formula reads'; Sweep = @{ B = 1; muu = 1, 2 }; Message = "*'muu'*Did you mean 'mu'*" }
        @{ Why = 'a constant with no values'; Sweep = @{ B = @() }; Message = '*-Sweep*' }
        @{ Why = 'text for a value'; Sweep = @{ B = 'sixty' }; Message = "*-Sweep B*'sixty'*" }
        @{ Why = 'a combination that fails, by name'; Sweep = @{ B = 1; mu = 1; x = 2 }; Message = '*x = 2*shadow*' }
    ) {
        { $model | Get-FirstPassageTime @run -Count 9 -Sweep $Sweep } | Should -Throw $Message
    }
}

Describe 'A constant that no formula reads' {
    It 'is warned of at the first use alone' {
        $model = New-JumpDiffusionModel -Drift 'mu*x' -Parameter @{ mu = 0.05; sigma = 0.2 }
        "$(Get-Warning { $model | Get-SamplePath -Time 1 })" | Should -BeLike 'No formula reads sigma*'
        Get-Warning { $model | Measure-Payoff -Payoff final -Time 1 -Count 9 } | Should -BeNullOrEmpty
    }

    It 'is not one that a level or a payoff reads, or a preset''s default' {
        Get-Warning {
            New-JumpDiffusionModel -Parameter @{ B = 1; K = 2 } | Measure-Payoff -Payoff 'hit*K' -UpperLevel B -Time 1 -Count 9
            New-JumpDiffusionModel | Measure-Payoff -Payoff hit -UpperLevel B -Parameter @{ B = 1 } -Time 1 -Count 9
            New-JumpDiffusionModel -Preset Merton -Volatility '0.1*x' | Get-SamplePath -Time 1
        } | Should -BeNullOrEmpty
    }

    It 'may be one that was meant to replace the model''s' {
        $model = New-JumpDiffusionModel -Preset Brownian
        "$(Get-Warning { $model | Measure-Payoff -Payoff final -Time 1 -Count 9 -Parameter @{ sigma = 2 } })" | Should -BeLike '*sigma*-Sweep*'
    }
}

Describe 'A model' {
    It 'may be <Form>' -ForEach @(
        @{ Form = 'a hash table'; Make = { @{ drift = 'a - x'; Volatility = 0.5; InitialValue = 1; Parameter = @{ a = 0.1 } } } }
        @{ Form = 'JSON'; Make = { '{ "Name": "m", "Drift": "0.1 - x", "Volatility": 0.5, "InitialValue": 1 }' | ConvertFrom-Json } }
        @{ Form = 'a preset'; Make = { @{ Preset = 'OrnsteinUhlenbeck'; InitialValue = 1; Parameter = @{ θ = 0.1; σ = 0.5 } } } }
        @{ Form = 'CSV'; Make = { New-JumpDiffusionModel 'a - x' b -InitialValue 1 -Parameter @{ a = 0.1; b = 0.5 } | ConvertTo-Csv | ConvertFrom-Csv } }
    ) {
        $estimates = & $Make | Measure-Payoff -Payoff 'final', '(final - 0.1 - 0.9/e)^2' -Time 1 -Seed 1
        Assert-Near $estimates[0] (0.1 + 0.9 / [Math]::E)
        Assert-Near $estimates[1] (0.125 * (1 - [Math]::Exp(-2)))
    }

    It 'is refused for a misspelt field' {
        { Get-SamplePath @{ Drift = '-x'; Volatilty = 0.5 } -Time 1 } | Should -Throw "*'Volatilty'*Did you mean 'Volatility'*"
    }

    It 'has a percentage mended' {
        { New-JumpDiffusionModel -Volatility sigma -Parameter @{ sigma = '20%' } } | Should -Throw "*'sigma'*fraction: 0.2."
    }
}
