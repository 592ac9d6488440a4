BeforeAll {
    . $PSScriptRoot/Common.ps1
    . $PSScriptRoot/Damage.ps1
}

Describe 'Repair-RdbDatabase' -Tag Embedded {
    BeforeEach {
        $db = Enter-Database
        1..2000 | ForEach-Object { [ordered]@{ Name = "PC$_"; Ram = $_ } } | Add-RdbRecord Hosts -Create -PrimaryKey Name
        1..2000 | ForEach-Object { [ordered]@{ Host = "PC$_"; Drive = 'C' } } | Add-RdbRecord Disks -Create -PrimaryKey Host, Drive
        Add-RdbConstraint Disks -ForeignKey Host -References Hosts -OnDelete Cascade
        Enable-RdbHistory Hosts -KeepDays 30
        Set-RdbRecord Hosts -Key PC1, PC2000 -Set @{ Ram = 0 }
        Backup-RdbDatabase -Destination backup
        $onFirstPage = @((Get-RdbPage Hosts 0).Slots).Count
        Close-RdbDatabase $db
    }
    AfterEach { Pop-Location }

    It 'gives all but the records of a damaged page, names those, and leaves the original alone' {
        Set-Damage db/table-0005.rdb 0
        $before = Get-Fingerprint db
        $disks, $hosts = Repair-RdbDatabase db mended -WarningVariable said -WarningAction SilentlyContinue

        "$($hosts.Table) $($hosts.Recovered) $($hosts.Lost) $($disks.Lost)" | Should -Be "Hosts $(2000 - $onFirstPage) $onFirstPage 0"
        $hosts.LostKeys | Sort-Object | Should -Be (1..$onFirstPage | ForEach-Object { "pc$_" } | Sort-Object)
        "$said" | Should -BeLike '*lacks records*1 table*'
        (Get-RdbHistory Hosts -Database mended).Key | Should -Be PC2000
        (Test-RdbDatabase mended).IsValid | Should -BeTrue
        Get-Fingerprint db | Should -Be $before
    }

    It 'has -AsOf warn from then on that the past lacks the lost records' {
        Set-Damage db/table-0005.rdb 0
        $null = Repair-RdbDatabase db mended -WarningAction Ignore
        Add-RdbRecord Hosts @{ Name = 'PC1' } -Database mended
        Get-RdbRecord Hosts -Key PC1 -AsOf 1 -Database mended 3>&1 | Should -BeLike '*repaired in commit 2*lacks*'
        Get-RdbRecord Hosts -Key PC1 -AsOf 2 -Database mended 3>&1 | Should -BeNullOrEmpty
    }

    It 'leaves out a foreign key that no longer holds, and gives the command that adds it again' {
        Set-Damage db/table-0005.rdb 0
        $disks, $hosts = Repair-RdbDatabase db mended -WarningAction Ignore
        $disks.Recovered | Should -Be 2000
        $disks.Problems[0] -match 'no longer holds.* run (Add-RdbConstraint .*)\.$' | Should -BeTrue

        Get-RdbRecord Hosts -Key $hosts.LostKeys -Database backup | Add-RdbRecord Hosts -Database mended
        Invoke-Expression "$($Matches[1]) -Database mended"
        Remove-RdbRecord Hosts -Key PC1 -Database mended
        (Measure-RdbRecord Disks -Database mended).Count | Should -Be 1999
    }

    It 'gives lost keys of several columns in the form that -Key takes' {
        Set-Damage db/table-0006.rdb 0
        $disks = (Repair-RdbDatabase db mended -WarningAction Ignore)[0]
        @(Get-RdbRecord Disks -Key $disks.LostKeys -Database backup).Count | Should -Be $disks.Lost
    }

    It 'guesses no columns, and takes them from <From>' -ForEach @{ From = 'backup' }, @{ From = 'empty' } {
        New-RdbDatabase empty
        New-RdbTable Other @{ Id = 'int' } -Database empty
        New-RdbTable Disks ([ordered]@{ Host = 'string'; Drive = 'string' }) -Database empty
        New-RdbTable Hosts ([ordered]@{ Name = 'string'; Ram = 'int' }) -Database empty
        Set-Damage db/table-0002.rdb 0

        $guessed = Repair-RdbDatabase db guessed -WarningVariable said -WarningAction SilentlyContinue
        "$said" | Should -BeLike '*lacks 2 tables*would discard*'
        $guessed | Select-Object Table, Recovered, Lost | Format-Row | Should -Be 'Disks,0,2000 Hosts,0,2000'
        $guessed.Problems | Should -BeLike '*-SchemaFrom*'
        Repair-RdbDatabase db mended -SchemaFrom $From | Select-Object Table, Recovered, Lost | Format-Row | Should -Be 'Disks,2000,0 Hosts,2000,0'
        (Get-RdbRecord Hosts -Key PC7 -Database mended).Ram | Should -Be 7
    }

    It 'reads no record with the columns of a backup that is out of date' {
        Add-RdbColumn Hosts Site string -Database db
        Add-RdbRecord Hosts @{ Name = 'new'; Site = 'osl' } -Database db
        Set-Damage db/table-0002.rdb 0
        $hosts = (Repair-RdbDatabase db mended -SchemaFrom backup -WarningAction Ignore)[1]
        "$($hosts.Recovered) $($hosts.Lost) $($hosts.Problems)" | Should -BeLike '2000 1 *1 record had other columns*'
    }

    It 'keeps the records of tables whose names are lost, and goes on with their history' {
        Set-Damage db/table-0001.rdb 0
        $results = Repair-RdbDatabase db mended
        $results | Select-Object Table, Recovered, Lost | Format-Row | Should -Be 'Table5,2000,0 Table6,2000,0'
        $results[0].Problems[0] | Should -BeLike "*'Name', 'Ram'*Rename-RdbTable*"
        (Get-RdbTable Table5 -Database mended).HistoryKeepDays | Should -Be 30
    }

    It 'has nothing to say of a sound database' {
        Repair-RdbDatabase db mended 3>&1 | Select-Object Recovered, Lost, Problems | Format-Row | Should -Be '2000,0, 2000,0,'
        (Get-RdbCommit -Database mended).Id | Should -Be 1
    }

    It 'refuses <Command>' -ForEach @(
        @{ Command = 'Repair-RdbDatabase db backup'; Id = 'DatabaseExists'; Text = 'another folder' }
        @{ Command = 'Repair-RdbDatabase db db'; Id = 'DatabaseExists'; Text = 'another folder' }
        @{ Command = 'Repair-RdbDatabase nowhere mended'; Id = 'DatabaseNotFound'; Text = 'nowhere' }
        @{ Command = 'Repair-RdbDatabase db mended -SchemaFrom nowhere'; Id = 'DatabaseNotFound'; Text = 'nowhere' }
        @{ Command = 'Use-RdbTransaction -Database db { Repair-RdbDatabase db mended }'; Id = 'DatabaseBusy'; Text = 'in a transaction' }
    ) {
        Assert-Error $Id $Text ([scriptblock]::Create($Command))
        Repair-RdbDatabase db mended -WhatIf
        Test-Path mended | Should -BeFalse
    }
}

Describe 'Repair-RdbDatabase on a server' -Skip:(-not $env:RDB_POSTGRES) {
    It 'names the way to do it there' {
        Assert-Error NotSupported 'pg_restore' { Repair-RdbDatabase (Get-Place db) mended }
    }
}
