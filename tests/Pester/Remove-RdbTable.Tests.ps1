BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Remove-RdbTable' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'removes the table and its file' {
        $file = (Get-RdbTable Hosts).FileName
        Remove-RdbTable Hosts
        Get-RdbTable | Should -BeNullOrEmpty
        "db/$file" | Should -Not -Exist
    }

    It 'reads no wildcard in a name, but takes piped tables' {
        Assert-Error TableNotFound '' { Remove-RdbTable * }
        Remove-RdbTable Nope -IfExists
        Get-RdbTable | Remove-RdbTable -WhatIf
        Get-RdbTable H* | Remove-RdbTable
        Get-RdbTable | Should -BeNullOrEmpty
    }

    It 'says what depends on the table' {
        Add-RdbRecord Disks @{ Host = 'a' } -Create
        Add-RdbConstraint Disks -ForeignKey Host -References Hosts
        Assert-Error ConstraintViolation "'FK_Host' of table 'Disks'" { Remove-RdbTable Hosts }
        Remove-RdbTable Hosts, Disks
    }

    It 'does not let records of the old table reach a new one of that name' {
        $old = Get-RdbRecord Hosts
        Remove-RdbTable Hosts
        Add-Host
        Assert-Error RecordNotFound 'replaced' { $old | Remove-RdbRecord }
    }
}
