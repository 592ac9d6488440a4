# Imports some text into a table of its own, and says what came of it.
function Import-Text([string]$Text, [hashtable]$With, [int]$Page = 65001) {
    $encoding = if ($Page -eq 65001) { [Text.UTF8Encoding]::new($false) } else { [Text.Encoding]::GetEncoding($Page) }
    Set-File t.csv $Text $encoding
    $table = "t$(@(Get-RdbTable).Count)"
    if (-not $With) { $With = @{} }
    $null = Import-RdbCsv t.csv $table @With -WarningVariable warning -WarningAction SilentlyContinue
    [pscustomobject]@{
        Table = $table; Names = (Get-RdbTable $table).Columns.Name -join ','; Types = Get-Type $table
        Rows = Get-RdbRecord $table -First 20 | Format-Row; Warning = @($warning | ForEach-Object { "$_" })
    }
}

# The parameters that the first piece of advice in a message names.
function Read-Advice([string]$Message) {
    $first = ($Message -split '; (?:if not|to keep|if it is a record|if the separator)')[0]
    $with = @{}
    if ($first -cmatch "-ColumnType @\{ '(.+?)' = '(\w+)' \}") { $with.ColumnType = @{ $Matches[1] = $Matches[2] } }
    if ($first -cmatch '-Culture(?:,? such as(?: -Culture)?|.{0,30}such as)? ([a-z]{2}-[A-Z]{2})') { $with.Culture = $Matches[1] }
    if ($first -cmatch '-(SkipLines|Encoding|DateFormat) (\d+|Excel)') { $with[$Matches[1]] = $Matches[2] }
    if ($first -cmatch "-Escape '(.)'") { $with.Escape = $Matches[1] }
    if ($first -cmatch '-(NoQuote|AllowShortRow)') { $with[$Matches[1]] = $true }
    if ($with.Count -eq 0) { throw "There is no advice to follow in: $Message" }
    $with
}

# Imports some text that is warned of or refused, and then as the message says, which must leave nothing to warn of.
function Import-AsAdvised([string]$Text, [hashtable]$With = @{}) {
    $message = try { (Import-Text $Text $With).Warning -join ' ' } catch { "$_" }
    $advice = Read-Advice $message
    foreach ($name in $With.Keys) { if (-not $advice.ContainsKey($name)) { $advice[$name] = $With[$name] } }
    $load = Import-Text $Text $advice
    $load.Warning | Should -BeNullOrEmpty
    $load
}
