<#
.SYNOPSIS
Stores the stressed portfolio and its losses as a release does. The files here were written by release 3973717, and must keep opening.
#>
param([Parameter(Mandatory)] [string] $Module)

Import-Module $Module
$factor = @{ MeanReversion = 0.8; LongRunIntensity = 0.05; Volatility = 0.35; Intensity = 0.08 }
$portfolio = Import-CreditPortfolio "$PSScriptRoot/portfolio-stressed.csv" -ContagionPath "$PSScriptRoot/portfolio-stressed-contagion.csv" -CommonFactor $factor
$stored = Join-Path $PSScriptRoot 'stored-portfolio'
$portfolio | Export-Clixml "$stored.clixml"
$portfolio | ConvertTo-Json -Compress | Set-Content "$stored.json"
$portfolio | Measure-PortfolioLoss -Horizon 0.1 -Count 200 -Seed 1 -Distribution | Export-Csv "$stored-losses.csv"
