# Starts PowerShell again, for the tests and measurements that need a process of their own.

Set-StrictMode -Version Latest

# The command that started this PowerShell. As a .NET tool it is a library that the dotnet host runs, and is not on PATH.
function Get-PowerShellCommand {
    [Environment]::ProcessPath
    if ([IO.Path]::GetFileNameWithoutExtension([Environment]::ProcessPath) -eq 'dotnet') { Join-Path $PSHOME 'pwsh.dll' }
}

# Runs a command in a new PowerShell, and gives its lines of output. With -UserHome, that folder is its home and its location.
function Invoke-NewShell([string] $Command, [string] $UserHome) {
    $encoded = [Convert]::ToBase64String([Text.Encoding]::Unicode.GetBytes($Command))
    $program, $arguments = @(Get-PowerShellCommand) + '-NoProfile', '-NonInteractive', '-OutputFormat', 'Text', '-EncodedCommand', $encoded
    $start = [Diagnostics.ProcessStartInfo]::new($program, [string[]]$arguments)
    $start.RedirectStandardOutput = $true

    # Telemetry would add a wait for the network to the start.
    $start.Environment['POWERSHELL_TELEMETRY_OPTOUT'] = '1'
    if ($UserHome) {
        $start.WorkingDirectory = $UserHome
        $start.Environment['HOME'] = $UserHome
        $null = 'XDG_DATA_HOME', 'XDG_CONFIG_HOME', 'XDG_CACHE_HOME', 'PSModulePath' | ForEach-Object { $start.Environment.Remove($_) }
    }

    $process = [Diagnostics.Process]::Start($start)
    $output = $process.StandardOutput.ReadToEnd().TrimEnd()
    $process.WaitForExit()
    if ($process.ExitCode) { throw "This failed in a new PowerShell: $Command" }
    if ($output) { $output -split '\r?\n' }
}
