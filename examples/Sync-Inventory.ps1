#Requires -Modules PSRecordDb
<#
.SYNOPSIS
Brings an inventory up to date from last night's export, and reports what has changed this week.
.EXAMPLE
./Sync-Inventory.ps1 -Export hosts.csv -Database ./inventory -Report changes.csv
#>
[CmdletBinding()]
param(
    [Parameter(Mandatory)][string]$Export,
    [Parameter(Mandatory)][object]$Database,
    [Parameter(Mandatory)][string]$Report,
    # An export that lacks more hosts than this is more likely broken than true. A percentage such as '10%' works too.
    [string]$MostRemoved = '25'
)

$ErrorActionPreference = 'Stop'

Use-RdbTransaction -Database $Database -Create -Comment "Sync from $Export" {
    # Seen changes every night, so it alone does not make a host count as changed.
    # -AddColumn and -WidenColumn let the export's columns drift. What is doubtful about that is a warning.
    $drift = @{ AddColumn = $true; WidenColumn = $true }
    $result = Sync-RdbRecord Hosts -LiteralPath $Export -Key Name -Create -RemoveMissing -MaxRemoved $MostRemoved -ExcludeProperty Seen @drift

    # The first night's hosts are where the history starts.
    Enable-RdbHistory Hosts -KeepDays 365
    $result
}

# A table in memory in between gives the report a header even in a quiet week, and keeps Excel from reading names as formulas.
$week = Get-RdbHistory Hosts -Database $Database -Since (Get-Date).AddDays(-7) | Select-Object Time, Change, Key, Summary
$scratch = Open-RdbDatabase -InMemory -NoDefault
New-RdbTable Week ([ordered]@{ Time = 'datetime'; Change = 'string'; Key = 'string'; Summary = 'string' }) -Database $scratch
$week | Add-RdbRecord Week -Database $scratch
Export-RdbCsv Week $Report -Database $scratch
Close-RdbDatabase $scratch
