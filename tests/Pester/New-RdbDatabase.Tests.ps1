BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'New-RdbDatabase' -Tag Embedded {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'makes a folder with a catalog that describes itself' {
        New-RdbDatabase ./a/b | Should -BeNullOrEmpty
        Get-RdbRecord Tables -Database ./a/b -First 2 -Property TableId, TableName, FileName, UserFlag | Format-Row | Should -BeExactly '1,Tables,table-0001.rdb,System 2,Columns,table-0002.rdb,System'
        Get-RdbRecord Columns { $_.TableId -eq 1 } -Database ./a/b -First 1 -Property ColumnName, ColumnType, ColumnLength, ColumnPosition | Format-Row | Should -BeExactly 'TableId,int,4,1'
    }

    It 'keeps a database that is there' {
        Assert-Error DatabaseExists 'already' { New-RdbDatabase ./db }
        New-RdbDatabase ./db -IfNotExists
        @(Get-RdbRecord Hosts).Count | Should -Be 3
    }

    It 'takes the path literally, and follows drives' {
        New-RdbDatabase 'inv[1]'
        New-RdbDatabase TestDrive:/on-drive
        Test-Path -LiteralPath 'inv[1]/database.wal', "$TestDrive/on-drive/database.wal" | Should -Be $true, $true
    }

    It 'makes nothing with -WhatIf' {
        New-RdbDatabase ./other -WhatIf
        './other' | Should -Not -Exist
    }

    It 'reports a file in the way' {
        Set-Content ./file 'x'
        Assert-Error IOFailure 'file' { New-RdbDatabase ./file }
    }

    It 'gives its files no wider permissions than the folder' -Skip:(-not $IsLinux) {
        mkdir -m 700 private
        New-RdbTable T @{ a = 'int' } -Database private
        stat -c %a (Get-ChildItem private).FullName | Sort-Object -Unique | Should -Be '600'
    }
}
