. $PSScriptRoot/../Pester/Common.ps1
. $root/build/Cluster.ps1
Add-Type -Path $root/bench/Peers/Relay.cs

function Invoke-Sql([string]$Statement) { psql -X -At $env:RDB_POSTGRES -c "SET search_path = `"$schema`"" -c $Statement 2>&1 | Select-Object -Skip 1 | ForEach-Object { "$_" } }

function Start-Worker([string]$Script, [string]$Address = $db.Path) {
    $shell = [powershell]::Create().AddScript("`$ErrorActionPreference = 'Stop'; Import-Module '$module'; `$null = Open-RdbDatabase '$Address' -Create; $Script")
    @{ Shell = $shell; Result = $shell.BeginInvoke() }
}

function Receive-Worker { foreach ($worker in @($input)) { try { $worker.Shell.EndInvoke($worker.Result) } finally { $worker.Shell.Dispose() } } }

function Wait-Sql([string]$Condition) {
    $clock = [Diagnostics.Stopwatch]::StartNew()
    while ((Invoke-Sql "SELECT $Condition") -ne 't') { if ($clock.Elapsed.TotalSeconds -gt 60) { throw "Never true: $Condition" } }
}

function Invoke-AdminSql([string]$Statement) {
    Invoke-Program psql -q -X -At -h $env:RDB_CLUSTER -p ([uri]$env:RDB_POSTGRES).Port -U admin -d inventory -c "SET search_path = `"$schema`"" -c $Statement
}

# pg_dump refuses a server that is newer than itself.
function Save-Dump {
    if ([int](Invoke-Sql 'SHOW server_version_num') -ge 10000 * (1 + ((pg_dump --version) -replace '^\D+(\d+).*', '$1'))) { Set-ItResult -Skipped -Because 'pg_dump is older than the server' }
    Invoke-Program pg_dump $env:RDB_POSTGRES --schema $schema --format custom --file db.dump
}

function Get-Schema($Database) { $Database.Path -replace '.*schema=([^&]+).*', '$1' }

# Runs a block with $relay, and with $far as the address of $db through it.
function Use-Relay([scriptblock]$Script) {
    $relay = [PSRecordDb.Bench.Relay]::new(([uri]$env:RDB_POSTGRES).Port)
    $far = $db.Path -replace ':\d+/', ":$($relay.Port)/"
    try { & $Script } finally { $relay.Dispose() }
}

function Wait-Blocked { Wait-Sql 'EXISTS (SELECT FROM pg_locks WHERE NOT granted)' }
