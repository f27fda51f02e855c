BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')
    . (Join-Path $PSScriptRoot 'Support/Assert-SameEstimate.ps1')
    . (Join-Path $PSScriptRoot 'Support/StoredRun.ps1')
    $run = @{ Local = $true; Count = 200; Seed = 5; ShardCount = 2; RunFolder = 'run'; WarningVariable = 'script:said'; WarningAction = 'SilentlyContinue' }
}

Describe 'A run folder that an earlier version wrote' {
    BeforeEach {
        Push-Location -LiteralPath (New-Item -ItemType Directory (Join-Path $TestDrive (New-Guid)))
        $again = (Copy-StoredRun run-folder-0.1.0 run -SameDraws) + @{ Local = $true }
        $stored = Merge-Estimate -RunFolder run
    }

    AfterEach { Pop-Location }

    It 'opens whole: <_>' -ForEach 'run-folder-0.1.0', 'run-folder-1' {
        $again = (Copy-StoredRun $_ whole) + @{ Local = $true }
        $stored = Merge-Estimate -RunFolder whole

        # The file holds the same script block's single run, made by the version that wrote the folder.
        $single = Get-Content -LiteralPath (Join-Path $PSScriptRoot "../reference/$_.json") | ConvertFrom-Json
        $problems = $single | Group-Object Problem, Method | Sort-Object { $single.IndexOf($_.Group[0]) }
        Assert-SameEstimate $stored ($problems | ForEach-Object { $_.Group | Merge-Estimate })
        Assert-SameEstimate (Invoke-DistributedSimulation @again -RunFolder whole -WarningVariable heard) $stored
        $heard | Should -BeNullOrEmpty
    }

    It 'opens though its model and portfolio were stored with other properties' {
        Edit-RunFile run/run.json '<Db N=\\"TotalExposure\\">2</Db>' ''
        Edit-RunFile run/run.json '(?<=Equation\\">)dX' 'In other words, dX'
        Assert-SameEstimate (Invoke-DistributedSimulation @again -RunFolder run) $stored
    }

    It 'is not taken for a run with another <Name>' -ForEach @(
        @{ Name = 'model'; Pattern = '(?<=InitialValue\\">)-1' }
        @{ Name = 'portfolio'; Pattern = '(?<=UniformJump\\">)0.2' }
        @{ Name = 'law'; Pattern = '(?<=Expression\\">Gamma\()2' }
    ) {
        Edit-RunFile run/run.json $Pattern '0.5'
        { Invoke-DistributedSimulation @again -RunFolder run } | Should -Throw '*other values*'
    }

    It 'is finished if one of its shards comes out the same' {
        Remove-Item run/shards/000001.json
        $before = Get-FileHash run/run.json, run/shards/000000.json
        Assert-SameEstimate (Invoke-DistributedSimulation @again -RunFolder run -WarningVariable heard) $stored
        "$heard" | Should -BeLike '*begun with ExactSim 0.1.0*Shard 0 was made again*'
        (Get-FileHash run/run.json, run/shards/000000.json).Hash | Should -Be $before.Hash
    }

    It 'is not added to if its <Name> would differ, and a new folder serves' -ForEach @(
        @{ Name = 'draws'; Pattern = '(?<="Minimum": 0.026)113'; Replacement = '114' }
        @{ Name = 'problem'; Pattern = '(?<="Problem": "p)'; Replacement = '0' }
    ) {
        Remove-Item run/shards/000001.json
        Edit-RunFile run/shards/000000.json $Pattern $Replacement
        { Invoke-DistributedSimulation @again -RunFolder run } | Should -Throw '*begun with ExactSim 0.1.0*another result for shard 0*Name a new folder*'
        (Get-ChildItem run/shards).Name | Should -Be '000000.json'
        Assert-SameEstimate (Invoke-DistributedSimulation @again -RunFolder new -Seed 1 -ShardCount 2) $stored
    }

    It 'is not added to by a sampler whose draws have changed since' {
        $whole = (Copy-StoredRun run-folder-0.1.0 whole) + @{ Local = $true }
        Remove-Item whole/shards/000001.json
        { Invoke-DistributedSimulation @whole -RunFolder whole } | Should -Throw '*begun with ExactSim 0.1.0*another result for shard 0*'
    }

    It 'warns that it gave $null for a nested $using:' {
        Edit-RunFile run/run.json '(?<=\$Skip, \$Count\))' '; 1 | ForEach-Object -Parallel { $$null = $$using:Seed }'
        Assert-SameEstimate (Merge-Estimate -RunFolder run -WarningVariable heard -WarningAction SilentlyContinue) $stored
        "$heard" | Should -BeLike '*gave $null for $using:*'
    }
}

