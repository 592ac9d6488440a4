# Finds what a script uses that PowerShell 7 has and Windows PowerShell 5.1 lacks, or does otherwise.
# It reads the syntax tree, so it does not see code in strings or splatted parameters, and it knows only what is listed here.
using namespace System.Management.Automation.Language

$newCommands = 'ConvertFrom-CliXml', 'ConvertFrom-Markdown', 'ConvertTo-CliXml', 'Get-Error', 'Get-SecureRandom', 'Get-Uptime', 'Join-String',
    'Remove-Alias', 'Remove-Service', 'Start-ThreadJob', 'Test-Json'
$newCsvParameters = 'NoHeader', 'QuoteFields', 'UseQuotes', 'IncludeTypeInformation'
$newParameters = @{
    'Add-Content'      = 'AsByteStream'
    'ConvertFrom-Json' = 'AsHashtable', 'DateKind', 'Depth', 'NoEnumerate'
    'ConvertTo-Csv'    = $newCsvParameters
    'ConvertTo-Json'   = 'AsArray', 'EnumsAsStrings', 'EscapeHandling'
    'Export-Csv'       = $newCsvParameters
    'ForEach-Object'   = 'AsJob', 'Parallel', 'ThrottleLimit'
    'Get-ChildItem'    = 'FollowSymlink'
    'Get-Content'      = 'AsByteStream'
    'Get-Date'         = 'AsUTC', 'UnixTimeSeconds'
    'Get-Random'       = 'Shuffle'
    'Get-Unique'       = 'CaseInsensitive'
    'Join-Path'        = 'AdditionalChildPath'
    'Measure-Object'   = 'AllStats', 'StandardDeviation'
    'New-Guid'         = 'Empty'
    'Out-String'       = 'NoNewline'
    'Select-Object'    = 'CaseInsensitive', 'SkipIndex'
    'Select-String'    = 'Culture', 'NoEmphasis', 'Raw'
    'Set-Content'      = 'AsByteStream'
    'Sort-Object'      = 'Bottom', 'Stable', 'Top'
    'Split-Path'       = 'Extension', 'LeafBase'
    'Start-Job'        = 'WorkingDirectory'
    'Start-Process'    = 'Environment'
    'Start-Sleep'      = 'Duration'
    'Where-Object'     = 'Not'
}
$newVariables = 'IsCoreCLR', 'IsLinux', 'IsMacOS', 'IsWindows', 'PSStyle'
$newTypes = '^(System\.)?(short|ushort|uint|ulong|semver|DateOnly|TimeOnly|Half|U?Int128|Text\.Json\..*|Text\.Rune|Runtime\.Loader\..*)$'
$newStaticMembers = 'Clamp', 'FromHexString', 'GetRelativePath', 'HashData', 'IsFinite', 'Latin1', 'ProcessId', 'ProcessPath', 'ToHexString', 'UnixEpoch'

# Calling a script block for each node would take longer than all the rest.
$everyNode = [Linq.Expressions.Expression]::Lambda([Func[Ast, bool]], [Linq.Expressions.Expression]::Constant($true),
    [Linq.Expressions.ParameterExpression[]][Linq.Expressions.Expression]::Parameter([Ast])).Compile()

function Get-Ancestor([Ast]$Node) { for (; $Node; $Node = $Node.Parent) { $Node } }

function Test-SkippedOnDesktop([CommandAst]$Command) {
    $Command.GetCommandName() -in 'It', 'Context', 'Describe' -and @($Command.CommandElements.Extent.Text -match (
            '^-Skip:\((\$PSEdition -(ne .Core.|eq .Desktop.)|-not \$IsLinux|\$env:OS -eq .Windows_NT.|.*Platform -ne .Unix.)( -or .*)?\)$'))
}

# Whether 5.1 never reaches a node: its test is skipped there, or a condition on $PSEdition comes first.
function Test-CoreOnly([Ast]$Node) {
    $core, $desktop = '^\$PSEdition -(eq .Core.|ne .Desktop.)( -and (?!.* -or ).*)?$', '^\$PSEdition -(ne .Core.|eq .Desktop.)( -or (?!.* -and ).*)?$'
    foreach ($each in Get-Ancestor $Node) {
        $parent = $each.Parent
        if ($parent -is [CommandAst] -and $each -is [ScriptBlockExpressionAst] -and (Test-SkippedOnDesktop $parent)) { return $true }
        if ($parent -is [BinaryExpressionAst] -and $each -eq $parent.Right) {
            if ($parent.Operator -eq 'And' -and $parent.Left.Extent.Text -match $core) { return $true }
            if ($parent.Operator -eq 'Or' -and $parent.Left.Extent.Text -match $desktop) { return $true }
        }
        if ($parent -is [IfStatementAst]) {
            $first = $parent.Clauses[0]
            if ($each -eq $first.Item2 -and $first.Item1.Extent.Text -match $core) { return $true }
            if ($each -eq $parent.ElseClause -and $first.Item1.Extent.Text -match $desktop) { return $true }
        }
        if ($parent -is [NamedBlockAst]) {
            foreach ($statement in $parent.Statements) {
                if ($statement -eq $each) { break }
                if ($statement.Extent.Text -like 'Skip-InWindowsPowerShell *') { return $true }
            }
        }
    }
    $false
}

