# The second store, on a throwaway cluster with syncs on.
. $PSScriptRoot/../build/Cluster.ps1
Use-Cluster -Durable {
    $address, $port = "${env:RDB_POSTGRES}?sslmode=disable", ([uri]$env:RDB_POSTGRES).Port
    function Invoke-Psql([string[]]$Statements) { Invoke-Program psql -q -X -At $address @($Statements | ForEach-Object { '-c', $_ }) }

    $table = 'create table peer.t (Id bigint primary key, Name text, Dept text, Mail text, Salary numeric, Hired timestamp, Active boolean, Bytes bigint)'
    Write-Row '`Import-RdbCsv` with a key' -Target 1.5 (Measure-Side -Rounds 3 ([ordered]@{
                Ours           = { Remove-RdbDatabase $address -IfExists; $null = Import-RdbCsv staff.csv T -PrimaryKey Id -Database $address }, { (Measure-RdbRecord T -Property Id -Sum -Database $address).Sum }
                '`psql \copy`' = { Invoke-Psql 'set client_min_messages = error', 'drop schema if exists peer cascade', 'create schema peer', $table, '\copy peer.t from staff.csv csv header' }, { Invoke-Psql 'select sum(Id) from peer.t' }
            }))

    $db, $peer = (Open-RdbDatabase $address), $sql::Postgres($port)
    $lookups = { $sum = 0L; foreach ($i in 1..2000) { $sum += (Get-RdbRecord T -Key ($i * 499)).Id }; $sum }
    Write-Row '`Get-RdbRecord -Key`' -Unit µs -Scale (1000 / 2000) -Target 2 (Measure-Side ([ordered]@{
                Ours   = $lookups
                Npgsql = { $sum = 0L; foreach ($i in 1..2000) { $sum += $peer.Run("select * from peer.t where Id = $($i * 499)") }; $sum }
            }))
    Write-Row '`Get-RdbRecord -Key`' -Unit µs -Scale (1000 / 2000) (Measure-Side ([ordered]@{
                Ours               = $lookups
                'Npgsql, prepared' = { $sum = 0L; foreach ($i in 1..2000) { $sum += $peer.RunPrepared('select * from peer.t where Id = $1', $i * 499) }; $sum }
            }))
    New-RdbTable Log @{ Id = @{ Type = 'long'; Identity = $true }; Client = 'int' } -PrimaryKey Id
    $db, $peer | ForEach-Object Dispose

    $relay = [PSRecordDb.Bench.Relay]::new($port)
    $far = $address.Replace(":$port/", ":$($relay.Port)/")
    $relay.DelayMilliseconds = 10
    $perAdd = foreach ($clients in 16, 1) {
        $ready = [Threading.Barrier]::new($clients)
        $times = 1..$clients | ForEach-Object -ThrottleLimit $clients -Parallel {
            Import-Module $using:module
            Add-RdbRecord Log @{ Client = $_ } -Database $using:far
            ($using:ready).SignalAndWait()
            $clock = [Diagnostics.Stopwatch]::StartNew()
            foreach ($i in 1..25) { Add-RdbRecord Log @{ Client = $_ } -Database $using:far }
            $clock.Elapsed.TotalMilliseconds
        }
        ($times | Measure-Object -Maximum).Maximum / 25 / $clients
    }
    $relay.Dispose()
    if ((Measure-RdbRecord Log -Database $address).Count -ne 17 * 26) { throw 'Records are missing.' }
    Write-Row 'Time for each single add of 16 clients, with 10 ms of delay' -Target 0.166 ([ordered]@{ Ours = $perAdd[0]; 'One client' = $perAdd[1] })

    $data::WriteStaff('work.csv', $rows / 10, $false, 0)
    $peaks = 'staff', 'work' | ForEach-Object { (Invoke-NewProcess "Import-RdbCsv $_.csv -PrimaryKey Id -Database '$address'; Get-RdbRecord $_ -Database '$address' | Out-Null")[1] / 1e6 }
    Write-Row 'Import and read a million rows: peak memory' -Unit MB -Target 1.25 ([ordered]@{ Ours = $peaks[0]; 'A tenth of them' = $peaks[1] })
}
