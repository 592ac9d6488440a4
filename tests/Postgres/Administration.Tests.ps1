BeforeAll { . $PSScriptRoot/Server.ps1 }

Describe 'What a server''s administrator does' {
    BeforeEach {
        $db = Enter-Database
        Add-Host
        $schema = Get-Schema $db
        function Add-Setting([string]$Setting) { "$($db.Path)&options=$([uri]::EscapeDataString("-c $Setting"))" }
    }
    AfterEach { Exit-Database $db }

    It 'changes nothing that is stored by setting <_>' -ForEach @(
        'quote_all_identifiers=on', 'client_encoding=LATIN1', 'standard_conforming_strings=off', 'search_path=nowhere', 'TimeZone=Asia/Tokyo'
        'DateStyle=German', 'extra_float_digits=-15', 'bytea_output=escape', 'default_transaction_isolation=serializable'
    ) {
        $address = Add-Setting $_
        $row = [ordered]@{ Id = 1; Text = "J$([char]0xF8)rgen \ '"; Time = [datetime]'2026-03-01 08:00'; Real = 0.1 + 0.2 }
        Add-RdbRecord T $row -Create -PrimaryKey Id -Database $address
        Enable-RdbHistory T -Database $address
        Set-RdbRecord T @{ Text = $row.Text } -Set @{ Id = 2 } -Database $address
        Assert-Error DuplicateKey 'Id = 2' { Add-RdbRecord T @{ Id = 2 } -Database $address }
        (Get-RdbRecord T @{ Text = $row.Text; Time = $row.Time; Real = $row.Real }).Id | Should -Be 2
        (Test-RdbDatabase $address).Problems | Should -BeNullOrEmpty
    }

    It 'does not make a commit less durable by synchronous_commit=off' {
        $null = Invoke-Sql ('CREATE FUNCTION seen() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE ''%'', current_setting(''synchronous_commit''); END $$; ' +
            'CREATE TRIGGER seen AFTER DELETE ON "Hosts" EXECUTE FUNCTION seen()')
        Assert-Error IOFailure 'says: local' { Remove-RdbRecord Hosts -All -Database (Add-Setting 'synchronous_commit=off') }
    }

    It 'cannot have keys go unchecked by a role for replication' {
        Invoke-AdminSql 'ALTER ROLE rdb SET session_replication_role = replica'
        try { Assert-Error ReadOnly 'checks no keys' { Add-RdbRecord Hosts @{ Name = 'a' } -Database "$($db.Path)&application_name=$schema" } }
        finally { Invoke-AdminSql 'ALTER ROLE rdb RESET session_replication_role' }
    }

    It 'is reported if it has let a key in twice' {
        Invoke-AdminSql 'SET session_replication_role = replica; INSERT INTO "Hosts" (_rdb_id, "Name", _rdb_k0) SELECT 1::bigint << 40, "Name", _rdb_k0 FROM "Hosts" LIMIT 1'
        (Test-RdbDatabase).Problems | Should -BeLike "*Name = 'a' occurs twice*Remove-RdbRecord*"
        Get-RdbRecord Hosts -Where @{ Name = 'a' } -Last 1 | Remove-RdbRecord
    }

    It 'works with a publication of all tables, also in a database of version 0.2' {
        $null = Invoke-Sql 'ALTER TABLE _rdb_database REPLICA IDENTITY DEFAULT'
        Invoke-AdminSql 'SET client_min_messages = error; CREATE PUBLICATION everything FOR ALL TABLES'
        try {
            foreach ($address in $db.Path, (Get-Place new)) {
                $null = @{ Id = 1; A = 1 }, @{ Id = 2 } | Sync-RdbRecord T -Create -Key Id -Database $address
                Enable-RdbHistory T -Database $address
                (@{ Id = 1; B = 2 } | Sync-RdbRecord T -AddColumn -RemoveMissing -Database $address).Removed | Should -Be 1
            }
        }
        finally { Invoke-AdminSql 'DROP PUBLICATION everything' }
    }

    It 'keeps a schema of its own making when the database in it is removed' {
        $theirs, $ours, $earlier = 'theirs', 'ours', 'earlier' | ForEach-Object { "$schema$_" }
        $null = Invoke-Sql "CREATE SCHEMA `"$theirs`""
        $addresses = $theirs, $ours, $earlier | ForEach-Object { $db.Path.Replace($schema, $_) }
        $addresses | ForEach-Object { Add-RdbRecord T @{ A = 1 } -Create -Database $_ }
        $null = Invoke-Sql "GRANT USAGE ON SCHEMA `"$ours`" TO reader; COMMENT ON SCHEMA `"$earlier`" IS NULL"
        $addresses | ForEach-Object { Remove-RdbDatabase $_ }
        Invoke-Sql "SELECT nspname FROM pg_namespace WHERE nspname LIKE '$schema`_%'" | Should -Be $theirs
    }
}

Describe 'With a synchronous standby that is down' {
    BeforeEach {
        $db = Enter-Database
        $schema = Get-Schema $db
        Add-RdbRecord Log @{ Id = 1 } -Create -PrimaryKey Id
        function Set-Standby([string]$Name) {
            $null = Invoke-AdminSql "ALTER SYSTEM SET synchronous_standby_names = '$Name'"
            $null = Invoke-AdminSql 'SELECT pg_reload_conf()'
        }
        Set-Standby gone
    }
    AfterEach {
        Set-Standby ''
        Exit-Database $db
    }

    It 'Ctrl+C stops the commit of <_>, and says that it is not confirmed' -ForEach @(
        'Add-RdbRecord Log @{ Id = ++$id }', 'Use-RdbTransaction { Add-RdbRecord Log @{ Id = ++$global:id } }'
    ) {
        # The server takes a moment to heed the setting, so the worker writes until it is held up.
        $worker = Start-Worker "`$global:id = 1; while (`$true) { $_ }"
        Wait-Sql "EXISTS (SELECT FROM pg_stat_activity WHERE wait_event = 'SyncRep')"
        $worker.Shell.BeginStop($null, $null).AsyncWaitHandle.WaitOne(60000) | Should -BeTrue
        $reported = $worker.Shell.Runspace.SessionStateProxy.GetVariable('Error').Exception
        ($reported | Where-Object ErrorId -EQ CommitUnknown).Message | Should -BeLike '*standby*'
        (Measure-RdbRecord Log).Count | Should -Be $worker.Shell.Runspace.SessionStateProxy.GetVariable('id')
        $worker.Shell.Dispose()
    }
}
