BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Rename-RdbTable' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'keeps the records, and the foreign keys that refer to it' {
        Add-RdbRecord Disks @{ Host = 'a' } -Create
        Add-RdbConstraint Disks -ForeignKey Host -References Hosts
        Rename-RdbTable Hosts Machines
        @(Get-RdbRecord Machines).Count | Should -Be 3
        Assert-Error TableNotFound 'Hosts' { Get-RdbRecord Hosts }
        Assert-Error ConstraintViolation 'Machines' { Remove-RdbRecord Machines -Key a }
    }

    It 'may change only the case, but not take a name that is in use' {
        (Rename-RdbTable Hosts HOSTS -PassThru).Name | Should -BeExactly 'HOSTS'
        New-RdbTable T @{ a = 'int' }
        Assert-Error TableExists 'HOSTS' { Rename-RdbTable T hosts }
    }
}
