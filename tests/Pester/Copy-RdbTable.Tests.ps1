BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Copy-RdbTable' {
    BeforeEach {
        $db = Enter-Database
        Add-Host
        New-RdbTable Disks ([ordered]@{ Id = @{ Type = 'int'; Identity = $true }; Old = 'int'; Host = 'string' }) -PrimaryKey Id
        Add-RdbRecord Disks @{ Host = 'a' }, @{ Host = 'b' }
        Remove-RdbRecord Disks -Key 2
        Remove-RdbColumn Disks Old
        Add-RdbColumn Disks Gb int -Default 10
        Add-RdbConstraint Disks -ForeignKey Host -References Hosts -OnDelete Cascade
        Add-RdbConstraint Disks -Check { $_.Gb -gt 0 }
        New-RdbIndex Disks Gb
    }
    AfterEach { Exit-Database $db }

    It 'copies all tables with their rules and counters' {
        (Copy-RdbTable -Destination ./other -PassThru).Name | Should -Be Hosts, Disks
        $other = Open-RdbDatabase ./other
        try {
            (Get-RdbTable Disks).Indexes.Name | Sort-Object | Should -Be FK_Host, IX_Gb, PK_Id
            Add-RdbRecord Disks @{ Host = 'c' }
            Get-Row Disks | Should -Be '1,a,10 3,c,10'
            Assert-Error ConstraintViolation 'CK_Gb' { Add-RdbRecord Disks @{ Gb = 0 } }
            Remove-RdbRecord Hosts -Key a
            Get-Row Disks | Should -Be '3,c,10'
        }
        finally { Push-Location .; Exit-Database $other }
    }

    It 'copies all or nothing, and finds a parent that is there already' {
        $other = Open-RdbDatabase -InMemory -NoDefault
        Assert-Error TableNotFound "refers to table 'Hosts'" { Copy-RdbTable Disks -Destination $other }
        Get-RdbTable H* | Copy-RdbTable -Destination $other
        Assert-Error TableExists 'Hosts' { Copy-RdbTable * -Destination $other }
        Remove-RdbRecord Hosts -Key a -Database $other
        Assert-Error ConstraintViolation "'a'" { Copy-RdbTable Disks -Destination $other }
        (Get-RdbTable -Database $other).Name | Should -Be Hosts
        Assert-Error InvalidValue 'another database' { Copy-RdbTable -Destination $db }
    }

    It 'makes nothing with -WhatIf, and warns of history' {
        Enable-RdbHistory Hosts
        Copy-RdbTable -Destination ./other -WhatIf
        'other' | Should -Not -Exist
        Copy-RdbTable Hosts -Destination ./other 3>&1 | Should -BeLike '*history*not copied*'
    }
}
