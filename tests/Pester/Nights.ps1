# Syncs some text as a nightly job would, and gives the warnings.
function Sync-Night([string]$Text, [hashtable]$With = @{}, [string]$Via = 'Sync') {
    Set-File n.csv $Text
    $parameters = @{ Create = $true; PrimaryKey = 'Id'; AddColumn = $true; WidenColumn = $true; WarningAction = 'SilentlyContinue' }
    if ($Via -in 'Import', 'Add') { $parameters.OnConflict = 'Update' }
    foreach ($name in $With.Keys) { $parameters[$name] = $With[$name] }
    $null = switch ($Via) {
        Sync { Sync-RdbRecord T n.csv @parameters -WarningVariable said }
        PipedSync { Import-Csv n.csv | Sync-RdbRecord T @parameters -WarningVariable said }
        Import { Import-RdbCsv n.csv T @parameters -WarningVariable said }
        Add { Import-Csv n.csv | Add-RdbRecord T @parameters -WarningVariable said }
    }
    $said | ForEach-Object { "$_" }
}

# One column's values with their types, such as 'Int64:5 String:n/a null'.
function Get-Value([string]$Column) {
    @(foreach ($record in Get-RdbRecord T -OrderBy Id) {
            $value = $record.$Column
            if ($null -eq $value) { 'null' }
            elseif ($value -is [datetime]) { 'DateTime:' + $value.ToString('yyyy-MM-dd', [cultureinfo]::InvariantCulture) }
            else { "$($value.GetType().Name):$value" }
        }) -join ' '
}

function Get-Warning([scriptblock]$Script) {
    & $Script 3>&1 | Where-Object { $_ -is [Management.Automation.WarningRecord] } | ForEach-Object { "$_" }
}
