BeforeAll { . $PSScriptRoot/Server.ps1 }

Describe 'A connection' {
    BeforeEach {
        $db = Enter-Database
        Add-Host
        $schema, $port = (Get-Schema $db), ([uri]$env:RDB_POSTGRES).Port
        function Get-Outcome([string]$Address, [hashtable]$Environment = @{}) {
            $script = "try { @(Get-RdbRecord Hosts -Database '$Address').Count } catch { `"`$(`$_.Exception.ErrorId): `$_`" }"
            if ($Environment.Count) { Invoke-Child $script $Environment } else { Invoke-Expression $script }
        }
    }
    AfterEach { Exit-Database $db }

    It 'to <Address> gives <Outcome>' -ForEach @(
        @{ Address = '127.0.0.1:FREE,127.0.0.1:PORT/inventory?target_session_attrs=read-write'; Outcome = '3' }
        @{ Address = '127.0.0.1:PORT/inventory?target_session_attrs=standby'; Outcome = 'ConnectionFailure*suitable host*' }
        @{ Address = '/?host=127.0.0.1&port=PORT&dbname=inventory&connect_timeout=60'; Outcome = '3' }
        @{ Address = '/inventory?host=CLUSTER&port=PORT'; Outcome = '3' }
        @{ Address = 'localhost:PORT/inventory?sslmode=require&channel_binding=require'; Outcome = '3' }
        @{ Address = 'localhost:PORT/inventory?sslmode=disable&channel_binding=require'; Outcome = 'ConnectionFailure*binding*' }
        @{ Address = 'localhost:PORT/inventory?sslrootcert=system'; Outcome = 'ConnectionFailure*certificate*' }
        @{ Address = 'localhost:PORT/inventory?sslrootcert=system&sslmode=require'; Outcome = 'InvalidValue*verify-full*' }
        @{ Address = 'localhost:PORT/inventory?sslcrl=revoked.crl'; Outcome = 'InvalidValue*sslcrl*does not support*' }
    ) {
        $full = $Address.Replace('PORT', $port).Replace('FREE', (Get-FreePort)).Replace('CLUSTER', $env:RDB_CLUSTER)
        Get-Outcome "postgresql://rdb@$full&schema=$schema" | Should -BeLike $Outcome
    }

    It 'heeds the environment as psql does, or says which variable it cannot' {
        Set-Content pgpass "LOCALHOST:${port}:inventory:rdb:$env:PGPASSWORD"
        $address = "postgresql://rdb@LOCALHOST/inventory?schema=$schema"
        Get-Outcome $address @{ PGPORT = $port; PGPASSWORD = ''; PGPASSFILE = "$PWD/pgpass" } | Should -Be 3
        Get-Outcome "$address&sslrootcert=system" @{ PGPORT = $port; SSL_CERT_FILE = "$env:RDB_CLUSTER/server.crt" } | Should -Be 3
        Get-Outcome $db.Path @{ PGREQUIREAUTH = 'gss' } | Should -BeLike 'InvalidValue*PGREQUIREAUTH*'
    }

    It 'shows the server a certificate of its own' {
        $null = Get-RdbTable -Database "postgresql://rdb@localhost:$port/inventory?schema=$schema&application_name=$schema&sslmode=require&sslcert=$env:RDB_CLUSTER/server.crt&sslkey=$env:RDB_CLUSTER/server.key"
        Invoke-Sql "SELECT client_dn FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE application_name = '$schema'" | Should -Be '/CN=localhost'
    }

    It 'is closed with its handle' {
        $handle = Open-RdbDatabase "$($db.Path)&application_name=$schema" -NoDefault
        Invoke-Sql "SELECT count(*) FROM pg_stat_activity WHERE application_name = '$schema'" | Should -Be 1
        Close-RdbDatabase $handle
        Wait-Sql "NOT EXISTS (SELECT FROM pg_stat_activity WHERE application_name = '$schema')"
        Get-Outcome $db.Path | Should -Be 3
    }

    It 'is waited for while the server has none to spare' {
        $null = Invoke-Sql "GRANT USAGE ON SCHEMA `"$schema`" TO reader; GRANT SELECT ON ALL TABLES IN SCHEMA `"$schema`" TO reader"
        $address = "$($db.Path.Replace('rdb@', 'reader@'))&application_name=$schema"
        Invoke-AdminSql 'ALTER ROLE reader CONNECTION LIMIT 0'
        try {
            Assert-Error ConnectionFailure 'too many connections*allow more' { Get-RdbTable -Database $address -TimeoutSeconds 0 }
            $refusals = { @(Select-String 'too many connections' $env:RDB_CLUSTER/server.log).Count }
            $before = & $refusals
            $worker = Start-Worker "(Get-RdbTable -Database '$address' -TimeoutSeconds 600).Name"
            while ((& $refusals) -lt $before + 2 -and -not $worker.Result.IsCompleted) { Start-Sleep -Milliseconds 50 }
        }
        finally { Invoke-AdminSql 'ALTER ROLE reader CONNECTION LIMIT -1' }
        $worker | Receive-Worker | Should -Be Hosts
    }

    It 'that the server ends for being idle is a ConnectionFailure' {
        $address = "$($db.Path)&application_name=$schema&options=-c%20idle_in_transaction_session_timeout%3D2000"
        Assert-Error ConnectionFailure '' {
            Use-RdbTransaction -Database $address {
                Wait-Sql "NOT EXISTS (SELECT FROM pg_stat_activity WHERE application_name = '$schema')"
                Remove-RdbRecord Hosts -All
            }
        }
    }

    It 'whose wait the server cuts short is DatabaseBusy' {
        Use-RdbTransaction {
            Set-RdbRecord Hosts -Key a -Set @{ Ram = 1 }
            Start-Worker "try { Remove-RdbRecord Hosts -Key a -Database '$($db.Path)&options=-c%20statement_timeout%3D500' } catch { `$_.Exception.ErrorId }" | Receive-Worker | Should -Be DatabaseBusy
        }
    }

    It 'stores text as it is under PGCLIENTENCODING' {
        Invoke-Child 'Add-RdbRecord Hosts @{ Name = "J$([char]0xF8)rgen" } -Database db' @{ PGCLIENTENCODING = 'WIN1252' }
        (Get-RdbRecord Hosts -Last 1).Name | Should -BeExactly "J$([char]0xF8)rgen"
    }
}
