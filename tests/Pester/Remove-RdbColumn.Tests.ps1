BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Remove-RdbColumn' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'rewrites nothing, and the values never come back' {
        $before = (Get-RdbTable Hosts).PageWrites
        Remove-RdbColumn Hosts Ram
        (Get-RdbTable Hosts).PageWrites | Should -Be $before
        Add-RdbColumn Hosts Ram int
        Get-Row Hosts | Should -BeExactly 'a,osl,null b,ber,null c,OSL,null'
        Optimize-RdbDatabase
        Get-Row Hosts | Should -BeExactly 'a,osl,null b,ber,null c,OSL,null'
    }

    It 'says what depends on the column' {
        New-RdbIndex Hosts Ram
        Add-RdbConstraint Hosts Sane -Check { $_.Ram -lt 999 }
        Assert-Error ConstraintViolation "index 'IX_Ram' and check 'Sane'" { Remove-RdbColumn Hosts Site, Ram }
        Get-Type Hosts | Should -Be 'varchar(10),string,int'
    }
}
