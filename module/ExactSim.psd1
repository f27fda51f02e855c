@{
    RootModule           = 'ExactSim.PowerShell.dll'
    NestedModules        = @('ExactSim.Loader.dll')
    ModuleVersion        = '0.6.0'
    GUID                 = '22518ba3-e00a-4e86-8d28-ef54b5efd38c'
    Author               = 'The ExactSim contributors'
    Copyright            = '(c) 2026 The ExactSim contributors. MIT licence.'
    Description          = 'Monte Carlo simulation without discretisation bias: type a model as a formula and get exact samples.'
    PowerShellVersion    = '7.6'
    CompatiblePSEditions = @('Core')
    FormatsToProcess     = @('ExactSim.Format.ps1xml')
    CmdletsToExport      = @(
        'Export-SamplePlot'
        'Get-CopulaSample'
        'Get-DefaultScenario'
        'Get-FirstPassageTime'
        'Get-RandomVariate'
        'Get-SamplePath'
        'Get-ShiftedPoisson'
        'Import-CreditPortfolio'
        'Invoke-BernoulliFactory'
        'Invoke-Bootstrap'
        'Invoke-DistributedSimulation'
        'Invoke-GibbsSampler'
        'Invoke-ImportanceSampler'
        'Invoke-JamEstimator'
        'Invoke-MetropolisHastings'
        'Invoke-RejectionSampler'
        'Measure-Correlation'
        'Measure-Payoff'
        'Measure-PortfolioLoss'
        'Measure-Sample'
        'Merge-Estimate'
        'New-CreditPortfolio'
        'New-Distribution'
        'New-JumpDiffusionModel'
        'Show-Histogram'
        'Test-JumpDiffusionModel'
        'Test-Sample'
    )
    FunctionsToExport    = @()
    AliasesToExport      = @()
    VariablesToExport    = @()
    PrivateData          = @{
        PSData = @{
            Tags       = @(
                'MonteCarlo', 'Simulation', 'Statistics', 'Probability', 'Finance', 'CreditRisk', 'MCMC'
                'PSEdition_Core', 'Windows', 'Linux', 'MacOS'
            )
            LicenseUri = 'https://opensource.org/license/mit'
        }
    }
}