Describe 'A run folder whose input file has changed' {
    BeforeEach {
        Push-Location -LiteralPath (New-Item -ItemType Directory (Join-Path $TestDrive (New-Guid)))
        Set-Content data.csv 'a,b', '1,2', '2,1', '3,5', '4,4'
        $reader = { Get-RandomVariate "Normal($((Measure-Sample -Path data.csv -Property a).Mean), 1)" -Seed $Seed -Skip $Skip -Count $Count -Summary }
    }

    AfterEach { Pop-Location }

    It 'gives the old result with a warning, if it was read by <Name>' -ForEach @(
        @{ Name = '-Path'; Read = 'Measure-Sample -Path data.csv' }
        @{ Name = 'a wildcard'; Read = 'Measure-Sample -Path dat*.csv' }
        @{ Name = '-Data'; Read = 'Get-CopulaSample -Data data.csv' }
        @{ Name = '-Reference'; Read = '1..9 | Test-Sample -Reference (Get-Item data.csv) -ReferenceProperty a' }
        @{ Name = 'a parallel loop'; Read = '$m = (Get-Module ExactSim).Path; 1 | % -Parallel { Import-Module $using:m; Measure-Sample -Path data.csv }' }
        @{ Name = 'the pipeline'; Read = 'Get-Item data.csv | Import-CreditPortfolio'; Portfolio = $true }
    ) {
        if ($_['Portfolio']) { Copy-Item -LiteralPath (Join-Path $PSScriptRoot '../../module/samples/portfolio-100.csv') data.csv }
        $script = [scriptblock]::Create("`$null = & { $Read } 3>&1; Get-RandomVariate 'Normal(0, 1)' -Seed `$Seed -Skip `$Skip -Count `$Count -Summary")
        $old = Invoke-DistributedSimulation $script @run
        (Get-Item data.csv).LastWriteTime = '2001-01-01'
        $null = Invoke-DistributedSimulation $script @run
        $said | Should -BeNullOrEmpty

        Add-Content data.csv '5,5'
        Assert-SameEstimate (Invoke-DistributedSimulation $script @run) $old
        $said.Count | Should -Be 1
        "$said" | Should -BeLike "*data.csv' has changed since shard 0 read it*"
    }

    It 'warns Merge-Estimate too, and a new folder has the new result' {
        $null = Invoke-DistributedSimulation $reader @run
        Add-Content data.csv '5,5'
        $old = Merge-Estimate -RunFolder run -WarningVariable heard -WarningAction SilentlyContinue
        Assert-SameEstimate $old (Get-RandomVariate 'Normal(2.5, 1)' -Seed 5 -Count 200 -Summary)
        "$heard" | Should -BeLike '*has changed*Name a new -RunFolder*'
        Assert-SameEstimate (Invoke-DistributedSimulation $reader @run -RunFolder new) (Get-RandomVariate 'Normal(3, 1)' -Seed 5 -Count 200 -Summary)
        Remove-Item data.csv
        $null = Invoke-DistributedSimulation $reader @run
        "$said" | Should -BeLike '*has gone*'
    }

    It 'follows a project that was copied with its run folder' {
        $null = Invoke-DistributedSimulation $reader @run
        Copy-Item data.csv, run (New-Item -ItemType Directory copy) -Recurse
        Set-Location copy
        Add-Content data.csv '5,5'
        $null = Invoke-DistributedSimulation $reader @run
        "$said" | Should -BeLike "*copy?data.csv' has changed*"
    }

    It 'does not watch what the block writes, or its scratch files' {
        $writer = {
            Get-RandomVariate 'Normal(0, 1)' -Count 9 -Seed $Skip -OutFile scratch.csv
            $null = Measure-Sample -Path scratch.csv
            Import-Csv scratch.csv | Export-SamplePlot plot.svg -Property Value
            Remove-Item scratch.csv
            Get-RandomVariate 'Normal(0, 1)' -Seed $Seed -Skip $Skip -Count $Count -Summary
        }
        $null = Invoke-DistributedSimulation $writer @run
        Set-Content plot.svg 'changed'
        $null = Invoke-DistributedSimulation $writer @run
        $said | Should -BeNullOrEmpty
    }
}
