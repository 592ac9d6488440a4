BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'New-RdbTable' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'takes names, types and settings' {
        New-RdbTable T ([ordered]@{ a = [int]; b = 'real'; c = 'char(2)'; d = [byte[]]; e = @{ Type = 'string'; NotNull = $true; Default = 'x' } })
        Get-Type T | Should -BeExactly 'int,double,char(2),byte[],string'
        Add-RdbRecord T @{ a = 1 }
        Get-Row T | Should -Be '1,null,null,null,x'
        Assert-Error ConstraintViolation "column 'e'" { Add-RdbRecord T @{ e = $null } }
    }

    It 'numbers an identity column, past given values and never twice' {
        New-RdbTable T ([ordered]@{ Id = @{ Type = 'int'; Identity = $true }; a = 'int' })
        Add-RdbRecord T @{ a = 1 }, @{ Id = 10 }, @{ a = 2 }
        Remove-RdbRecord T @{ Id = 11 }
        (Add-RdbRecord T @{ a = 3 } -PassThru).Id | Should -Be 12
    }

    It 'makes one primary key of several columns, and each unique column by itself' {
        New-RdbTable T ([ordered]@{ a = 'int'; b = 'int'; c = 'string'; d = @{ Type = 'string'; CaseSensitive = $true } }) -PrimaryKey a, b -Unique c, d
        Add-RdbRecord T @{ a = 1; b = 1; c = 'x'; d = 'x' }, @{ a = 1; b = 2; d = 'X' }, @{ a = 2; b = 1 }
        Assert-Error DuplicateKey 'a = 1, b = 2' { Add-RdbRecord T @{ a = 1; b = 2 } }
        Assert-Error DuplicateKey 'UQ_c' { Add-RdbRecord T @{ a = 3; b = 3; c = 'X' } }
    }

    It 'refuses null and empty text in a primary key' {
        Assert-Error ConstraintViolation 'primary key' { Add-RdbRecord Hosts @{ Name = '' } }
        Assert-Error ConstraintViolation 'primary key' { Add-RdbRecord Hosts @{ Ram = 1 } }
    }

    It 'keeps a table called <_> inside the folder' -ForEach '../x', 'CON', 'a/b\c:*?', '[1]' {
        New-RdbTable $_ @{ a = 'int' }
        (Get-RdbTable $_).Name | Should -BeExactly $_
        Get-ChildItem | Where-Object Name -NE db | Should -BeNullOrEmpty
    }

    It 'refuses <Id> for <Column.Keys>' -ForEach @(
        @{ Id = 'InvalidSchema'; Column = @{ PSObject = 'int' } }
        @{ Id = 'InvalidSchema'; Column = @{ a = 'number' } }
        @{ Id = 'InvalidSchema'; Column = @{ b = @{ Type = 'int'; Nullable = $true } } }
        @{ Id = 'InvalidSchema'; Column = @{ c = @{ Type = 'string'; Identity = $true } } }
        @{ Id = 'InvalidValue'; Column = @{ d = @{ Type = 'int'; Default = 'x' } } }
        @{ Id = 'LimitExceeded'; Column = @{ ('n' * 257) = 'int' } }
    ) {
        Assert-Error $Id '' { New-RdbTable T $Column }
        (Get-RdbTable).Name | Should -Be 'Hosts'
    }

    It 'keeps a table that is there' {
        Assert-Error TableExists 'Hosts' { New-RdbTable HOSTS @{ a = 'int' } }
        Assert-Error SystemTable 'Columns' { New-RdbTable columns @{ a = 'int' } }
        New-RdbTable Hosts @{ a = 'int' } -IfNotExists
        Get-Type Hosts | Should -Be 'varchar(10),string,int'
    }

    It 'holds a thousand columns' {
        $columns, $row = [ordered]@{}, @{}
        1..1000 | ForEach-Object { $columns["c$_"] = 'long'; $row["c$_"] = $_ }
        New-RdbTable T $columns
        Add-RdbRecord T $row
        (Get-RdbRecord T { $_.c999 -eq 999 }).c1000 | Should -Be 1000
    }
}
