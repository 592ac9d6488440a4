BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Add-RdbConstraint' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'names a record that breaks <Parameters.Keys>, and changes nothing' -ForEach @(
        @{ Parameters = @{ UniqueKey = 'Site' }; Id = 'DuplicateKey'; Named = "Site = 'osl'" }
        @{ Parameters = @{ Check = { $_.Ram -lt 10 } }; Id = 'ConstraintViolation'; Named = "Name = 'b'" }
        @{ Parameters = @{ ForeignKey = 'Site'; References = 'Hosts' }; Id = 'ConstraintViolation'; Named = "Name = 'b'" }
    ) {
        Assert-Error $Id $Named { Add-RdbConstraint Hosts @Parameters }
        (Get-RdbTable Hosts).Constraints.Name | Should -Be 'PK_Name'
    }

    It 'holds a check on every way in' {
        $most = 64
        Add-RdbConstraint Hosts Sane -Check { $_.Ram -le $most -and $_.Site -notlike 'x*' }
        $most = 999
        Set-File h.csv 'Name,Ram\na,65'
        Assert-Error ConstraintViolation 'Sane' { Add-RdbRecord Hosts @{ Name = 'd'; Site = 'xy' } }
        Assert-Error ConstraintViolation 'Sane' { Set-RdbRecord Hosts -All -Set @{ Ram = 65 } }
        Assert-Error ConstraintViolation 'Sane' { Import-RdbCsv h.csv Hosts -OnConflict Update }
        Assert-Error ConstraintViolation 'Sane' { Sync-RdbRecord Hosts -Path h.csv }
    }

    It 'refuses a check that needs script' {
        Assert-Error InvalidFilter 'needs script' { Add-RdbConstraint Hosts -Check { $_.Site.Length -lt 9 } }
    }

    It 'judges keys on the end result' {
        1..500 | ForEach-Object { @{ Id = $_; Boss = [math]::Min(500, $_ + 1) } } | Add-RdbRecord T -Create -PrimaryKey Id
        Add-RdbConstraint T -ForeignKey Boss -References T
        Set-RdbRecord T -All -Set @{ Id = { $_.Id + 1 }; Boss = { $_.Boss + 1 } }
        Add-RdbRecord T @{ Id = 600; Boss = 601 }, @{ Id = 601; Boss = 600 }
        Remove-RdbRecord T -Key 600, 601
        (Get-RdbRecord T -Key 2).Boss | Should -Be 3
        Assert-Error DuplicateKey 'Id = 3' { Set-RdbRecord T -Key 2 -Set @{ Id = 3 } }
    }

    It 'with -OnDelete <Rule> leaves <Left>' -ForEach @(
        @{ Rule = 'Cascade'; Left = '2,b' }
        @{ Rule = 'SetNull'; Left = '1,null 2,b' }
    ) {
        Add-RdbRecord Disks ([ordered]@{ Id = 1; Host = 'A' }), @{ Id = 2; Host = 'b' } -Create
        Add-RdbConstraint Disks -ForeignKey Host -References Hosts -OnDelete $Rule
        "$((Remove-RdbRecord Hosts -Key a -Verbose 4>&1)[0])" | Should -BeLike "*1 record of table 'Hosts' removed, 1 record of table 'Disks'*"
        Get-Row Disks | Should -Be $Left
    }

    It 'restricts by default, from both sides, over several columns' {
        Add-RdbConstraint Hosts -UniqueKey Site, Ram
        Add-RdbRecord Disks @{ Site = 'osl'; Ram = 8 }, @{ Site = 'none' } -Create
        Add-RdbConstraint Disks -ForeignKey Site, Ram -References Hosts -ReferencedColumn Site, Ram
        Assert-Error ConstraintViolation 'FK_Site_Ram' { Remove-RdbRecord Hosts -Key a }
        Assert-Error ConstraintViolation 'FK_Site_Ram' { Set-RdbRecord Hosts -Key a -Set @{ Ram = 9 } }
        Assert-Error ConstraintViolation 'row 1*Ram = 16' { Add-RdbRecord Disks @{ Site = 'osl'; Ram = 16 } }
    }

    It 'cascades down a long chain in one table' {
        1..2000 | ForEach-Object { @{ Id = $_; Boss = [math]::Max(1, $_ - 1) } } | Add-RdbRecord T -Create -PrimaryKey Id
        Add-RdbConstraint T -ForeignKey Boss -References T -OnDelete Cascade
        Remove-RdbRecord T -Key 3
        (Get-RdbRecord T).Id | Should -Be 1, 2
    }

    It 'undoes a cascade that meets a restriction' {
        Add-RdbRecord Disks @{ Id = 1; Host = 'a' } -Create -PrimaryKey Id
        Add-RdbRecord Shares @{ Disk = 1 } -Create
        Add-RdbConstraint Disks -ForeignKey Host -References Hosts -OnDelete Cascade
        Add-RdbConstraint Shares -ForeignKey Disk -References Disks
        Assert-Error ConstraintViolation 'FK_Disk' { Remove-RdbRecord Hosts -All }
        (Get-RdbTable).RecordCount | Should -Be 1, 3, 1
    }
}
