BeforeAll {
    . $PSScriptRoot/Common.ps1
    . $PSScriptRoot/Damage.ps1
}

Describe 'Restore-RdbDatabase' -Tag Embedded {
    BeforeEach {
        $db = Enter-Database
        Add-Host
        Enable-RdbHistory Hosts
        Set-RdbRecord Hosts -Key a -Set @{ Ram = 1 }
        Backup-RdbDatabase -Destination backup
        $original = Get-Row Hosts
        Remove-RdbRecord Hosts -Key b
        Add-RdbRecord Later @{ Id = 1 } -Create
    }
    AfterEach { Exit-Database $db }

    It 'replaces tables and history under an open handle, and leaves other files and the backup alone' {
        Set-Content db/notes.txt 'mine'
        $fingerprint = Get-Fingerprint backup
        Restore-RdbDatabase backup db -Force 3>&1 | Should -BeNullOrEmpty
        Get-Row Hosts | Should -Be $original
        "$((Get-RdbTable).Name) $((Get-RdbCommit).Id) $(Get-Content db/notes.txt)" | Should -Be 'Hosts 1 mine'
        @(Get-ChildItem db -Filter *.rdb).Count | Should -Be @(Get-ChildItem backup -Filter *.rdb).Count
        Add-RdbRecord Later @{ Id = 2 } -Create
        Get-Fingerprint backup | Should -Be $fingerprint
    }

    It 'has <Use> refuse a commit from before, whose id is now that of another' -ForEach @(
        @{ Use = 'Get-RdbRecord Hosts -AsOf $undone' }, @{ Use = '$undone | Undo-RdbCommit' }, @{ Use = '$undone | Get-RdbHistory' }
    ) {
        $kept, $undone = Get-RdbCommit
        Restore-RdbDatabase backup db -Force
        Remove-RdbRecord Hosts -Key c
        Assert-Error HistoryNotAvailable 'was restored since' { Invoke-Expression $Use }
        { Invoke-Expression $Use.Replace('undone', 'kept') } | Should -Not -Throw
    }

    It 'lets a read that has begun finish with the old records' {
        1..3000 | ForEach-Object { @{ Id = $_ } } | Add-RdbRecord Later
        $read = Get-RdbRecord Later | ForEach-Object { if ($_.Id -eq 2) { Restore-RdbDatabase backup $db -Force }; $_ }
        $read.Count | Should -Be 3001
        Add-RdbRecord Other @{ Id = 1 } -Create
        (Get-RdbTable).Name | Should -Be Hosts, Other
    }

    It 'waits for a writer, and lets one that has the database open go on with the restored records' {
        $child = Start-Child ($waitForTurn + '; $db = Open-RdbDatabase db
            Use-RdbTransaction { Add-RdbRecord Hosts @{ Name = "lost" }; [Console]::WriteLine("writing"); $null = [Console]::ReadLine() }
            $null = [Console]::ReadLine(); Add-RdbRecord Hosts @{ Name = "kept" }')
        $child.StandardOutput.ReadLine() | Should -Be writing
        Assert-Error DatabaseBusy 'still being written' { Restore-RdbDatabase backup db -Force -TimeoutSeconds 0.2 }
        $child.StandardInput.WriteLine()
        Restore-RdbDatabase backup db -Force -TimeoutSeconds 600
        $child.StandardInput.WriteLine()
        $null = $child | Receive-Child
        (Get-RdbRecord Hosts).Name | Should -Be a, b, c, kept
    }

    It 'replaces a database after <Damage>' -ForEach @(
        @{ Damage = 'Set-Damage db/table-0001.rdb -1' }, @{ Damage = 'Remove-Item db/table-0002.rdb' }, @{ Damage = 'Remove-Item db/database.wal' }
        @{ Damage = 'Set-Content db/database.wal ("x" * 9000)' }, @{ Damage = 'Remove-Item db -Recurse' }
    ) {
        Close-RdbDatabase $db
        Invoke-Expression $Damage
        Restore-RdbDatabase backup db -Force 3>&1 | Should -BeNullOrEmpty
        Get-RdbRecord Hosts -Database db | Format-Row | Should -Be $original
        (Get-Item db/*.wal).Name | Should -Be database.wal
    }

    It 'asks before it replaces a database, and not before it makes one' {
        Invoke-Child 'try { Restore-RdbDatabase backup db } catch { $_.Exception.ErrorId }
            $global:PSDefaultParameterValues["*:Force"] = $true; try { Restore-RdbDatabase backup db } catch { $_.Exception.ErrorId }
            Restore-RdbDatabase backup new' | Should -Be DatabaseExists, DatabaseExists
        Restore-RdbDatabase backup db -Force -WhatIf
        (Get-RdbTable).Name | Should -Be Hosts, Later
        Get-RdbRecord Hosts -Database new | Format-Row | Should -Be $original
    }

    It 'refuses <Command>' -ForEach @(
        @{ Command = 'Set-Damage backup/table-0005.rdb 0; Restore-RdbDatabase backup db -Force'; Id = 'DatabaseCorrupt'; Text = 'was not restored*page 0' }
        @{ Command = 'Restore-RdbDatabase nowhere db -Force'; Id = 'DatabaseNotFound'; Text = 'nowhere' }
        @{ Command = 'Restore-RdbDatabase db $db -Force'; Id = 'InvalidValue'; Text = 'Give the backup first' }
        @{ Command = 'Use-RdbTransaction { Restore-RdbDatabase backup db -Force }'; Id = 'DatabaseBusy'; Text = 'in a transaction' }
        @{ Command = 'Restore-RdbDatabase backup (Open-RdbDatabase db -ReadOnly -NoDefault) -Force'; Id = 'ReadOnly'; Text = '-ReadOnly' }
    ) {
        Assert-Error $Id $Text { Invoke-Expression $Command }
        (Get-RdbTable).Name | Should -Be Hosts, Later
    }
}

Describe 'Restore-RdbDatabase on a server' -Skip:(-not $env:RDB_POSTGRES) {
    It 'names the way to do it there' {
        Assert-Error NotSupported 'pg_restore' { Restore-RdbDatabase backup (Get-Place db) -Force }
    }
}
