<#
.SYNOPSIS
Writes a built module's MAML help from the cmdlets' parameters and XML comments.

.DESCRIPTION
A cmdlet's <summary> is its synopsis and its <remarks> the description. A parameter's <summary> is its help. An <example>
holds a sentence and then <code>, and <seealso href="about_..."/> or <seealso cref="...Command"/> makes a related link.
#>
using namespace System.Management.Automation

param([Parameter(Mandatory)] [string] $Module)

. "$PSScriptRoot/Common.ps1"
$namespaces = @{
    maml    = 'http://schemas.microsoft.com/maml/2004/10'
    command = 'http://schemas.microsoft.com/maml/dev/command/2004/10'
    dev     = 'http://schemas.microsoft.com/maml/dev/2004/10'
}
$supplied = @{
    WhatIf  = 'Says which file would be written, and does nothing.'
    Confirm = 'Asks before a file is written.'
}

# From bytes and in a context of their own: this process may import the module later, and Windows locks a loaded file.
$context = [Runtime.Loader.AssemblyLoadContext]::new('help')
$assemblies = Get-ChildItem -LiteralPath $Module -Filter *.dll | ForEach-Object { $context.LoadFromStream([IO.MemoryStream]::new([IO.File]::ReadAllBytes($_))) }
$comments = @{}
foreach ($name in 'ExactSim', 'ExactSim.PowerShell') {
    $document = [xml]::new()
    $document.PreserveWhitespace = $true
    $document.LoadXml([IO.File]::ReadAllText((Join-Path $Module "$name.xml")))
    foreach ($member in $document.SelectNodes('//member')) { $comments[$member.GetAttribute('name')] = $member }
}

$cmdlets = [ordered]@{}
foreach ($type in $assemblies.Where{ $_.GetName().Name -eq 'ExactSim.PowerShell' }[0].GetExportedTypes() | Sort-Object Name) {
    foreach ($attribute in $type.GetCustomAttributes([CmdletAttribute], $false)) {
        $cmdlets["T:$($type.FullName)"] = [CmdletInfo]::new("$($attribute.VerbName)-$($attribute.NounName)", $type)
    }
}

function Get-Comment([string] $Id, [string] $Tag) {
    if ($comments.ContainsKey($Id)) { $comments[$Id].SelectNodes($Tag) }
}

function Get-ReferenceName([Xml.XmlElement] $Reference) {
    $target = $Reference.GetAttribute('cref') + $Reference.GetAttribute('href') + $Reference.GetAttribute('langword') + $Reference.GetAttribute('name')
    $cmdlets.Contains($target) ? $cmdlets[$target].Name : $target -replace '^P:.*Command\.', '-' -replace '^\w:[^(]*\.|[(`].*'
}

# A comment's paragraphs as plain text. Code is left out.
function Get-Paragraph([Xml.XmlNode] $Comment) {
    if (-not $Comment) { return }
    $text = foreach ($node in $Comment.ChildNodes) {
        if ($node.LocalName -in 'para', 'list', 'item') { "`0" + ((Get-Paragraph $node) -join "`0") + "`0" }
        elseif ($node.LocalName -in 'see', 'paramref' -and -not $node.InnerText) { Get-ReferenceName $node }
        elseif ($node.LocalName -ne 'code') { $node.InnerText }
    }
    (-join $text -replace '\s+', ' ').Split("`0", [StringSplitOptions]'RemoveEmptyEntries, TrimEntries')
}

function Get-Code([Xml.XmlNode] $Example) {
    $lines = $Example.SelectNodes('code').InnerText -split '\r?\n' -match '\S'
    $margin = ($lines.ForEach{ $_.Length - $_.TrimStart().Length } | Measure-Object -Minimum).Minimum
    $lines.ForEach{ $_.Substring($margin).TrimEnd() } -join "`n"
}

# The content is text, or a script block that writes the children.
function Write-Element([string] $Tag, [object] $Content, [Collections.IDictionary] $Attribute = @{}) {
    $prefix, $local = $Tag -split ':'
    $writer.WriteStartElement($prefix, $local, $namespaces[$prefix])
    foreach ($key in $Attribute.Keys) { $writer.WriteAttributeString($key, $Attribute[$key]) }
    if ($Content -is [scriptblock]) { & $Content } else { $writer.WriteString($Content) }
    $writer.WriteEndElement()
}

function Write-Prose([string[]] $Paragraph, [string] $Tag = 'maml:description') {
    Write-Element $Tag { foreach ($line in $Paragraph) { Write-Element maml:para $line } }
}

function Write-Type([string] $TypeName) { Write-Element dev:type { Write-Element maml:name $TypeName } }

function Get-ParameterHelp([CmdletInfo] $Cmdlet, [string] $Name) {
    $property = $Cmdlet.ImplementingType.GetProperty($Name)
    $property ? (Get-Paragraph (Get-Comment "P:$($property.DeclaringType.FullName).$Name" summary)) : $supplied[$Name]
}

function Get-OwnParameter([CommandParameterSetInfo[]] $Set) {
    $Set.Parameters | Where-Object Name -NotIn ([Cmdlet]::CommonParameters) | Sort-Object { $_.Position -lt 0 ? [int]::MaxValue : $_.Position } -Stable
}

