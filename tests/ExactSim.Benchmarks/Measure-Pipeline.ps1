<#
.SYNOPSIS
Races Measure-Sample against Measure-Object on a million piped records, in turns, and prints the median seconds.
#>
param([Parameter(Mandatory)] [string] $Module, [int] $Rounds = 3)

Import-Module $Module
$records = New-JumpDiffusionModel -Drift 1 | Get-FirstPassageTime -Level 1 -Count 1e6 -Seed 1
$numbers = $records.Time
$races = [ordered]@{
    'Records, -Property Time' = { $records | Measure-Sample Time }, { $records | Measure-Object Time -Average }
    'Bare numbers' = { $numbers | Measure-Sample }, { $numbers | Measure-Object -Average }
}
"`n{0,-26}{1,16}{2,16}{3,8}" -f '1e6 in the pipeline', 'Measure-Sample', 'Measure-Object', 'Ratio'
foreach ($name in $races.Keys) {
    $laps = foreach ($round in 1..$Rounds) { , $races[$name].ForEach{ (Measure-Command $_).TotalSeconds } }
    $ours, $theirs = foreach ($side in 0, 1) { ($laps.ForEach{ $_[$side] } | Measure-Sample).Median }
    '{0,-26}{1,16:F2}{2,16:F2}{3,8:F2}' -f $name, $ours, $theirs, ($theirs / $ours)
}