function Get-CommandFault([CommandAst]$Command) {
    $name = "$($Command.GetCommandName())"
    $given = @(foreach ($element in $Command.CommandElements) { if ($element -is [CommandParameterAst]) { $element.ParameterName } })
    if ($name -in $newCommands) { $name }
    foreach ($parameter in $given) { if ($parameter -in $newParameters[$name] -or $parameter -eq 'ProgressAction') { "$name -$parameter" } }
    if ($name -in 'ConvertTo-Csv', 'Export-Csv' -and 'NoTypeInformation' -notin $given) { "$name without -NoTypeInformation" }
    if ($name -eq 'Join-Path' -and -not $given -and $Command.CommandElements.Count -gt 3) { 'Join-Path with three parts' }
    if ($name -match '-Content$|^Out-File$|^(Import|Export)-Csv$' -and $Command.Extent.Text -match '-Encoding [''"]?(utf8(No)?BOM|ansi|latin1|\d+)') {
        "$name -Encoding $($Matches[1])"
    }
    if ($name -eq 'ConvertTo-Json' -and $Command.Extent.Text -match '^ConvertTo-Json (-InputObject )?\$null\b') { 'ConvertTo-Json $null' }
    if ($Command.Parent -isnot [PipelineAst]) { return }
    $steps = $Command.Parent.PipelineElements
    if ($steps[0] -eq $Command) { return }
    if ($name -in 'ConvertTo-Csv', 'Export-Csv' -and $steps[$steps.IndexOf($Command) - 1].Extent.Text -match '^(\[ordered\])?@\{|-AsHashtable') {
        "$name of hashtables"
    }
    if ($name -eq 'ConvertFrom-Json' -and $steps[-1] -ne $Command -and $steps[0].Extent.Text -match '^[''"]\[') {
        'ConvertFrom-Json piping an array, which 5.1 does not unroll'
    }
}

function Get-NodeFault([Ast]$Node) {
    if ($Node -is [CommandAst]) { Get-CommandFault $Node }
    elseif ($Node -is [VariableExpressionAst]) {
        # Pester reads -Skip outside strict mode, where the missing $IsLinux is null.
        if (-not (@(Get-Ancestor $Node).Extent.Text -eq '-Skip:(-not $IsLinux)')) { "$Node" }
    }
    elseif ($Node -is [MemberExpressionAst]) { if ("$($Node.Member)" -in $newStaticMembers) { "::$($Node.Member)" } }
    elseif ($Node.TypeName.FullName -match $newTypes) { "[$($Node.TypeName.FullName)]" }
}

function Get-TokenFault([Token]$Token) {
    $kind = "$($Token.Kind)"
    if ($kind -match '^(Question.*|AndAnd|OrOr|Clean)$') { $Token.Text }
    elseif ($kind -eq 'Number' -and $Token.Text -match '^-?0b|(u|ul|us|y|s|n)([kmgtp]b)?$') { $Token.Text }
    elseif ($kind -like '*StringExpandable') {
        if ($Token.Text.Replace('``', '') -cmatch '`(e|u\{)') { $Matches[0] }
        foreach ($nested in $Token.NestedTokens) { Get-TokenFault $nested }
    }
}

# Gives a line such as '12: Sort-Object -Stable' for each finding.
function Find-CoreFeature([string]$Code) {
    $tokens = $errors = $null
    $tree = [Parser]::ParseInput($Code, [ref]$tokens, [ref]$errors)

    # Skipping a test does not excuse new syntax, since 5.1 parses the whole file.
    foreach ($each in $errors) { "$($each.Extent.StartLineNumber): $($each.Message)" }
    if ($tree.ScriptRequirements -and $tree.ScriptRequirements.RequiredPSVersion -gt [version]'5.1') { '1: #Requires' }
    foreach ($token in $tokens) {
        if ($token.Text -notmatch '^(\?|&&|\|\||clean$|-?\d.*\D|0b|@?"(?s:.*)[`(])') { continue }
        foreach ($fault in Get-TokenFault $token) { "$($token.Extent.StartLineNumber): $fault" }
    }
    foreach ($node in $tree.FindAll($everyNode, $true)) {
        if ($node -is [CommandAst]) { if ($node.Extent.Text -match '^(\w+-Rdb|Should )(?!.*-ProgressAction)') { continue } }
        elseif ($node -is [VariableExpressionAst]) { if ($node.VariablePath.UserPath -notin $newVariables) { continue } }
        elseif ($node -is [MemberExpressionAst]) { if (-not $node.Static) { continue } }
        elseif ($node -isnot [TypeExpressionAst] -and $node -isnot [TypeConstraintAst]) { continue }
        foreach ($fault in Get-NodeFault $node) { if (-not (Test-CoreOnly $node)) { "$($node.Extent.StartLineNumber): $fault" } }
    }
}

# Reads a script, or the PowerShell snippets of a Markdown page.
function Find-CoreFeatureInFile([string]$Path) {
    $text = [Text.Encoding]::UTF8.GetString([IO.File]::ReadAllBytes($Path))
    $faults = if ($Path -like '*.md') {
        $isCode = $false
        $lines = foreach ($line in $text -split '\r?\n') {
            if ($line.StartsWith('```')) { $isCode = $line -eq '```powershell'; '' } elseif ($isCode) { $line } else { '' }
        }
        Find-CoreFeature ($lines -join "`n")
    }
    else {
        if ($text -cmatch '^(?!\uFEFF)([\x00-\x7F]*)[^\x00-\x7F]') { "$($Matches[1].Split("`n").Count): text beyond ASCII without a byte-order mark" }
        Find-CoreFeature $text.TrimStart([char]0xFEFF)
    }
    foreach ($fault in $faults) { "$(Split-Path $Path -Leaf):$fault" }
}
