BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Backup-RdbDatabase' -Tag Embedded {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'makes a database of its own' {
        Backup-RdbDatabase -Destination copy
        Remove-RdbRecord Hosts -All
        Get-RdbRecord Hosts -Database copy | Format-Row | Should -BeExactly 'a,osl,8 b,ber,16 c,OSL,null'
        Assert-Error DuplicateKey 'a' { Add-RdbRecord Hosts @{ Name = 'a' } -Database copy }
        (Test-RdbDatabase copy).IsValid | Should -BeTrue
    }

    It 'copies only what is committed, without waiting for the writer' {
        Use-RdbTransaction { Remove-RdbRecord Hosts -All; Invoke-Child 'Backup-RdbDatabase db -Destination copy -TimeoutSeconds 0' }
        @(Get-RdbRecord Hosts -Database copy).Count | Should -Be 3
    }

    It 'saves a database in memory' {
        $memory = Open-RdbDatabase -InMemory
        Add-RdbRecord T @{ a = 1 } -Create
        (Get-RdbRecord T -Database (Backup-RdbDatabase $memory -Destination saved -PassThru)).a | Should -Be 1
    }

    It 'says so if the database is damaged in a way that no checksum shows' {
        Backup-RdbDatabase -Destination sound 3>&1 | Should -BeNullOrEmpty
        Copy-Item sound/table-0005.rdb older.rdb
        Enable-RdbHistory Hosts -Database sound
        Add-RdbRecord Hosts @{ Name = 'd' } -Database sound
        Copy-Item older.rdb sound/table-0005.rdb
        Backup-RdbDatabase sound -Destination copy 3>&1 | Should -BeLike '*was made, but it is as damaged*Repair-RdbDatabase*'
    }

    It 'never overwrites a database' {
        Assert-Error DatabaseExists 'db' { Backup-RdbDatabase -Destination db }
    }
}
