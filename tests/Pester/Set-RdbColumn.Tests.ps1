BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Set-RdbColumn' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'renames a column under its index and check, and rewrites nothing' {
        New-RdbIndex Hosts Ram
        Add-RdbConstraint Hosts -Check { $_.Ram -lt 99 }
        $before = (Get-RdbTable Hosts).PageWrites
        Set-RdbColumn Hosts Ram -NewName Memory
        (Get-RdbTable Hosts).PageWrites | Should -Be $before
        (Get-RdbRecord Hosts { $_.Memory -eq 8 } -Explain).Index | Should -Be 'IX_Ram'
        Assert-Error ConstraintViolation 'Memory = 100' { Set-RdbRecord Hosts -All -Set @{ Memory = 100 } }
    }

    It 'warns that a column of the primary key still refuses null' {
        Set-RdbColumn Hosts Name -NotNull:$false 3>&1 | Should -BeLike '*still cannot be null*primary key*'
        Set-RdbColumn Hosts Site -NotNull:$false 3>&1 | Should -BeNullOrEmpty
    }

    It 'converts every value, and keeps the ids' {
        Add-RdbRecord T @{ a = '03/04/2025' }, @{ a = '25/04/2025' }, @{ a = 'n/a' } -Create -AsText
        New-RdbIndex T a
        $id = (Get-RdbRecord T -First 1 -IncludeRecordId).RecordId
        Set-RdbColumn T a -Type datetime -NullValue n/a
        (Get-RdbRecord T -RecordId $id).a | Should -Be ([datetime]'2025-04-03')
    }

    It 'names a value that does not fit, and changes nothing' {
        Assert-Error InvalidValue "Name = 'a', column 'Site': 'osl' is not an int" { Set-RdbColumn Hosts Site -Type int }
        Assert-Error InvalidValue 'too many' { Set-RdbColumn Hosts Site -Type 'char(2)' }
        Get-Row Hosts | Should -BeExactly 'a,osl,8 b,ber,16 c,OSL,null'
    }

    It 'refuses a type under which keys would collide' {
        Add-RdbRecord T @{ a = '1' }, @{ a = '01' } -Create -PrimaryKey a
        Assert-Error DuplicateKey 'a = 1' { Set-RdbColumn T a -Type int }
    }

    It 'changes the rule for null and the default, for new records only' {
        Assert-Error ConstraintViolation "Name = 'c'" { Set-RdbColumn Hosts Ram -NotNull }
        Add-RdbColumn Hosts Os string -Default old
        Set-RdbColumn Hosts Os -Default new
        Add-RdbRecord Hosts @{ Name = 'd' }
        (Get-RdbRecord Hosts).Os | Should -Be 'old', 'old', 'old', 'new'
    }

    It 'makes a key tell letter case apart, with its history, and refuses to go back while that would merge records' {
        Add-RdbRecord Tokens @{ Id = 'aB'; N = 1 } -Create -PrimaryKey Id
        Enable-RdbHistory Tokens
        Set-RdbRecord Tokens -Key aB -Set @{ N = 2 }

        Set-RdbColumn Tokens Id -CaseSensitive
        Add-RdbRecord Tokens @{ Id = 'Ab'; N = 3 }

        (Get-RdbRecord Tokens -Key Ab).N | Should -Be 3
        (Get-RdbHistory Tokens -Key aB).Summary | Should -Be 'N: 1 -> 2'
        Assert-Error DuplicateKey 'twice' { Set-RdbColumn Tokens Id -CaseSensitive:$false }
    }

    It 'keeps the regard for case of a key that a foreign key refers to' {
        Add-RdbRecord Tokens @{ Id = 'aB' } -Create -PrimaryKey Id
        Add-RdbRecord Uses @{ Token = 'AB' } -Create
        Add-RdbConstraint Uses -ForeignKey Token -References Tokens

        Assert-Error ConstraintViolation 'cannot be made case-sensitive' { Set-RdbColumn Tokens Id -CaseSensitive }
    }
}
