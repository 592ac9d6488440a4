# Agents far from a server, which all report at one moment into a table with history, beside a slow reader and a change of another table.
. $PSScriptRoot/../build/Cluster.ps1
Use-Cluster -Durable {
    $address, $port, $agents = "${env:RDB_POSTGRES}?sslmode=disable", ([uri]$env:RDB_POSTGRES).Port, 30
    $db = Open-RdbDatabase $address -Create
    1..$agents | ForEach-Object { foreach ($i in 1..100) { @{ Host = "pc$_"; Name = "app$i"; Night = 0 } } } | Add-RdbRecord Software -Create -PrimaryKey Host, Name
    Add-RdbRecord Sites @{ Name = 'oslo' } -Create -PrimaryKey Name
    Enable-RdbHistory Software -KeepDays 30
    $relay = [PSRecordDb.Bench.Relay]::new($port)
    $relay.DelayMilliseconds = 80
    $far = $address.Replace(":$port/", ":$($relay.Port)/")

    # Gives the milliseconds of the slowest agent. Each adds one record, removes one and changes ten.
    function Measure-Night([int]$Night, [int]$Count) {
        $ready, $working = [Threading.Barrier]::new($Count + 2), [Threading.CountdownEvent]::new($Count)
        $times = @('reader', 'column') + (1..$Count) | ForEach-Object -ThrottleLimit ($Count + 2) -Parallel {
            $ErrorActionPreference = 'Stop'
            Import-Module $using:module
            $role, $night, $ready, $working = $_, $using:Night, $using:ready, $using:working
            if ($role -eq 'reader') {
                $null = Get-RdbRecord Software -Database $using:address | ForEach-Object { $ready.SignalAndWait(); $working.Wait(); 1 } | Select-Object -First 1
            }
            elseif ($role -eq 'column') {
                $ready.SignalAndWait()
                Start-Sleep -Milliseconds 300
                Add-RdbRecord Sites @{ Name = "site$night"; "Note$night" = 'new' } -AddColumn -Database $using:address -WarningAction Ignore
            }
            else {
                $rows = @(foreach ($i in 1..99) { @{ Host = "pc$role"; Name = "app$i"; Night = $i -le 10 ? $night : 0 } }) + @{ Host = "pc$role"; Name = "new$night"; Night = $night }
                $ready.SignalAndWait()
                $clock = [Diagnostics.Stopwatch]::StartNew()
                try { $null = $rows | Sync-RdbRecord Software -Where @{ Host = "pc$role" } -RemoveMissing -Database $using:far } finally { $null = $working.Signal() }
                $clock.Elapsed.TotalMilliseconds
            }
        }
        if (@($times).Count -ne $Count -or (Measure-RdbRecord Software @{ Night = $Night }).Count -ne 11 * $Count) { throw 'An agent has failed.' }
        if ((Get-RdbRecord Sites -Key "site$Night")."Note$Night" -ne 'new') { throw 'The column was not added.' }
        ($times | Measure-Object -Maximum).Maximum
    }

    $null = Measure-Night 1 $agents
    $all, $alone = @(), @()
    foreach ($round in 1..3) {
        $all += Measure-Night (2 * $round) $agents
        $alone += Measure-Night (2 * $round + 1) 1
    }
    $db, $relay | ForEach-Object Dispose
    Write-Row "The slowest of $agents agents that sync at once, with 80 ms of delay" ([ordered]@{ Ours = ($all | Sort-Object)[1]; 'One agent' = ($alone | Sort-Object)[1] })
}
