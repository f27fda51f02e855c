BeforeAll {
    $module = Join-Path $PSScriptRoot '../../artifacts/ExactSim'
    Import-Module $module
    $model = New-JumpDiffusionModel -Drift '2 + sin(x)' -InitialValue -1 -JumpRate 1 -JumpSize '-z*sin(x)' -JumpMark 'Exponential(1)'
    $problem = @{ Model = $model; Level = 1; Horizon = 3; Seed = 1 }
}

Describe 'New-JumpDiffusionModel' {
    It 'displays as its equation' {
        $model | Out-String -Width 200 | Should -BeLike '*dX = (2 + sin(x)) dt + 1 dB + (-z`*sin(x)) dN, X(0) = -1*'
    }

    It 'is immutable' {
        $constants = @{ a = 1 }
        $named = New-JumpDiffusionModel -Drift a -Parameter $constants
        $constants.a = 2
        $named.Parameter.a | Should -Be 1
        { $named.Drift = '0' } | Should -Throw
    }
}

Describe 'Get-FirstPassageTime' {
    It 'emits one flat record by default' {
        $draw = @(Get-FirstPassageTime @problem)
        $draw.Count | Should -Be 1
        $draw[0].PSObject.Properties.Name | Should -Be 'Index', 'Time', 'Value', 'Hit', 'Boundary', 'ByJump', 'Jumps'
    }

    It 'gives the same draws in every form, on <_> threads' -ForEach 1, 8 {
        $expected = Get-FirstPassageTime @problem -Count 3000 -ThrottleLimit 2
        $run = $problem + @{ Skip = 1000; Count = 2000; ThrottleLimit = $_ }
        $times = $expected[1000..2999].Time

        (Get-FirstPassageTime @run).Time -join ' ' | Should -Be ($times -join ' ')
        $array = Get-FirstPassageTime @run -AsArray
        $array.GetType() | Should -Be ([double[]])
        $array -join ' ' | Should -Be ($times -join ' ')

        Get-FirstPassageTime @run -OutFile TestDrive:/draws.csv
        (Get-Content TestDrive:/draws.csv) -join "`n" | Should -BeExactly (($expected[1000..2999] | ConvertTo-Csv -UseQuotes Never) -join "`n")

        $estimates = Get-FirstPassageTime @run -Summary
        $estimates.Name | Should -Be 'Time', 'Hit', 'Upper', 'Lower'
        [Math]::Abs($estimates[0].Mean - ($times | Measure-Object -Average).Average) | Should -BeLessThan 1e-12
        $estimates[1].Mean | Should -Be (@($expected[1000..2999] | Where-Object Hit).Count / 2000)
        $estimates[3].ConfidenceHigh | Should -BeGreaterThan 0
    }

    It 'has records that measure, sort and compare as their time' {
        $draws = Get-FirstPassageTime @problem -Count 200
        ($draws | Measure-Object -Average).Average | Should -Be ($draws | Measure-Object Time -Average).Average
        [double]($draws | Measure-Object -Maximum).Maximum | Should -Be ($draws | Measure-Object Time -Maximum).Maximum
        ($draws | Sort-Object).Time | Should -Be ($draws.Time | Sort-Object)
        @($draws | Where-Object { $_ -gt 1 }).Count | Should -Be @($draws | Where-Object Time -GT 1).Count
    }

    It 'reports a fresh seed that repeats the run' {
        $first = $model | Get-FirstPassageTime -Level 1 -Count 100 -Summary -Verbose 4>&1
        "$($first[0])" | Should -BeLike "Seed $($first[1].Seed),*"
        ($model | Get-FirstPassageTime -Level 1 -Count 100 -Summary -Seed $first[1].Seed)[0].Mean | Should -Be $first[1].Mean
        ($model | Get-FirstPassageTime -Level 1 -Summary)[0].Seed | Should -Not -Be $first[1].Seed
    }

    It 'writes relative to the location, and takes the name literally' {
        Push-Location $TestDrive
        try { Get-FirstPassageTime @problem -OutFile 'run [1].csv' } finally { Pop-Location }
        @(Import-Csv -LiteralPath (Join-Path $TestDrive 'run [1].csv')).Count | Should -Be 1
    }

    It 'honours -WhatIf and -NoClobber, and never replaces one model''s draws with the next one''s' {
        Set-Content TestDrive:/old.csv 'old'
        Get-FirstPassageTime @problem -Count 1e12 -OutFile TestDrive:/old.csv -WhatIf
        { Get-FirstPassageTime @problem -OutFile TestDrive:/old.csv -NoClobber } | Should -Throw '*exists already*'
        Get-Content TestDrive:/old.csv | Should -Be 'old'
        { $model, $model | Get-FirstPassageTime -Level 1 -OutFile TestDrive:/two.csv } | Should -Throw '*a file for each*'
    }

    It 'shares a model among parallel runspaces' {
        $times = 0..3 | ForEach-Object -Parallel {
            Import-Module $using:module
            $run = $using:problem
            Get-FirstPassageTime @run -Skip (100 * $_) -Count 100
        } | Sort-Object Index
        $times.Time | Should -Be (Get-FirstPassageTime @problem -Count 400).Time
    }
}
