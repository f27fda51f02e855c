BeforeAll {
    $root = Convert-Path -LiteralPath (Join-Path $PSScriptRoot '../..')
    $built = Join-Path $root 'artifacts/ExactSim'

    # Its summary takes Student's quantile from MathNet.Numerics.
    $job = {
        $model = New-JumpDiffusionModel -Drift '2 + sin(x)' -InitialValue -1 -JumpRate 1 -JumpSize '-z*sin(x)' -JumpMark 'Exponential(1)'
        ($model | Get-FirstPassageTime -Level 1 -Horizon 3 -Count 100 -Seed 1 -Summary)[0].ConfidenceHigh.ToString([cultureinfo]::InvariantCulture)
    }
    Import-Module $built, (Join-Path $root 'tests/NewShell.psm1')
    $expected = & $job

    # Runs a script in a new pwsh whose home is an empty folder. The script can use $root, $built, $job and $TestDrive.
    function Invoke-AsNewUser([scriptblock] $Script) {
        $userHome = (New-Item -ItemType Directory -Path (Join-Path $TestDrive (New-Guid))).FullName
        $values = (Get-Variable root, built, TestDrive).ForEach{ "`$$($_.Name) = '$($_.Value -replace "'", "''")'" }
        $lines = @('$ErrorActionPreference = "Stop"') + $values + "`$job = {$job}" + "$Script"
        Invoke-NewShell ($lines -join "`n") -UserHome $userHome
    }
}

# Windows takes the user's folders from the system, so a test there would change the real ones.
Describe 'Installing' -Skip:$IsWindows {
    It 'works from a package in a local repository' {
        Invoke-AsNewUser {
            $feed = (New-Item -ItemType Directory feed).FullName
            & "$root/build/Compress-Module.ps1" -Module $built -Destination $feed 6> $null
            $null = [IO.Directory]::CreateDirectory("$HOME/.local/share")
            Register-PSResourceRepository -Name Local -Uri $feed -Trusted
            Install-PSResource ExactSim -Repository Local -Quiet
            & $job
            (Get-Module ExactSim).ModuleBase.StartsWith($HOME)
            (Get-Help Get-FirstPassageTime).examples.example.Count -gt 0
        } | Should -Be $expected, 'True', 'True'
    }

    It 'replaces an installed copy, and leaves nothing else behind' {
        Invoke-AsNewUser {
            1, 2 | ForEach-Object { & "$root/build/Install-Module.ps1" -Module $built 6> $null }
            & $job
            (Get-Module ExactSim).ModuleBase.StartsWith($HOME)
            @(Get-ChildItem (Split-Path (Get-Module ExactSim).ModuleBase)).Count
        } | Should -Be $expected, 'True', '1'
    }
}

Describe 'Loading' {
    BeforeAll {
        # Stand-ins for another module's MathNet.Numerics. They have none of its methods, so that any use of them by ExactSim fails.
        foreach ($version in '4.15.0.0', '6.0.0.0') {
            $name = [Reflection.AssemblyName]::new("MathNet.Numerics, Version=$version")
            $assembly = [Reflection.Emit.PersistedAssemblyBuilder]::new($name, [object].Assembly, $null)
            $null = $assembly.DefineDynamicModule($name.Name).DefineType('MathNet.Numerics.SpecialFunctions', 'Public').CreateType()
            $assembly.Save((Join-Path (New-Item -ItemType Directory -Path (Join-Path $TestDrive $version)) 'MathNet.Numerics.dll'))
        }
    }

    It 'works after another module has loaded a newer MathNet.Numerics' {
        Invoke-AsNewUser {
            Import-Module "$TestDrive/6.0.0.0/MathNet.Numerics.dll"
            Import-Module $built
            & $job
            "$([MathNet.Numerics.SpecialFunctions].Assembly.GetName().Version)"
        } | Should -Be $expected, '6.0.0.0'
    }

    It 'lets another module load an older one afterwards, and survives -Force and Remove-Module' {
        Invoke-AsNewUser {
            Import-Module $built
            & $job
            Import-Module "$TestDrive/4.15.0.0/MathNet.Numerics.dll"
            "$([MathNet.Numerics.SpecialFunctions].Assembly.GetName().Version)"
            $law = New-Distribution 'Normal(2, 1)'
            Import-Module $built -Force
            & $job
            Remove-Module ExactSim
            Import-Module $built
            $law -is [ExactSim.Distributions.Distribution] -and ($law | Get-RandomVariate) -gt -100
        } | Should -Be $expected, '4.15.0.0', $expected, 'True'
    }

    It 'names the public types in literals, namespaces, classes and other runspaces' {
        [ExactSim.Distributions.Distribution]::Parse('Normal(2, 1)').Mean | Should -Be 2
        $holder = 'using namespace ExactSim.Distributions; class Holder { [Distribution] $Law }; [Holder]@{ Law = New-Distribution "Poisson(3)" }'
        (Invoke-Expression $holder).Law.Mean | Should -Be 3
        1 | ForEach-Object -Parallel { [ExactSim.Diffusions.Boundary]::Upper } | Should -Be 'Upper'
    }

    It 'keeps the cmdlets, which are in the shared context, from using a dependency themselves' {
        $shipped = (Get-ChildItem -LiteralPath $built -Filter *.dll).BaseName
        (Get-Command Get-SamplePath).ImplementingType.Assembly.GetReferencedAssemblies().Name.Where{ $_ -in $shipped } | Should -Be 'ExactSim'
    }
}
