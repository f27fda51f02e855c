<#
.SYNOPSIS
Measures what only a new pwsh process can show: the time to the first draw, and peak memory.
#>
param(
    [Parameter(Mandatory)] [string] $Module,
    [string[]] $Part = @()
)

$ErrorActionPreference = 'Stop'

# Telemetry would add a wait for the network to pwsh's own start.
$env:POWERSHELL_TELEMETRY_OPTOUT = '1'
$setup = @"
Import-Module '$($Module -replace "'", "''")'
`$model = New-JumpDiffusionModel -Drift '2 + sin(x)' -InitialValue -1 -JumpRate 1 -JumpSize '-z*sin(x)' -JumpMark 'Exponential(1)'
"@

# As a .NET tool, PowerShell is a library that the dotnet host runs.
function Invoke-NewShell([string] $Command) {
    $launch = @(if ((Split-Path -LeafBase ([Environment]::ProcessPath)) -eq 'dotnet') { Join-Path $PSHOME 'pwsh.dll' })
    & ([Environment]::ProcessPath) @launch -NoProfile -NonInteractive -EncodedCommand ([Convert]::ToBase64String([Text.Encoding]::Unicode.GetBytes($Command))) -OutputFormat Text
    if ($LASTEXITCODE) { throw "This failed in a new pwsh: $Command" }
}

function Get-Median([double[]] $Value) { ($Value | Sort-Object)[[int][Math]::Floor($Value.Count / 2)] }

if (-not $Part -or 'Start' -in $Part) {
    $laps = foreach ($round in 1..9) {
        [pscustomobject]@{
            Empty = (Measure-Command { Invoke-NewShell 'exit' }).TotalMilliseconds
            First = (Measure-Command { Invoke-NewShell "$setup; `$null = `$model | Get-FirstPassageTime -Level 1 -Horizon 3" }).TotalMilliseconds
        }
    }
    $empty = Get-Median $laps.Empty
    $extra = (Get-Median $laps.First) - $empty
    "`npwsh starts in {0:F0} ms. Import and the first draw add {1:F0} ms: {2:F2} times as much." -f $empty, $extra, ($extra / $empty)
}

if (-not $Part -or 'Memory' -in $Part) {
    "`nPeak working set of a new pwsh, in MB`n{0,-12}{1,10}{2,10}{3,8}" -f 'Form', '1e7', '1e8', 'Ratio'
    $file = Join-Path $Module '../benchmark-draws.csv'
    $forms = [ordered]@{ Summary = '-Summary'; OutFile = "-OutFile '$($file -replace "'", "''")'"; Records = '' }
    foreach ($form in $forms.Keys) {
        $peaks = foreach ($count in '1e7', '1e8') {
            [double](Invoke-NewShell "$setup; `$ProgressPreference = 'Ignore'; `$model | Get-FirstPassageTime -Level 1 -Horizon 3 -Count $count $($forms[$form]) > `$null; [Diagnostics.Process]::GetCurrentProcess().PeakWorkingSet64") / 1MB
            Remove-Item -LiteralPath $file -ErrorAction Ignore
        }
        '{0,-12}{1,10:F0}{2,10:F0}{3,8:F2}' -f $form, $peaks[0], $peaks[1], ($peaks[1] / $peaks[0])
    }
}
