BeforeAll {
    . $PSScriptRoot/Server.ps1

    # Gives the result, or the error's id if the command would have had to wait.
    function Invoke-AtOnce([string]$Script) {
        Start-Worker "`$PSDefaultParameterValues['*-Rdb*:TimeoutSeconds'] = 0; try { $Script } catch { `$_.Exception.ErrorId }" | Receive-Worker
    }
}

Describe 'A change to one table' {
    BeforeEach {
        $db = Enter-Database
        Add-Host
        $schema = Get-Schema $db
        Add-RdbRecord Disks @{ Id = 1; Host = 'a' } -Create -PrimaryKey Id
        Add-RdbConstraint Disks -ForeignKey Host -References Hosts
        Add-RdbRecord Users @{ Id = 1 } -Create -PrimaryKey Id
        Enable-RdbHistory Users
    }
    AfterEach { Exit-Database $db }

    It 'by <_> holds up only those who use it or a table that is tied to it' -ForEach @(
        'Add-RdbColumn Hosts Os string', '$null = @{ Name = "a"; Os = "x" } | Sync-RdbRecord Hosts -AddColumn', 'New-RdbIndex Hosts Site'
    ) {
        $change = $_
        Use-RdbTransaction {
            Invoke-Expression $change
            Invoke-AtOnce '$null = @{ Id = 2 } | Sync-RdbRecord Users; (Get-RdbRecord Users -Key 2).Id; (Get-RdbTable Users).RecordCount' | Should -Be 2, 2
            Invoke-AtOnce 'Get-RdbRecord Hosts' | Should -Be DatabaseBusy
            Invoke-AtOnce 'Add-RdbRecord Disks @{ Id = 2 }' | Should -Be DatabaseBusy
        }
    }

    It 'does not wait for those who use other tables' {
        Use-RdbTransaction {
            Add-RdbRecord Users @{ Id = 2 }
            Invoke-AtOnce 'Add-RdbColumn Hosts Os string; "done"' | Should -Be 'done'
            (Get-RdbRecord Hosts -Key a).PSObject.Properties.Name | Should -Contain Os
        }
    }

    It 'is seen whole by a reader that has waited for it: <Read>' -ForEach @(
        @{ Read = '(Get-RdbRecord Hosts).Ram'; Expected = '8 16' }, @{ Read = '(Join-RdbRecord Users Hosts Id -Equals Ram -JoinType Full).Ram'; Expected = '8 16' }
        @{ Read = '(Get-RdbTable).RecordCount'; Expected = '1 3 1' }
    ) {
        $reader = Use-RdbTransaction {
            Set-RdbColumn Hosts Ram -Type long
            Start-Worker $Read
            Wait-Blocked
        }
        "$(($reader | Receive-Worker) -ne $null)" | Should -Be $Expected
    }

    It 'is heeded by a writer that has waited for it' {
        $writer = Use-RdbTransaction {
            Add-RdbConstraint Hosts -Check { $_.Ram -ne 3 }
            Start-Worker 'Use-RdbTransaction { Add-RdbRecord Users @{ Id = 2 }; try { Add-RdbRecord Hosts @{ Name = "d"; Ram = 3 } } catch { $_.Exception.ErrorId } }'
            Wait-Blocked
        }
        $writer | Receive-Worker | Should -Be ConstraintViolation
    }

    # These stand in for version 0.2, which holds a share of the gate and gives the catalog a wholly new cookie.
    It 'waits for a client of version 0.2, which knows no other lock than the gate' {
        $start = [Diagnostics.ProcessStartInfo]@{ FileName = 'psql'; Arguments = "-X -At -q $env:RDB_POSTGRES"; RedirectStandardInput = $true; RedirectStandardOutput = $true }
        $earlier = [Diagnostics.Process]::Start($start)
        try {
            $earlier.StandardInput.WriteLine("BEGIN; SELECT version FROM `"$schema`"._rdb_database;")
            $earlier.StandardOutput.ReadLine() | Should -Be 1
            Invoke-AtOnce 'Add-RdbColumn Hosts Os string' | Should -Be DatabaseBusy
        }
        finally { $earlier.StandardInput.Close(); $earlier.WaitForExit() }
    }

    It 'gives way to a client of version 0.2 that waits for the table, so that no deadlock ends that client' {
        $start = [Diagnostics.ProcessStartInfo]@{ FileName = 'psql'; Arguments = "-X -At -q $env:RDB_POSTGRES"; RedirectStandardInput = $true; RedirectStandardOutput = $true }
        $earlier = [Diagnostics.Process]::Start($start)
        Assert-Error DatabaseBusy 'Run it again' {
            Use-RdbTransaction {
                Add-RdbColumn Hosts Os string
                $earlier.StandardInput.WriteLine("BEGIN; LOCK `"$schema`"._rdb_database IN ACCESS SHARE MODE; SELECT count(*) FROM `"$schema`".`"Hosts`";")
                $earlier.StandardInput.Close()
                Wait-Blocked
            }
        }
        $earlier.StandardOutput.ReadToEnd().Trim() | Should -Be 3
    }

    It 'by version 0.2 is not taken for damage by a writer that has just read the catalog' {
        $null = Invoke-Sql 'ALTER TABLE "Hosts" ADD "Os" text; UPDATE _rdb_tables SET definition = definition || ''\x00'''
        Assert-Error DatabaseBusy 'just changed' { Add-RdbRecord Hosts @{ Name = 'd' } }
        $null = Invoke-Sql 'ALTER TABLE "Hosts" DROP "Os"; UPDATE _rdb_tables SET definition = substr(definition, 1, length(definition) - 1)'
    }

    It 'by version 0.2 fails a transaction that has worked with the old definition' {
        Assert-Error DatabaseBusy 'no longer holds' {
            Use-RdbTransaction { Add-RdbRecord Hosts @{ Name = 'd' }; $null = Invoke-Sql 'UPDATE _rdb_database SET cookie = ~cookie' }
        }
        Get-RdbRecord Hosts -Key d | Should -BeNullOrEmpty
    }
}

Describe 'A slow reader' {
    BeforeAll {
        $db = Enter-Database
        $schema = Get-Schema $db
        1..1500 | ForEach-Object { @{ Id = $_ } } | Add-RdbRecord Many -Create -PrimaryKey Id
        1..3 | ForEach-Object { @{ Id = $_ } } | Add-RdbRecord Few -Create -PrimaryKey Id
        Enable-RdbHistory Few
        function Measure-Lock { [int](Invoke-Sql "SELECT count(DISTINCT pid) FROM pg_locks WHERE relation IN ('`"Few`"'::regclass, '`"Many`"'::regclass)") }
    }
    AfterAll { Exit-Database $db }

    It 'holds nothing once its rows have arrived: <_>' -ForEach @(
        'Get-RdbRecord Few | ForEach-Object { Measure-Lock }'
        'Get-RdbRecord Few -OrderBy Id -Descending | ForEach-Object { Measure-Lock }'
        'Get-RdbRecord Few -AsOf (Get-Date).AddMinutes(1) | ForEach-Object { Measure-Lock }'
        'Join-RdbRecord Few Many -On Id | ForEach-Object { Measure-Lock }'
        'Get-RdbRecord Few { (Measure-Lock) -eq 0 } | ForEach-Object { 0 }'
    ) {
        Invoke-Expression $_ | Should -Be 0, 0, 0
    }

    It 'holds its table while rows are still arriving, and no longer' {
        Get-RdbRecord Many | Where-Object Id -In 1, 1400 | ForEach-Object { Measure-Lock } | Should -Be 1, 0
    }
}

