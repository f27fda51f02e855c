<#
.SYNOPSIS
Writes stored-model.clixml, .json and .csv with a given build of the module. The stored ones are from version 0.1.0.
#>
param([Parameter(Mandatory)] [string] $Module)

Import-Module $Module
$model = New-JumpDiffusionModel -Preset Merton -InitialValue 100 -Parameter @{ sigma = 1 / 3 }
$model | Export-Clixml (Join-Path $PSScriptRoot 'stored-model.clixml')
$model | ConvertTo-Json | Set-Content (Join-Path $PSScriptRoot 'stored-model.json')
$model | Export-Csv (Join-Path $PSScriptRoot 'stored-model.csv')
