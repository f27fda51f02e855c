<#
.SYNOPSIS
Writes a built module's about topics: about_ExactSim from the README, and about_ExactSim_FirstPassage from docs/first-passage.md and so on.
#>
param([Parameter(Mandatory)] [string] $Module)

. "$PSScriptRoot/Common.ps1"

function Get-TopicName([string] $Page) {
    $name = Split-Path -LeafBase $Page
    $name -eq 'README' ? 'about_ExactSim' : 'about_ExactSim_' + ([cultureinfo]::InvariantCulture.TextInfo.ToTitleCase($name) -replace '-')
}

# Inline Markdown as plain text, in which a link to a page names its topic.
function Get-Text([Markdig.Syntax.MarkdownObject] $Node) {
    $parts = switch ($Node.GetType().Name) {
        'LiteralInline' { $Node.Content.ToString() }
        'CodeInline' { $Node.Content.Replace('\|', '|') }
        'LineBreakInline' { ' ' }
        'HtmlEntityInline' { $Node.Transcoded.ToString() }
        'HtmlInline' { $Node.Tag }
        'AutolinkInline' { $Node.Url }
        default {
            if ($Node -is [Markdig.Syntax.LeafBlock]) { Get-Text $Node.Inline }
            elseif ($_ -ne 'LinkInline') { foreach ($child in $Node) { Get-Text $child } }
            elseif (-not $Node.IsImage) {
                $label = -join @(foreach ($child in $Node) { Get-Text $child })
                $page = $Node.Url -replace '#.*'
                $target = $pages.Name -contains ($page -replace '.*/') ? (Get-TopicName $page) : $page
                $label -like '*.md' -or $label -eq $page ? $target : $target ? "$label ($target)" : $label
            }
        }
    }
    -join $parts
}

function Format-Wrapped([string] $Text, [string] $Lead = '    ') {
    foreach ($line in [regex]::Matches($Text, "\S.{0,$(79 - $Lead.Length)}(?=\s|$)|\S+")) {
        $Lead + $line.Value.TrimEnd()
        $Lead = ' ' * $Lead.Length
    }
}

# A table keeps its columns if they fit. Otherwise each row becomes an entry, with its other cells beneath the first.
function Format-Grid([Markdig.Extensions.Tables.Table] $Table) {
    $rows = @(foreach ($row in $Table) { , @(foreach ($cell in $row) { Get-Text $cell }) })
    $columns = 0..($rows[0].Count - 1)
    $widths = @(foreach ($i in $columns) { ($rows.ForEach{ $_[$i].Length } | Measure-Object -Maximum).Maximum + 2 })
    if (($widths | Measure-Object -Sum).Sum -le 78) {
        foreach ($row in $rows) { ('    ' + -join $columns.ForEach{ $row[$_].PadRight($widths[$_]) }).TrimEnd() }
        return
    }
    foreach ($row in $rows | Select-Object -Skip 1) {
        Format-Wrapped $row[0]
        foreach ($i in $columns.Where{ $_ -and $row[$_] }) { Format-Wrapped ($columns.Count -gt 2 ? "$($rows[0][$i]): $($row[$i])" : $row[$i]) (' ' * 8) }
    }
}

function Format-Block([Markdig.Syntax.Block] $Block, [string] $Lead = '    ') {
    switch ($Block.GetType().Name) {
        'HeadingBlock' { $Block.Level -le 2 ? (Get-Text $Block).ToUpperInvariant() : "  $(Get-Text $Block)" }
        'ParagraphBlock' { Format-Wrapped (Get-Text $Block) $Lead }
        { $_ -like '*CodeBlock' } { $Block.Lines.ToString() -split '\n' -replace '^(?=.)', (' ' * ($Lead.Length + 4)) }
        'Table' { Format-Grid $Block }
        { $_ -in 'ListBlock', 'QuoteBlock' } { foreach ($item in $Block) { Format-Block $item (' ' * $Lead.Length) } }
        'ListItemBlock' {
            $Lead += $Block.Order ? "$($Block.Order). " : '- '
            foreach ($part in $Block) { Format-Block $part $Lead; $Lead = ' ' * $Lead.Length }
        }
    }
}

$pages = @(Get-ChildItem -LiteralPath $root -Filter README.md) + @(Get-ChildItem -LiteralPath (Join-Path $root 'docs') -Filter *.md)
$folder = [IO.Directory]::CreateDirectory((Join-Path $Module 'en-US'))
foreach ($page in $pages) {
    $topic = Get-TopicName $page
    $title, $blocks = @((ConvertFrom-Markdown -LiteralPath $page).Tokens)

    # Get-Help takes the fifth line for the synopsis.
    $lines = @('TOPIC', "    $topic", '', 'SHORT DESCRIPTION', "    $(Get-Text $title)", '', 'LONG DESCRIPTION')
    $lines += foreach ($block in $blocks) {
        $text = Format-Block $block
        if ($text) { $text; if ($block -isnot [Markdig.Syntax.HeadingBlock]) { '' } }
    }
    $lines += @('SEE ALSO') + @($pages.ForEach{ Get-TopicName $_ } -ne $topic -replace '^', '    ')
    Set-Content -LiteralPath (Join-Path $folder "$topic.help.txt") -Value $lines -Encoding utf8BOM
}