Describe 'Claiming a job while another claim is open' {
    BeforeEach {
        $db = Enter-Database
        $schema = Get-Schema $db
        1..3 | ForEach-Object { @{ Id = $_; State = 'new' } } | Add-RdbRecord Jobs -Create -PrimaryKey Id
        $claim = "(Set-RdbRecord Jobs @{ State = 'new' } -Set @{ State = 'taken' } -OrderBy Id -First 1 -PassThru -SkipLocked:`$skips).Id"
    }
    AfterEach { Exit-Database $db }

    It 'takes the next free one with -SkipLocked, and waits without' {
        Use-RdbTransaction {
            Invoke-Expression "`$skips = `$true; $claim" | Should -Be 1
            Invoke-AtOnce "`$skips = `$false; $claim" | Should -Be DatabaseBusy
            Invoke-AtOnce "`$skips = `$true; $claim" | Should -Be 2
            Invoke-AtOnce '(Remove-RdbRecord Jobs @{ State = "new" } -First 5 -SkipLocked -PassThru).Id' | Should -Be 3
            Invoke-AtOnce "@(Set-RdbRecord Jobs @{ State = 'new' } -Set @{ State = 'taken' } -First 1 -PassThru -SkipLocked).Count" | Should -Be 0
        }
        (Get-RdbRecord Jobs).State | Should -Be taken, taken
    }

    It 'gives every job to one worker' {
        4..60 | ForEach-Object { @{ Id = $_; State = 'new' } } | Add-RdbRecord Jobs
        $workers = 1..4 | ForEach-Object { Start-Worker "`$skips = `$true; while (`$id = Use-RdbTransaction { $claim }) { `$id }" }
        $workers | Receive-Worker | Sort-Object | Should -Be (1..60)
    }
}
