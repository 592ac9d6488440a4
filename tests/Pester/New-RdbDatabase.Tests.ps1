BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'New-RdbDatabase' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'makes a folder with a catalog that describes itself' -Tag Embedded {
        New-RdbDatabase ./a/b | Should -BeNullOrEmpty
        Get-RdbRecord Tables -Database ./a/b -First 2 -Property TableId, TableName, FileName, UserFlag | Format-Row | Should -BeExactly '1,Tables,table-0001.rdb,System 2,Columns,table-0002.rdb,System'
        Get-RdbRecord Columns { $_.TableId -eq 1 } -Database ./a/b -First 1 -Property ColumnName, ColumnType, ColumnLength, ColumnPosition | Format-Row | Should -BeExactly 'TableId,int,4,1'
    }

    It 'keeps a database that is there' {
        Assert-Error DatabaseExists 'already' { New-RdbDatabase $db.Path }
        New-RdbDatabase $db.Path -IfNotExists
        @(Get-RdbRecord Hosts).Count | Should -Be 3
    }

    It 'takes the path literally, and follows drives' -Tag Embedded {
        New-RdbDatabase 'inv[1]'
        New-RdbDatabase TestDrive:/on-drive
        Test-Path -LiteralPath 'inv[1]/database.wal', "$TestDrive/on-drive/database.wal" | Should -Be $true, $true
    }

    It 'makes nothing with -WhatIf' {
        New-RdbDatabase (Get-Place other) -WhatIf
        'other' | Should -Not -Exist
        Assert-Error DatabaseNotFound 'no database' { Get-RdbTable -Database (Get-Place other) }
    }

    It 'reports a file in the way' -Tag Embedded {
        Set-Content ./file 'x'
        Assert-Error IOFailure 'file' { New-RdbDatabase ./file }
    }

    It 'gives its files no wider permissions than the folder' -Tag Embedded -Skip:(-not $IsLinux) {
        mkdir -m 700 private
        New-RdbTable T @{ a = 'int' } -Database private
        stat -c %a (Get-ChildItem private).FullName | Sort-Object -Unique | Should -Be '600'
    }
}
