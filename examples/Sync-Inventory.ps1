#Requires -Modules PSRecordDb
<#
.SYNOPSIS
Brings an inventory up to date from last night's export, keeps a history of the changes, and writes a report.
.EXAMPLE
./Sync-Inventory.ps1 -Export hosts.csv -Database ./inventory -Report changes.csv
#>
[CmdletBinding()]
param(
    [Parameter(Mandatory)][string]$Export,
    [Parameter(Mandatory)][object]$Database,
    [Parameter(Mandatory)][string]$Report,
    # An export that lacks more hosts than this is more likely broken than true.
    [int]$MostRemoved = 25
)

$ErrorActionPreference = 'Stop'
$run = [guid]::NewGuid()

Use-RdbTransaction -Database $Database -Create {
    New-RdbTable History ([ordered]@{ Run = 'guid'; When = 'datetime'; Change = 'string'; Name = 'string'; Summary = 'string' }) -IfNotExists
    New-RdbIndex History Run -IfNotExists

    # Seen changes every night, so it alone does not make a host count as changed.
    $changes = @(Sync-RdbRecord Hosts -LiteralPath $Export -Key Name -Create -RemoveMissing -ExcludeProperty Seen -PassThru)
    $removed = @($changes | Where-Object Change -EQ Missing).Count
    if ($removed -gt $MostRemoved) { throw "$Export lacks $removed hosts. Nothing was changed." }

    $now = Get-Date
    $changes | ForEach-Object { @{ Run = $run; When = $now; Change = $_.Change; Name = $_.Key; Summary = $_.Summary } } | Add-RdbRecord History
}

Export-RdbCsv History $Report -Database $Database -Where @{ Run = $run } -Property Change, Name, Summary -OrderBy Change, Name
Measure-RdbRecord History -Database $Database -Where @{ Run = $run } -GroupBy Change
