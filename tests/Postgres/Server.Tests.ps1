BeforeAll { . $PSScriptRoot/Server.ps1 }

Describe 'A database on a server' {
    BeforeEach {
        $db = Enter-Database
        Add-Host
        $schema = Get-Schema $db
    }
    AfterEach { Exit-Database $db }

    Context 'and other tools' {
        It 'has tables that psql can read, and not write' {
            Invoke-Sql 'SELECT "Name", "Ram" FROM "Hosts" ORDER BY 1' | Should -Be 'a|8', 'b|16', 'c|'
            "$(Invoke-Sql 'UPDATE "Hosts" SET "Ram" = 1')" | Should -BeLike '*only PSRecordDb may write*'
        }

        It 'notices <Change>' -ForEach @(
            @{ Change = 'ALTER TABLE "Hosts" ADD "Rack" int' }, @{ Change = 'ALTER TABLE "Hosts" ALTER "Ram" TYPE bigint' }
            @{ Change = 'ALTER TABLE "Hosts" DROP CONSTRAINT _rdb_5_k0' }, @{ Change = 'DROP TABLE "Hosts"' }
        ) {
            1..3 | ForEach-Object { $null = Get-RdbRecord Hosts -Key a }
            $null = Invoke-Sql $Change
            Assert-Error DatabaseCorrupt 'altered by another tool' { Get-RdbRecord Hosts -Key a }
            Assert-Error DatabaseCorrupt 'altered by another tool' { Get-RdbRecord Hosts }
            Assert-Error DatabaseCorrupt 'altered by another tool' { Add-RdbRecord Hosts @{ Name = 'd' } }
            (Test-RdbDatabase).IsValid | Should -BeFalse
            Remove-RdbTable Hosts
        }

        It 'keeps names and values from becoming SQL' {
            $names = 'x"; DROP TABLE "Hosts"; --', 'xmin', '_rdb_id', "it's `$1 @a \", ('n' * 70 + 1), ('n' * 70 + 2)
            $row = [ordered]@{}
            $names | ForEach-Object { $row[$_] = "$_`0$([char]0xD800)$([char]0xFFFF)00065" }
            Add-RdbRecord $names[0] $row -Create -PrimaryKey $names[3]
            Set-RdbRecord $names[0] $row -Set @{ xmin = "'; --" }
            $row.xmin = "'; --"
            Get-RdbRecord $names[0] $row | Format-Row | Should -BeExactly ($row.Values -join ',')
            (Get-RdbRecord Hosts { $_.Site -eq 'secret' } -First 5 -Explain).Sql | Should -BeLike 'SELECT *WHERE*lower("Site")*$1*LIMIT 5'
        }

        It 'leaves counts, sums and patterns to the server' {
            1..5000 | ForEach-Object { @{ Site = ('osl', 'OSL', 'ber')[$_ % 3]; Name = "host$_"; Ram = 2 } } | Add-RdbRecord T -Create
            $relay = [PSRecordDb.Bench.Relay]::new(([uri]$env:RDB_POSTGRES).Port)
            $far = $db.Path -replace ':\d+/', ":$($relay.Port)/"
            try {
                Measure-RdbRecord T -GroupBy Site -Property Ram -Sum -Database $far | Format-Row | Should -BeExactly 'ber,1667,3334,Ram OSL,3333,6666,Ram'
                @(Get-RdbRecord T { $_.Name -like '*T?999' } -Database $far).Count | Should -Be 4
                $relay.BytesReturned | Should -BeLessThan 20000
            }
            finally { $relay.Dispose() }
        }

        It 'lets no record from before a restore lead to a newer one' {
            Save-Dump
            $rounds = foreach ($round in 1..4) {
                (Add-RdbRecord Hosts @{ Name = "n$round" } -PassThru -IncludeRecordId).RecordId
                Remove-RdbDatabase $db.Path
                Invoke-Program pg_restore --dbname $env:RDB_POSTGRES --single-transaction db.dump
                $null = Open-RdbDatabase $db.Path
            }
            Add-RdbRecord Hosts @{ Name = 'new' }

            # One stamp in 65,536 comes again.
            @(Get-RdbRecord Hosts -RecordId $rounds -IgnoreMissing).Count | Should -BeLessThan 2
            @($rounds -replace ':\d+$' | Sort-Object -Unique).Count | Should -Be 1
        }

        It 'measures, sorts, changes and indexes a table that is nearly as wide as the server allows' {
            $row = [ordered]@{ Id = 1 }
            1..1590 | ForEach-Object { $row["c$_"] = 1 }
            Add-RdbRecord Wide $row -Create -PrimaryKey Id
            Set-RdbRecord Wide -Key 1 -Set ($row.Keys | ForEach-Object -Begin { $set = @{} } -Process { $set[$_] = 2 } -End { $set })
            @((Measure-RdbRecord Wide -Property c* -Sum).Sum -eq 2).Count | Should -Be 1590
            (Get-RdbRecord Wide -OrderBy (1..600).ForEach({ "c$_" }) -First 1).c1590 | Should -Be 2
            1..12 | ForEach-Object { New-RdbIndex Wide "c$_" -Name Spare -Unique:($_ % 2); Remove-RdbIndex Wide Spare }
            (Get-RdbRecord Wide -Key 2).c1 | Should -Be 2
            Assert-Error LimitExceeded 'Copy-RdbTable' { 1..9 | ForEach-Object { Add-RdbColumn Wide "t$_" datetime } }
            Assert-Error LimitExceeded 'two tables' { Add-RdbRecord Longs ($row.Keys | ForEach-Object -Begin { $all = @{} } -Process { $all[$_] = 1L } -End { $all }) -Create }
        }

        It 'names a view that is in the way' {
            $null = Invoke-Sql 'CREATE VIEW report AS SELECT "Ram" FROM "Hosts"'
            Assert-Error ConstraintViolation 'report' { Set-RdbColumn Hosts Ram -Type long }
            Assert-Error ConstraintViolation 'report' { Remove-RdbColumn Hosts Ram }
        }

        It 'reports, and can remove, a table that a restore has passed over' {
            Save-Dump
            Add-RdbRecord Newer @{ A = 1 } -Create
            pg_restore --dbname $env:RDB_POSTGRES --clean db.dump 2>$null
            (Test-RdbDatabase).Problems | Should -BeLike "*'Newer'*restore*"
            Remove-RdbDatabase $db.Path
            $db = Open-RdbDatabase $db.Path -Create
            Add-RdbRecord Newer @{ A = 1 } -Create
        }

        It 'serves other roles with the rights that the docs name' {
            $grants = [regex]::Match((Get-Content $root/docs/postgresql.md -Raw), '(?ms)^GRANT USAGE.*?(?=^```)').Value
            $null = Invoke-Sql ($grants -replace 'SCHEMA rdb', "SCHEMA `"$schema`"" -replace 'ROLE inventory', 'ROLE rdb' -replace 'agent', 'guest' -replace 'reporter', 'reader')
            New-RdbTable Log @{ Id = @{ Type = 'int'; Identity = $true }; Host = 'string' } -PrimaryKey Id
            Add-RdbConstraint Log -ForeignKey Host -References Hosts -OnDelete Cascade
            Enable-RdbHistory Log
            $agent, $reporter = 'guest@', 'reader@' | ForEach-Object { $db.Path.Replace('rdb@', $_) }

            Enable-RdbHistory Log -Database $agent
            Add-RdbRecord Log @{ Host = 'a' }, @{ Host = 'b' } -Create -Database $agent
            $null = @{ Name = 'b' } | Sync-RdbRecord Hosts -RemoveMissing -Database $agent
            Assert-Error ReadOnly 'owner' { Add-RdbColumn Hosts Os string -Database $agent }
            (Get-RdbHistory Log -Database $reporter).Change | Should -Be Added, Added, Removed
            Assert-Error ReadOnly 'permission denied' { Remove-RdbRecord Hosts -All -Database $reporter }

            $null = Invoke-Sql 'REVOKE SELECT ON "Hosts" FROM reader'
            (Get-RdbTable -Database $reporter -ErrorAction SilentlyContinue -ErrorVariable denied).Name | Should -Be Log
            "$denied" | Should -BeLike '*permission denied*Hosts*'
        }

        It 'refuses a newer format, pages and backups' {
            Assert-Error NotSupported 'pageinspect' { Get-RdbPage Hosts }
            Assert-Error NotSupported 'pg_dump' { Backup-RdbDatabase -Destination copy }
            $null = Invoke-Sql 'UPDATE _rdb_database SET version = 2'
            Assert-Error UnsupportedFormat 'Update the module' { Get-RdbTable }
            $null = Invoke-Sql 'UPDATE _rdb_database SET version = 1'
        }

        It 'takes every type from a folder and gives it back' {
            Copy-Item $root/tests/fixtures/format-1 old -Recurse
            Copy-RdbTable -Database old -Destination $db
            Copy-RdbTable Every, Host, Site -Destination back
            foreach ($table in 'Every', 'Host', 'Site') {
                'old', 'back' | ForEach-Object { Export-RdbCsv $table "$_.csv" -Database $_ }
                Get-FileText back.csv | Should -BeExactly (Get-FileText old.csv)
                "$((Get-RdbTable $table -Database back).Constraints)" | Should -Be "$((Get-RdbTable $table -Database old).Constraints)"
            }
        }

        It "runs the README's example, and is removed with its schema" {
            $address = Get-Place readme
            Copy-Item $root/examples . -Recurse
            $example = [regex]::Match((Get-Content $root/README.md -Raw), '(?ms)^```powershell$(.*?)^```').Groups[1].Value
            & ([scriptblock]::Create(($example -replace 'Import-Module.*').Replace('./inventory', "'$address'"))) | Should -Not -BeNullOrEmpty
            Remove-RdbDatabase $address
            Assert-Error DatabaseNotFound 'no database' { Get-RdbTable -Database $address }
        }

        It 'is not loaded for a folder' {
            Invoke-Child '@{ a = 1 } | Add-RdbRecord T -Create -Database folder; @([AppDomain]::CurrentDomain.GetAssemblies().FullName -match "Npgsql|Postgres").Count' | Should -Be 0
        }
    }

    Context 'and lookups by key' {
        It 'asks once for each, and heeds what others change, through <Route>' -ForEach @(@{ Route = 'RDB_POSTGRES' }, @{ Route = 'RDB_PGBOUNCER' }) {
            $relay = [PSRecordDb.Bench.Relay]::new(([uri](Get-Item env:$Route).Value).Port)
            $far = $db.Path -replace ':\d+/', ":$($relay.Port)/"
            $steps = [ordered]@{
                'b,ber,16 a,osl,8'     = {}
                'b,ber,16 a,osl,9'     = { Set-RdbRecord Hosts -Key a -Set @{ Ram = 9 } }
                'b,ber,16.0 a,osl,9.0' = { Set-RdbColumn Hosts Ram -Type string; Set-RdbRecord Hosts -Key a, b -Set @{ Ram = { "$($_.Ram).0" } } }
                'b,16.0,1 a,9.0,1'     = { Remove-RdbColumn Hosts Site; Add-RdbColumn Hosts Site int -Default 1 }
                'a'                    = { Remove-RdbTable Hosts; Add-RdbRecord Hosts @{ version = 'a' } -Create -PrimaryKey version }
            }
            try {
                foreach ($expected in $steps.Keys) {
                    & $steps[$expected]
                    $requests = foreach ($time in 1..4) {
                        $before = $relay.Requests
                        Get-RdbRecord Hosts -Key b, x, A -Database $far | Format-Row | Should -BeExactly $expected
                        $relay.Requests - $before
                    }
                    $requests[-1] | Should -Be 1
                }
                Get-RdbRecord Hosts -Key x -Database $far | Should -BeNullOrEmpty
                Rename-RdbTable Hosts Old
                Assert-Error TableNotFound 'Hosts' { Get-RdbRecord Hosts -Key a -Database $far }
            }
            finally { $relay.Dispose() }
        }

        It 'waits for a change of the table, where the default is <_>' -ForEach 'read committed', 'serializable' {
            $null = Invoke-Sql "ALTER ROLE rdb SET default_transaction_isolation = '$_'"
            $relay = [PSRecordDb.Bench.Relay]::new(([uri]$env:RDB_POSTGRES).Port)
            $far = $db.Path -replace ':\d+/', ":$($relay.Port)/"
            try {
                1..3 | ForEach-Object { $null = Get-RdbRecord Hosts -Key a -Database $far }
                $reader = Use-RdbTransaction {
                    'long', 'int' | ForEach-Object { Set-RdbColumn Hosts Ram -Type $_ }
                    Start-Worker "try { Get-RdbRecord Hosts -Key a -Database '$far' -TimeoutSeconds 1 } catch { `$_.Exception.ErrorId }" (Get-Place other) | Receive-Worker | Should -Be DatabaseBusy
                    Start-Worker "(Get-RdbRecord Hosts -Key a -Database '$far').Ram" (Get-Place other)
                    Wait-Blocked
                }
                $reader | Receive-Worker | Should -Be 8
            }
            finally { $null = Invoke-Sql 'ALTER ROLE rdb RESET default_transaction_isolation'; $relay.Dispose() }
        }
    }

    Context 'and several writers' {
        It 'lets them add and change other records while one holds a record, which stays its own' {
            Use-RdbTransaction {
                Set-RdbRecord Hosts -Key a -Set @{ Ram = 1 }
                Add-RdbRecord Hosts @{ Name = 'd' }
                Start-Worker 'Add-RdbRecord Hosts @{ Name = "e" }; Set-RdbRecord Hosts -Key b -Set @{ Ram = 2 }; (Get-RdbRecord Hosts -Key a).Ram
                    try { Set-RdbRecord Hosts -Key a -Set @{ Ram = 3 } -TimeoutSeconds 0.1 } catch { $_.Exception.ErrorId }' | Receive-Worker | Should -Be 8, DatabaseBusy
            }
            (Get-RdbRecord Hosts).Ram | Should -Be 1, 2, $null, $null, $null
        }

        It 'loses no update, claims each job once and makes a table once, through <Route>' -ForEach @(@{ Route = 'RDB_POSTGRES' }, @{ Route = 'RDB_PGBOUNCER' }) {
            1..100 | ForEach-Object { @{ Id = $_; State = 'new' } } | Add-RdbRecord Jobs -Create -PrimaryKey Id
            New-RdbTable Log @{ Id = @{ Type = 'int'; Identity = $true }; Job = 'int' } -PrimaryKey Id
            @{ Id = 1; Count = 0 } | Add-RdbRecord Audited -Create -PrimaryKey Id
            Enable-RdbHistory Audited
            $work = 'New-RdbIndex Jobs State, Id -IfNotExists
                while ($job = Set-RdbRecord Jobs @{ State = "new" } -OrderBy Id -First 1 -Set @{ State = "taken" } -PassThru) {
                    @{ Id = $job.Id % 5 } | Add-RdbRecord Seen -Create -PrimaryKey Id -OnConflict Update
                    Set-RdbRecord Hosts -Key a -Set @{ Ram = { $_.Ram + 1 } }
                    Use-RdbTransaction { Set-RdbRecord Hosts -Key b -Set @{ Ram = (Get-RdbRecord Hosts -Key b).Ram + 1 } }
                    Set-RdbRecord Audited -All -Set @{ Count = { $_.Count + 1 } }
                    Add-RdbRecord Log (@(@{ Job = $job.Id }) * (1 + $job.Id % 2))
                }'
            1..8 | ForEach-Object { Start-Worker $work ($db.Path.Replace($env:RDB_POSTGRES, (Get-Item env:$Route).Value)) } | Receive-Worker
            (Get-RdbRecord Hosts -Key a, b).Ram | Should -Be 108, 116
            Measure-RdbRecord Log -Property Job -Distinct | Format-Row | Should -Be '150,100,Job'
            "$((Get-RdbTable Seen).RecordCount) $(@(Get-RdbCommit).Count) $((Get-RdbRecord Audited).Count)" | Should -Be '5 100 100'
        }

        It 'lets each of them bring its own columns and rules, through <Command>' -ForEach @(@{ Command = 'Add-RdbRecord' }, @{ Command = 'Sync-RdbRecord -Key Id' }) {
            1..8 | ForEach-Object {
                Start-Worker "foreach (`$table in 1..5) {
                        `$null = @{ Id = $_; C$_ = 1 } | $Command -Table `$table -Create -AddColumn
                        Add-RdbConstraint `$table -Check { `$_.Id -gt 0 } -IfNotExists
                        Add-RdbConstraint `$table -PrimaryKey Id -IfNotExists
                        Enable-RdbHistory `$table
                    }"
            } | Receive-Worker
            Get-RdbTable 1, 2, 3, 4, 5 | ForEach-Object { "$($_.RecordCount) $($_.Columns.Count) $($_.Constraints.Count)" | Should -Be '8 9 2' }
        }

        It 'lets them all run one script that makes and changes tables in a transaction' {
            $script = 'foreach ($round in 1..5) {
                    Use-RdbTransaction {
                        New-RdbTable Hosts @{ A = "int" } -IfNotExists
                        New-RdbTable "T$round" @{ A = "int" } -IfNotExists
                        Start-Sleep -Milliseconds 30
                        Add-RdbColumn Hosts "C$round" int -IfNotExists
                    }
                }'
            1..6 | ForEach-Object { Start-Worker $script } | Receive-Worker
            @(Get-RdbTable).Count, (Get-RdbTable Hosts).Columns.Count | Should -Be 6, 8
        }

        It 'goes on with a transaction whose change of a table has waited in vain' {
            $script = 'Use-RdbTransaction {
                try { Add-RdbColumn Hosts Os string -TimeoutSeconds 0.05 } catch { $_.Exception.ErrorId }
                Add-RdbRecord Hosts @{ Name = "d" }
            }'
            Use-RdbTransaction { $null = Get-RdbRecord Hosts -Key a; Start-Worker $script | Receive-Worker | Should -Be DatabaseBusy }
            Get-RdbRecord Hosts -Key d | Format-Row | Should -Be 'd,null,null'
        }

        It 'lets a pipeline change a table behind a join of tables, and not behind one of objects' {
            1..3000 | ForEach-Object { @{ Id = $_ } } | Add-RdbRecord T -Create -PrimaryKey Id
            @(Join-RdbRecord T T -On Id | ForEach-Object { if ($_.Id -eq 1) { Add-RdbColumn Hosts Os string }; $_ }).Count | Should -Be 3000
            Assert-Error DatabaseBusy 'parentheses' { @{ Id = 1 }, @{ Id = 2 } | Join-RdbRecord T -On Id | ForEach-Object { Add-RdbColumn Hosts "C$($_.Id)" int } }
        }

        It 'lets them pass a change of a table that has to wait' {
            $changer = Use-RdbTransaction {
                $null = Get-RdbRecord Hosts -Key a
                Start-Worker 'Add-RdbColumn Hosts Os string -TimeoutSeconds 600'
                Wait-Blocked
                Start-Worker "Add-RdbRecord Hosts @{ Name = 'd' } -Database '$($db.Path)'" (Get-Place other) | Receive-Worker
            }
            $changer | Receive-Worker
            Get-RdbRecord Hosts -Key d | Format-Row | Should -Be 'd,null,null,null'
        }

        It 'has none of them wait for a change of a table that is made already' {
            $setup = 'New-RdbIndex Hosts Site -IfNotExists; Add-RdbColumn Hosts Os string -IfNotExists; Add-RdbConstraint Hosts -Check { $_.Ram -ne 3 } -IfNotExists
                Remove-RdbColumn Hosts Gone -IfExists -Confirm:$false; Enable-RdbHistory Audited -KeepDays 9; Add-RdbRecord Hosts @{ Name = "a" } -AddColumn -WidenColumn -OnConflict Skip'
            Add-RdbRecord Audited @{ Id = 1 } -Create -PrimaryKey Id
            Start-Worker $setup | Receive-Worker
            Use-RdbTransaction { Add-RdbRecord Audited @{ Id = 2 }; Start-Worker "`$PSDefaultParameterValues['*-Rdb*:TimeoutSeconds'] = 0; $setup; 'done'" | Receive-Worker | Should -Be 'done' }
        }

        It 'keeps a command in its transaction when it names the database <How>' -ForEach @(
            @{ How = 'with a password'; Alias = { $db.Path.Replace('rdb@', "rdb:$env:PGPASSWORD@") } }
            @{ How = 'with another sslmode'; Alias = { $db.Path.Replace('disable', 'require') } }
            @{ How = 'by another host'; Alias = { $db.Path.Replace('127.0.0.1', 'localhost') } }
            @{ How = 'through PgBouncer'; Alias = { $db.Path.Replace($env:RDB_POSTGRES, $env:RDB_PGBOUNCER) } }
        ) {
            $other = & $Alias
            {
                Use-RdbTransaction {
                    Set-RdbRecord Hosts -Key a -Set @{ Ram = 1 }
                    Get-RdbRecord Hosts -Key a, b -Database $other | Set-RdbRecord -Set @{ Ram = { $_.Ram + 1 } }
                    throw "Rolled back at $((Get-RdbRecord Hosts -Key a, b).Ram)"
                }
            } | Should -Throw 'Rolled back at 2 17'
            (Get-RdbRecord Hosts -Key a, b).Ram | Should -Be 8, 16
        }

        It 'keeps apart a schema of the same name in another database' {
            $other = $db.Path.Replace('/inventory', '/archive')
            { Use-RdbTransaction { Add-RdbRecord Log @{ Id = 1 } -Create -Database $other; throw 'Rolled back' } } | Should -Throw 'Rolled back'
            (Get-RdbTable).Name, (Get-RdbTable -Database $other).Name | Should -Be Hosts, Log
        }

        It 'gives one who has waited what it would get afterwards: <Second>' -ForEach @(
            $swap = "Set-RdbRecord Hosts -Key a, b -Set @{ Ram = { 24 - `$_.Ram } }"
            $replace = 'Remove-RdbRecord Hosts -Key a; Add-RdbRecord Hosts @{ Name = "a"; Ram = 5 }'
            $least = 'Set-RdbRecord Hosts { $_.Ram -gt 0 } -OrderBy Ram -First 1 -Set @{ Ram = { $_.Ram + 50 } } -PassThru'
            @{ First = $swap; Second = 'Set-RdbRecord Hosts @{ Ram = 8 } -Set @{ Site = "x" } -PassThru'; Expected = 'b,x,8' }
            @{ First = $swap; Second = 'Use-RdbTransaction { Get-RdbRecord Hosts @{ Ram = 8 } -First 1 }'; Expected = 'b,ber,8' }
            @{ First = $least; Second = $least; Expected = 'b,ber,66' }
            @{ First = $replace; Second = 'Set-RdbRecord Hosts -Key a -Set @{ Site = "x" } -PassThru'; Expected = 'a,x,5' }
            @{ First = $replace; Second = 'Remove-RdbRecord Hosts { $_.Name -like "*a*" } -PassThru'; Expected = 'a,null,5' }
            @{ First = $replace; Second = 'Add-RdbRecord Disks @{ Host = "a" } -PassThru'; Expected = 'a' }
            @{ First = $replace; Second = 'Add-RdbRecord Disks @{ Host = "a" } -SkipInvalid -PassThru'; Expected = 'a' }
            @{ First = 'Add-RdbRecord Hosts @{ Name = "z"; Ram = 3 }'; Second = 'Add-RdbRecord Hosts @{ Name = "z"; Site = "x" } -OnConflict Update -PassThru'; Expected = 'z,x,3' }
            @{ First = 'Set-RdbRecord Hosts -Key a -Set @{ Name = "z" }'; Second = 'Add-RdbRecord Hosts @{ Name = "y" }, @{ Name = "z" } -OnConflict Skip -PassThru'; Expected = 'y,null,null' }
        ) {
            New-RdbTable Disks @{ Host = 'string' }
            Add-RdbConstraint Disks -ForeignKey Host -References Hosts
            $worker = Use-RdbTransaction {
                $null = Invoke-Expression $First
                Start-Worker $Second
                Wait-Blocked
            }
            $worker | Receive-Worker | Format-Row | Should -BeExactly $Expected
        }

        It 'shares out work evenly among those who each take the least loaded' {
            1..4 | ForEach-Object { @{ Id = $_; Load = 0 } } | Add-RdbRecord T -Create -PrimaryKey Id
            1..6 | ForEach-Object { Start-Worker 'foreach ($i in 1..50) { Set-RdbRecord T { $_.Id -gt -$i } -OrderBy Load -First 1 -Set @{ Load = { $_.Load + 1 } } }' } | Receive-Worker
            (Get-RdbRecord T).Load | Should -Be 75, 75, 75, 75
        }

        It 'goes on with a transaction after <_> has waited in vain for its own time' -ForEach 'Get-RdbRecord Hosts -Key a', 'Get-RdbRecord Hosts', 'Measure-RdbRecord Hosts { $_.Ram -gt 0 } -Property Ram -Maximum', 'Remove-RdbRecord Hosts -Key a' {
            $script = "Use-RdbTransaction -TimeoutSeconds 600 {
                Add-RdbRecord Hosts @{ Name = 'd' }
                1..2 | ForEach-Object { try { $_ -TimeoutSeconds 0.05 } catch { `$_.Exception.ErrorId } }
                Add-RdbRecord Hosts @{ Name = 'e' }
            }"
            Use-RdbTransaction {
                Set-RdbRecord Hosts -Key a -Set @{ Ram = 1 }
                Start-Worker $script | Receive-Worker | Should -Be DatabaseBusy, DatabaseBusy
            }
            (Get-RdbRecord Hosts).Name | Should -Be a, b, c, d, e
        }

        It 'keeps a parent for a child that is on its way' {
            New-RdbTable Disks @{ Host = 'string' }
            Add-RdbConstraint Disks -ForeignKey Host -References Hosts
            $remover = Use-RdbTransaction {
                Add-RdbRecord Disks @{ Host = 'a' }
                Start-Worker 'try { Remove-RdbRecord Hosts -Key a } catch { $_.Exception.ErrorId }'
                Wait-Blocked
            }
            $remover | Receive-Worker | Should -Be ConstraintViolation
        }

        It 'cancels on the server when it is stopped' {
            Use-RdbTransaction {
                Set-RdbRecord Hosts -Key a -Set @{ Ram = 1 }
                $worker = Start-Worker 'Set-RdbRecord Hosts -Key a -Set @{ Ram = 2 } -TimeoutSeconds 600'
                Wait-Blocked
                $worker.Shell.Stop()
                Wait-Sql 'NOT EXISTS (SELECT FROM pg_locks WHERE NOT granted)'
            }
            (Get-RdbRecord Hosts -Key a).Ram | Should -Be 1
        }
    }

    Context 'and faults' {
        It 'says what is wrong with <Address>, and never the password' -ForEach @(
            @{ Address = 'rdb:s3cr3t@127.0.0.1:PORT/inventory'; Id = 'ConnectionFailure'; Text = 'password authentication failed' }
            @{ Address = 'rdb:s3cr3t/x@127.0.0.1:PORT/inventory'; Id = 'InvalidValue'; Text = 'not of the form' }
            @{ Address = 'rdb@127.0.0.1:FREE/inventory?password=s3cr3t'; Id = 'ConnectionFailure'; Text = 'server is running' }
            @{ Address = 'rdb@127.0.0.1:PORT/missing'; Id = 'DatabaseNotFound'; Text = 'CREATE DATABASE' }
            @{ Address = 'guest@127.0.0.1:PORT/inventory'; Id = 'ReadOnly'; Text = 'permission denied' }
            @{ Address = 'rdb@localhost:PORT/inventory?sslmode=verify-full'; Id = 'ConnectionFailure'; Text = 'certificate' }
            @{ Address = 'rdb@127.0.0.1:PORT/inventory?sslmode=verify-full&sslrootcert=ROOT'; Id = 'ConnectionFailure'; Text = 'certificate' }
        ) {
            $full = 'postgresql://' + $Address.Replace('PORT', ([uri]$env:RDB_POSTGRES).Port).Replace('FREE', (Get-FreePort)).Replace('ROOT', "$env:RDB_CLUSTER/server.crt")
            $failure = { Open-RdbDatabase $full -Create -NoDefault } | Should -Throw -ErrorId "$Id,*" -ExpectedMessage "*$Text*" -PassThru
            "$($failure.Exception) $($failure.TargetObject) $($failure.CategoryInfo)" | Should -Not -BeLike '*s3cr3t*'
        }

        It 'makes no folder of <_>' -ForEach 'host=127.0.0.1 dbname=s3cr3t', 'jdbc:postgresql://127.0.0.1/t?user=rdb&password=s3cr3t', 'Host=127.0.0.1;Password=s3cr3t', 'host=127.0.0.1 password=s3cr3t', 'postgresql:/rdb:s3cr3t@127.0.0.1/inventory', 'pgsql://rdb:s3cr3t@127.0.0.1/inventory' {
            $text = $_
            $failure = { Open-RdbDatabase $text -Create -NoDefault } | Should -Throw -ExpectedMessage '*not of the form*' -PassThru
            "$($failure.Exception) $($failure.TargetObject) $(Get-ChildItem)" | Should -Not -BeLike '*s3cr3t*'
            $failure = { Get-RdbTable $text } | Should -Throw -ExpectedMessage '*-Database*' -PassThru
            "$($failure.Exception) $($failure.TargetObject)" | Should -Not -BeLike '*s3cr3t*'
        }

        It 'connects with a credential and a verified certificate' {
            $credential = [pscredential]::new('rdb', (ConvertTo-SecureString $env:PGPASSWORD -AsPlainText))
            $address = $db.Path.Replace('rdb@127.0.0.1', 'localhost').Replace('disable', "verify-full&sslrootcert=$env:RDB_CLUSTER/server.crt")
            $password, $env:PGPASSWORD = $env:PGPASSWORD, $null
            try {
                $secure = Open-RdbDatabase $address -Credential $credential -NoDefault
                @(Get-RdbRecord Hosts -Database $secure).Count | Should -Be 3
            }
            finally { $env:PGPASSWORD = $password }
            $secure | ConvertTo-Json | Should -Not -BeLike "*$password*"
        }

        It 'takes the certificate that is named from the location, and holds the server to it' {
            Copy-Item $env:RDB_CLUSTER/server.crt right.crt
            New-Certificate $PWD/wrong
            @(Get-RdbRecord Hosts -Database $db.Path.Replace('disable', 'require&sslrootcert=right.crt')).Count | Should -Be 3
            Assert-Error ConnectionFailure 'certificate was not accepted' { Get-RdbRecord Hosts -Database $db.Path.Replace('disable', 'require&sslrootcert=wrong.crt') }
        }

        It 'takes the password from a pgpass file' {
            $port = ([uri]$env:RDB_POSTGRES).Port
            Set-Content pgpass '127.0.0.1:*:*:guest:other', "127.0.0.1:${port}:inventory:rdb:$env:PGPASSWORD"
            chmod 600 pgpass
            $script = '$env:PGPASSWORD = $null; try { @(Get-RdbRecord Hosts -Database db).Count } catch { $_.Exception.ErrorId }'
            "$PWD/pgpass", "$PWD/missing" | ForEach-Object { Invoke-Child $script @{ PGPASSFILE = $_ } } | Should -Be 3, ConnectionFailure
        }

        It 'heeds PGSSLMODE' {
            $address = $db.Path.Replace('&sslmode=disable', '')
            'disable', 'verify-full' | ForEach-Object { Invoke-Child "try { @(Get-RdbRecord Hosts -Database '$address').Count } catch { `$_.Exception.ErrorId }" @{ PGSSLMODE = $_ } } | Should -Be 3, ConnectionFailure
        }

        It 'writes all or nothing, and says which, wherever the connection is cut <When>' -ForEach @(@{ When = 'once' }, @{ When = 'for good' }) {
            Enable-RdbHistory Hosts
            $relay = [PSRecordDb.Bench.Relay]::new(([uri]$env:RDB_POSTGRES).Port)
            $relay.StaysDown = $When -ne 'once'
            $far = $db.Path -replace ':\d+/', ":$($relay.Port)/"
            $outcomes = try {
                foreach ($piece in 1..500) {
                    $relay.CutAt(0)
                    $null = Get-RdbRecord Hosts -Key a -Database $far
                    $relay.CutAt($piece)
                    $rows = @{ Name = 'a'; Ram = $piece }, @{ Name = "n$piece"; Ram = $piece }
                    $outcome = try { $rows | Add-RdbRecord Hosts -OnConflict Update -Database $far -TimeoutSeconds 1; 'done' } catch { $_.Exception.ErrorId }
                    $stored = (Measure-RdbRecord Hosts { $_.Ram -eq $piece -and $_.Name -ne 'b' }).Count
                    "$outcome $stored" | Should -BeIn 'done 2', 'ConnectionFailure 0', 'CommitUnknown 0', 'CommitUnknown 2' -Because "of a cut at $piece"
                    if (-not $relay.HasCut) { break }
                    "$outcome $stored"
                    Set-RdbRecord Hosts -Key a -Set @{ Ram = 0 }
                }
            }
            finally { $relay.Dispose() }
            $outcomes | Should -Contain 'ConnectionFailure 0'
        }

        It 'gives <Outcome> for a commit whose answer is lost' -ForEach @(@{ Outcome = 'success' }, @{ Outcome = 'CommitUnknown' }) {
            $relay = [PSRecordDb.Bench.Relay]::new(([uri]$env:RDB_POSTGRES).Port)
            $relay.CutAfter, $relay.StaysDown = "COMMIT`0", ($Outcome -ne 'success')
            $far = $db.Path -replace ':\d+/', ":$($relay.Port)/"
            $(try { Add-RdbRecord Hosts @{ Name = 'd' } -Database $far -TimeoutSeconds 2; 'success' } catch { $_.Exception.ErrorId } finally { $relay.Dispose() }) | Should -Be $Outcome
            "$($relay.HasCut) $((Get-RdbTable Hosts).RecordCount)" | Should -Be 'True 4'
        }

        It 'connects anew when an idle connection has gone silent' {
            $relay = [PSRecordDb.Bench.Relay]::new(([uri]$env:RDB_POSTGRES).Port)
            $far = $db.Path -replace ':\d+/', ":$($relay.Port)/"
            try {
                $null = Get-RdbTable -Database $far
                $relay.Silence()
                Remove-RdbRecord Hosts -Key a -Database $far -TimeoutSeconds 0
            }
            finally { $relay.Dispose() }
            (Get-RdbRecord Hosts).Name | Should -Be b, c
        }

        It 'fails a transaction that a restart has met, and then goes on' {
            $restart = { $null = Invoke-AsServer pg_ctl restart -w -m fast -D $env:RDB_CLUSTER/data -l $env:RDB_CLUSTER/server.log }
            Assert-Error ConnectionFailure 'failed' {
                Use-RdbTransaction {
                    Remove-RdbRecord Hosts -Key a
                    & $restart
                    try { Remove-RdbRecord Hosts -Key b } catch { $_.Exception.ErrorId | Should -Be ConnectionFailure }
                }
            }
            @(Get-RdbRecord Hosts).Count | Should -Be 3
            & $restart
            Remove-RdbRecord Hosts -Key a
        }
    }
}
