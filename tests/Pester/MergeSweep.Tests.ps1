BeforeDiscovery {
    $trips = @(
        @{ Name = 'no trip'; Trip = { $args[0] } }
        @{ Name = 'CSV'; Trip = { $args[0] | ConvertTo-Csv | ConvertFrom-Csv } }
        @{ Name = 'JSON'; Trip = { $args[0] | ConvertTo-Json | ConvertFrom-Json } }
        @{ Name = 'JSON read as hashtables'; Trip = { $args[0] | ConvertTo-Json | ConvertFrom-Json -AsHashtable } }
        @{ Name = 'CLIXML'; Trip = { $args[0] | ConvertTo-CliXml | ConvertFrom-CliXml } }
    )
}

BeforeAll {
    Import-Module (Join-Path $PSScriptRoot '../../artifacts/ExactSim')
    . (Join-Path $PSScriptRoot 'Support/Assert-SameEstimate.ps1')

    # Rows like those of -Sweep: the names repeat, and each combination of constants is a problem of its own.
    $sweep = {
        param($Seed, $Skip, $Count)
        foreach ($level in 1.0, 0.5) {
            foreach ($drift in 0.1, (1 / 3)) {
                New-JumpDiffusionModel -Drift $drift | Get-FirstPassageTime -Level $level -Horizon 1 -Seed $Seed -Skip $Skip -Count $Count -Summary |
                    Add-Member -NotePropertyMembers ([ordered]@{ B = $level; Frequency = $drift }) -TypeName ExactSim.SweptEstimate -PassThru
            }
        }
    }
    $whole = & $sweep 5 0 1000

    function Add-Label([object[]] $Row, [string] $Name, [object] $Value) { $Row | Add-Member $Name $Value -Force -PassThru }

    function Get-Plain([long] $Skip, [double] $Mean = 0) { Get-RandomVariate "Normal($Mean, 1)" -Seed 5 -Skip $Skip -Count 10 -Summary }

    function Assert-Sweep([object[]] $Merged) {
        Assert-SameEstimate $Merged $whole
        $Merged.ForEach{ "$($_.PSObject.Properties.Name)" } | Select-Object -Unique | Should -Be "$($whole[0].PSObject.Properties.Name)"
        $Merged.ForEach{ $_.PSTypeNames[0] } | Select-Object -Unique | Should -Be 'ExactSim.SweptEstimate'
        $Merged.B | Should -BeOfType double
    }
}

Describe 'Merging a sweep' {
    It 'gives a row for each combination, in stages, after <Name>' -ForEach $trips {
        $ends = & $Trip ((& $sweep 5 600 400) + (& $sweep 5 0 300)) | Merge-Estimate -WarningAction SilentlyContinue
        Assert-Sweep (@(& $Trip $ends) + (& $sweep 5 300 300) | Merge-Estimate -Count 1000)
    }

    It "leaves out a shard's label, after <Name>" -ForEach $trips {
        Assert-Sweep (& $Trip ((Add-Label (& $sweep 5 0 300) Shard 0) + (Add-Label (& $sweep 5 300 700) Shard 1)) | Merge-Estimate)
    }

    It 'keeps the columns through a distributed run and its folder' {
        Assert-Sweep (Invoke-DistributedSimulation $sweep -Local -Count 1000 -Seed 5 -ShardCount 3 -RunFolder TestDrive:/run)
        Assert-Sweep (Merge-Estimate -RunFolder TestDrive:/run)
    }

    It 'refuses <Name>' -ForEach @(
        @{ Name = 'a lost combination'; Words = '*B = 0.5, Frequency = 0.1 has draws 0..999*'; Rows = { $whole + (& $sweep 5 1000 9).Where{ $_.B -eq 1 } } }
        @{ Name = 'a lost column'; Words = '*keep the columns that tell them apart*'; Rows = { $whole | Select-Object -ExcludeProperty B } }
        @{ Name = 'a shard given twice'; Words = '*overlap*'; Rows = { $whole + $whole } }
        @{ Name = 'two problems with one value'; Words = '*different problems*'; Rows = { Add-Label (Get-Plain 0), (Get-Plain 10 1) B 60 } }
        @{ Name = 'two values for one problem'; Words = '*one has B = 0, and the other B = 10*'; Rows = {
                0, 10 | ForEach-Object { Get-Plain $_ | Add-Member B $_ -TypeName ExactSim.SweptEstimate -PassThru }
            }
        }
    ) {
        { & $Rows | Merge-Estimate } | Should -Throw $Words
    }
}

Describe "Merging estimates with a user's columns" {
    It 'keeps those that agree, as text if they were, after <Name>' -ForEach $trips {
        $rows = 0, 10 | ForEach-Object { Get-Plain $_ | Add-Member ([ordered]@{ Shard = $_; Book = '007'; Desk = '=1,5' }) -PassThru }
        $merged = & $Trip $rows | Merge-Estimate
        Assert-SameEstimate $merged (Get-RandomVariate 'Normal(0, 1)' -Seed 5 -Count 20 -Summary)
        @($merged | Get-Member -MemberType NoteProperty).Name | Should -Be 'Book', 'Desk'
        "$($merged.Book) $($merged.Desk)" | Should -BeExactly '007 =1,5'
        $merged.PSTypeNames | Should -Not -Contain 'ExactSim.SweptEstimate'
    }

    It "does not take a shard's label for a sweep" {
        { (Add-Label (Get-Plain 0) Shard 0), (Add-Label (Get-Plain 10 1) Shard 1) | Merge-Estimate } | Should -Throw '*different problems*'
        { (Add-Label (Get-Plain 0) Shard 0), (Add-Label (Get-Plain 0) Shard 1) | Merge-Estimate } | Should -Throw '*overlap*'
    }
}
