# The checks of -OutFile and of plots that need mounts, and so root. They use the helpers of Checks.ps1.

$draws = @{ Distribution = 'Normal(0, 1)'; Seed = 1; Count = 1e5 }

function Assert-Draws([string[]] $Lines) {
    Get-RandomVariate @draws -OutFile expected.csv
    if (($Lines -join "`n") -cne ((Get-Content expected.csv) -join "`n")) { throw 'The draws are not those of an ordinary file.' }
}

# Mounts a new file in the place of another, as a container is given one.
function New-MountedFile([string] $Path) {
    $source = "source$([IO.Path]::GetExtension($Path))"
    Set-Content $source, $Path 'old'
    mount --bind $source $Path
}

function New-SmallDisk([string] $Size) { mount -t tmpfs -o "size=$Size" tmpfs (New-Item -ItemType Directory disk).FullName }

[ordered]@{
    'writes draws and a plot into bind-mounted files' = {
        'a.csv', 'a.svg' | ForEach-Object { New-MountedFile $_ }
        Get-RandomVariate @draws -OutFile a.csv
        Assert-Draws (Get-Content source.csv)
        1..9 | Export-SamplePlot a.svg
        if (([xml](Get-Content source.svg)).DocumentElement.Name -ne 'svg' -or (Get-ChildItem -Force -Filter *.partial)) { throw 'The plot is amiss.' }
    }

    'refuses a read-only mount before it draws' = {
        New-MountedFile a.csv
        mount -o 'remount,bind,ro' a.csv
        Assert-Refusal '*cannot be written*Read-only*' { Get-RandomVariate @draws -Count 1e15 -OutFile a.csv }
    }

    'writes a writable file in a read-only folder, and refuses a new one there' = {
        New-SmallDisk 1m
        New-MountedFile disk/a.csv
        mount -o 'remount,ro' disk
        Get-RandomVariate @draws -OutFile disk/a.csv
        Assert-Draws (Get-Content source.csv)
        Assert-Refusal '*Choose a folder that you may write to*' { Get-RandomVariate @draws -Count 1e15 -OutFile disk/b.csv }
    }

    'keeps the draws that fit on a full disk, and says how to make the rest' = {
        New-SmallDisk 1m
        Set-Content disk/a.csv 'old'
        $message = try { Get-RandomVariate @draws -OutFile disk/a.csv } catch { "$_" }
        if ($message -notmatch "No space.*kept in '(.*)'\. -Seed (\d+) -Skip (\d+) -Count (\d+) gives the rest") { throw "The error was: $message" }
        Get-RandomVariate $draws.Distribution -Seed $Matches[2] -Skip $Matches[3] -Count $Matches[4] -OutFile rest.csv
        Assert-Draws (@(Get-Content $Matches[1]) + (Get-Content rest.csv | Select-Object -Skip 1))
        if ((Get-Content disk/a.csv) -ne 'old') { throw 'The old file was changed.' }
    }

    'keeps the draws when a bind-mounted file has no room for them' = {
        New-SmallDisk 1m
        Set-Content disk/source.csv, a.csv 'old'
        mount --bind disk/source.csv a.csv
        Assert-Refusal '*No space*It is cut short, and the whole output is kept in*' { Get-RandomVariate @draws -OutFile a.csv }
        Assert-Draws (Get-Content a.kept-*.csv)
    }

    'leaves an older plot as it was on a full disk' = {
        New-SmallDisk 4k
        Set-Content disk/a.svg 'old'
        Assert-Refusal '*was left as it was*No space*' { 1..9 | Export-SamplePlot disk/a.svg }
        if ((Get-ChildItem disk -Force | Get-Content) -ne 'old') { throw 'Something else is on the disk.' }
    }

    'reports a device that fails, and refuses a disk' = {
        Assert-Refusal '*No space*a pipe or a device*' { Get-RandomVariate @draws -OutFile /dev/full }

        # Linux keeps this major number for local use, so no disk stands behind the name.
        mknod disk b 60 0
        Assert-Refusal '*is a disk*' { Get-RandomVariate @draws -OutFile disk }
    }

    'sends a plot down a named pipe' = {
        mkfifo a.svg
        $reader = Start-ThreadJob { [IO.File]::ReadAllText("$using:PWD/a.svg") }
        1..9 | Export-SamplePlot a.svg
        if (([xml]($reader | Receive-Job -Wait -AutoRemoveJob)).DocumentElement.Name -ne 'svg') { throw 'The reader got no plot.' }
    }

    'writes to standard output, piped or redirected' = {
        Set-Content draw.ps1 "Import-Module `$args[0]; 'before'; Get-RandomVariate 'Normal(0, 1)' -Seed 1 -Count 1e5 -OutFile /dev/stdout; 'after'"
        foreach ($way in '| cat >', '>') {
            sh -c "`"`$@`" $way out.txt" sh @(Get-PowerShellCommand) -NoProfile -File draw.ps1 $Module
            $lines = Get-Content out.txt
            if ($lines[0] -ne 'before' -or $lines[-1] -ne 'after') { throw "With $way, the script's own output was overwritten." }
            Assert-Draws $lines[1..($lines.Count - 2)]
        }
    }
}