# A parameter that is in several sets is required only if each of them requires it.
function Write-Parameter([CmdletInfo] $Cmdlet, [CommandParameterInfo[]] $Use, [switch] $InSyntax) {
    $parameter = $Use[0]
    $valueType = ([Nullable]::GetUnderlyingType($parameter.ParameterType) ?? $parameter.ParameterType).Name
    $piped = @(if ($Use.ValueFromPipeline -contains $true) { 'ByValue' }; if ($Use.ValueFromPipelineByPropertyName -contains $true) { 'ByPropertyName' })
    $traits = [ordered]@{
        required      = "$($Use.IsMandatory -notcontains $false)".ToLowerInvariant()
        globbing      = "$([bool]$parameter.Attributes.Where{ $_ -is [SupportsWildcardsAttribute] })".ToLowerInvariant()
        pipelineInput = $piped ? "True ($($piped -join ', '))" : 'False'
        position      = $parameter.Position -lt 0 ? 'named' : $parameter.Position
        aliases       = $parameter.Aliases.Count ? $parameter.Aliases -join ', ' : 'none'
    }
    Write-Element command:parameter -Attribute $traits {
        Write-Element maml:name $parameter.Name
        if (-not $InSyntax) { Write-Prose (Get-ParameterHelp $Cmdlet $parameter.Name) }
        foreach ($choices in $parameter.Attributes.Where{ $_ -is [ValidateSet] }) {
            Write-Element command:parameterValueGroup {
                foreach ($choice in $choices.ValidValues) { Write-Element command:parameterValue $choice @{ required = 'false' } }
            }
        }
        if ($valueType -ne 'SwitchParameter') { Write-Element command:parameterValue $valueType @{ required = 'true' } }
        Write-Type $valueType
        if (-not $InSyntax) { Write-Element dev:defaultValue (Get-Default $Cmdlet $parameter.Name) }
    }
}

# The value in a new cmdlet. Zero or nothing there means that the default is decided later, and the parameter's text gives it.
function Get-Default([CmdletInfo] $Cmdlet, [string] $Name) {
    $value = ($Cmdlet.ImplementingType.GetProperty($Name))?.GetValue([Activator]::CreateInstance($Cmdlet.ImplementingType))
    $value ? "$($value -join ', ')" : ''
}

function Write-Command([string] $Id, [CmdletInfo] $Cmdlet) {
    $parameters = @(Get-OwnParameter $Cmdlet.ParameterSets)
    Write-Element command:details {
        Write-Element command:name $Cmdlet.Name
        Write-Element command:verb $Cmdlet.Verb
        Write-Element command:noun $Cmdlet.Noun
        Write-Prose (Get-Paragraph (Get-Comment $Id summary))
    }
    Write-Prose (Get-Paragraph (Get-Comment $Id remarks))
    Write-Element command:syntax {
        foreach ($set in $Cmdlet.ParameterSets) {
            Write-Element command:syntaxItem {
                Write-Element maml:name $Cmdlet.Name
                foreach ($use in Get-OwnParameter $set) { Write-Parameter $Cmdlet $use -InSyntax }
            }
        }
    }
    Write-Element command:parameters {
        foreach ($name in $parameters.Name | Select-Object -Unique) { Write-Parameter $Cmdlet $parameters.Where{ $_.Name -eq $name } }
    }
    Write-Element command:inputTypes {
        $inputs = $parameters.Where{ $_.ValueFromPipeline -or $_.ValueFromPipelineByPropertyName } | Sort-Object Name -Unique
        foreach ($piped in $inputs) {
            Write-Element command:inputType { Write-Type $piped.ParameterType; Write-Prose "-$($piped.Name): $(Get-ParameterHelp $Cmdlet $piped.Name)" }
        }
        if (-not $inputs) { Write-Element command:inputType { Write-Type None; Write-Prose 'This cmdlet takes nothing from the pipeline.' } }
    }
    Write-Element command:returnValues {
        foreach ($output in $Cmdlet.OutputType) {
            Write-Element command:returnValue { Write-Type $output.Name; Write-Prose (Get-Paragraph (Get-Comment "T:$($output.Name)" summary)) }
        }
    }
    Write-Element command:examples {
        $number = 0
        foreach ($example in Get-Comment $Id example) {
            $number++
            Write-Element command:example {
                Write-Element maml:title "---------- Example $number ----------"
                Write-Element dev:code (Get-Code $example)
                Write-Prose (@(Get-Paragraph $example) + '') dev:remarks
            }
        }
    }
    Write-Element command:relatedLinks {
        foreach ($link in @(Get-Comment $Id seealso | ForEach-Object { Get-ReferenceName $_ }) + 'about_ExactSim') {
            Write-Element maml:navigationLink { Write-Element maml:linkText $link; Write-Element maml:uri '' }
        }
    }
}

$folder = [IO.Directory]::CreateDirectory((Join-Path $Module 'en-US'))
$writer = [Xml.XmlWriter]::Create((Join-Path $folder 'ExactSim.PowerShell.dll-Help.xml'), [Xml.XmlWriterSettings]@{ Indent = $true })
try {
    $writer.WriteStartElement('helpItems', 'http://msh')
    $writer.WriteAttributeString('schema', 'maml')
    foreach ($prefix in $namespaces.Keys | Sort-Object) { $writer.WriteAttributeString('xmlns', $prefix, $null, $namespaces[$prefix]) }
    foreach ($entry in $cmdlets.GetEnumerator()) { Write-Element command:command { Write-Command $entry.Key $entry.Value } }
}
finally {
    $writer.Dispose()
}
