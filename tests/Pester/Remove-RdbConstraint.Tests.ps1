BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Remove-RdbConstraint' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'lifts a key and a check' {
        Add-RdbConstraint Hosts Sane -Check { $_.Ram -lt 99 }
        Remove-RdbConstraint Hosts Sane
        Remove-RdbConstraint Hosts PK_Name
        Add-RdbRecord Hosts @{ Name = 'a'; Ram = 100 }
        Assert-Error DuplicateKey "Name = 'a'" { Add-RdbConstraint Hosts -PrimaryKey Name }
    }

    It 'keeps a key that a foreign key refers to' {
        Add-RdbRecord Disks @{ Host = 'a' } -Create
        Add-RdbConstraint Disks -ForeignKey Host -References Hosts
        Assert-Error ConstraintViolation 'FK_Host' { Remove-RdbConstraint Hosts PK_Name }
    }
}
