# Turns the Markdown in docs/commands into what Get-Help reads. The syntax comes from the commands themselves.
param(
    [Parameter(Mandatory)][string]$Manifest,
    [Parameter(Mandatory)][string]$Source,
    [Parameter(Mandatory)][string]$Destination
)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
Import-Module $Manifest

# The elements of a page under each second-level heading; those before the first are under ''.
function Read-Page([string]$Name) {
    $html = [xml]::new()
    $html.PreserveWhitespace = $true
    $html.LoadXml("<page>$((ConvertFrom-Markdown -LiteralPath (Join-Path $Source "$Name.md")).Html)</page>")
    $sections = [ordered]@{ '' = @() }
    $heading = ''
    foreach ($element in $html.SelectNodes('/page/*[not(self::h1)]')) {
        if ($element.LocalName -eq 'h2') { $heading = $element.InnerText; $sections[$heading] = @() } else { $sections[$heading] += $element }
    }
    $sections
}

function Get-Text([Xml.XmlNode]$Node) { ($Node.InnerText -replace '\s+', ' ').Trim() }

function Get-Paragraph([Xml.XmlElement[]]$Element) {
    foreach ($each in $Element) { if ($each.LocalName -eq 'ul') { $each.SelectNodes('li').ForEach({ "- $(Get-Text $_)" }) } else { Get-Text $each } }
}

function Get-Meaning([Xml.XmlElement[]]$Element, [hashtable]$Shared = @{}) {
    $meanings = [ordered]@{}
    foreach ($each in $Element) {
        foreach ($row in $each.SelectNodes('tbody/tr')) { $meanings[(Get-Text $row.SelectSingleNode('td[1]')).TrimStart('-')] = Get-Text $row.SelectSingleNode('td[2]') }
        foreach ($name in $each.SelectNodes('self::p/code').ForEach({ $_.InnerText.TrimStart('-') })) { $meanings[$name] = $Shared[$name] }
    }
    $meanings
}

function Format-Xml([string]$Tag, [string[]]$Text) { -join $Text.ForEach({ "<$Tag>$([Security.SecurityElement]::Escape($_))</$Tag>" }) }

function Format-Parameter([Management.Automation.CommandParameterInfo]$Parameter, [string]$Meaning) {
    $type = $Parameter.ParameterType.Name

    # An alias that only shortens a name is there for old scripts, and tells the reader nothing.
    $names = @($Parameter.Name) + $Parameter.Aliases
    $aliases = $Parameter.Aliases.Where({ -not ($names -like "${_}?*") })
    $attributes = @(
        "required='$($Parameter.IsMandatory)'".ToLower()
        "globbing='$([bool]$Parameter.Attributes.Where({ $_ -is [SupportsWildcards] }))'".ToLower()
        "pipelineInput='$($Parameter.ValueFromPipeline ? 'True (ByValue)' : $Parameter.ValueFromPipelineByPropertyName ? 'True (ByPropertyName)' : 'False')'"
        "position='$($Parameter.Position -lt 0 ? 'named' : $Parameter.Position)'"
        "aliases='$($aliases -join ', ')'"
    )
    "<command:parameter $attributes><maml:name>$($Parameter.Name)</maml:name><maml:description>$(Format-Xml maml:para $Meaning)</maml:description>"
    if ($type -ne 'SwitchParameter') { "<command:parameterValue required='true'>$type</command:parameterValue>" }
    "<dev:type><maml:name>$type</maml:name></dev:type></command:parameter>"
}

function Format-Example([Xml.XmlElement[]]$Element) {
    $number = 0
    foreach ($title in $Element.Where({ $_.LocalName -eq 'h3' })) {
        $number++
        "<command:example>$(Format-Xml maml:title "---- Example ${number}: $(Get-Text $title) ----")$(Format-Xml dev:code $title.SelectSingleNode('following-sibling::pre').InnerText.Trim())"
        "<dev:remarks>$(Format-Xml maml:para $title.SelectNodes('following-sibling::*[2][self::p]').ForEach({ Get-Text $_ }))</dev:remarks></command:example>"
    }
}

function Format-Command([Management.Automation.CmdletInfo]$Command, [hashtable]$Shared) {
    $page = Read-Page $Command.Name
    $synopsis, $description = Get-Paragraph $page['']
    $meanings = Get-Meaning $page['Parameters'] $Shared
    "<command:command><command:details><command:name>$($Command.Name)</command:name><command:verb>$($Command.Verb)</command:verb><command:noun>$($Command.Noun)</command:noun>"
    "<maml:description>$(Format-Xml maml:para $synopsis)</maml:description></command:details><maml:description>$(Format-Xml maml:para $description)</maml:description><command:syntax>"
    foreach ($set in $Command.ParameterSets) {
        "<command:syntaxItem><maml:name>$($Command.Name)</maml:name>"
        $set.Parameters | Where-Object Name -In $meanings.Keys | Sort-Object { $_.Position -lt 0 }, Position, { -not $_.IsMandatory }, { @($meanings.Keys).IndexOf($_.Name) } | ForEach-Object { Format-Parameter $_ $meanings[$_.Name] }
        '</command:syntaxItem>'
    }
    '</command:syntax><command:parameters>'
    foreach ($name in $meanings.Keys) {
        $parameter = $Command.ParameterSets.Parameters | Where-Object Name -CEQ $name | Select-Object -First 1
        if (-not $parameter) { throw "The help of $($Command.Name) describes -$name, which the command does not have." }
        Format-Parameter $parameter $meanings[$name]
    }
    "</command:parameters><command:returnValues><command:returnValue><dev:type>$(Format-Xml maml:name ($Command.OutputType.Name -join ', '))</dev:type>"
    "<maml:description>$(Format-Xml maml:para (Get-Paragraph $page['Output']))</maml:description></command:returnValue></command:returnValues>"
    "<command:examples>$(Format-Example $page['Examples'])</command:examples>"
    '<command:relatedLinks><maml:navigationLink><maml:linkText>about_PSRecordDb</maml:linkText><maml:uri /></maml:navigationLink></command:relatedLinks></command:command>'
}

function Format-Topic([string]$Name) {
    "TOPIC`n    $Name`n"
    $page = Read-Page $Name
    foreach ($heading in $page.Keys) {
        $heading ? $heading.ToUpperInvariant() : 'SHORT DESCRIPTION'
        foreach ($element in $page[$heading]) {
            if ($element.LocalName -eq 'pre') { $element.InnerText.Trim() -replace '(?m)^', '        ' }
            else { (Get-Paragraph $element) -replace '(.{1,75})(\s+|$)', "    `$1`n" -replace '\n$' }
            ''
        }
    }
}

$shared = Get-Meaning @((Read-Page shared-parameters).Values.ForEach({ $_ }))
$schema = 'http://schemas.microsoft.com/maml'
$commands = Get-Command -Module PSRecordDb | ForEach-Object { Format-Command $_ $shared }
$help = [xml]"<helpItems schema='maml' xmlns='http://msh' xmlns:maml='$schema/2004/10' xmlns:command='$schema/dev/command/2004/10' xmlns:dev='$schema/dev/2004/10'>$commands</helpItems>"
$help.Save((Join-Path $Destination PSRecordDb.dll-Help.xml))
Format-Topic about_PSRecordDb | Set-Content -LiteralPath (Join-Path $Destination about_PSRecordDb.help.txt) -Encoding utf8BOM
