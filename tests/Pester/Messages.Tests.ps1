BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'An error' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'names the cause and the remedy for <Command>' -ForEach @(
        @{ Command = 'Set-RdbRecord Hosts -Key a @{ Ram = 1 }'; Id = 'InvalidValue'; Text = 'hashtable*without the name*-Set' }
        @{ Command = 'Set-RdbRecord Hosts { $true } @{ Ram = 1 }'; Id = 'InvalidValue'; Text = 'hashtable*without the name*-Set' }
        @{ Command = 'Set-RdbRecord Hosts -All -Sett @{ Ram = 1 }'; Id = 'InvalidValue'; Text = "no parameter*'-Sett'" }
        @{ Command = 'Set-RdbRecord Hosts @{ Ram = 1 }'; Id = 'InvalidValue'; Text = 'hashtable*is -Where*-Set' }
        @{ Command = 'Get-RdbRecord Hosts | Set-RdbRecord Hosts @{ Ram = 1 }'; Id = 'InvalidValue'; Text = 'hashtable*is -Where*-Set' }
        @{ Command = 'Get-RdbRecord Hosts | Set-RdbRecord @{ Ram = 1 }'; Id = 'TableNotFound'; Text = "hashtable*table's name belongs*-Set" }
        @{ Command = 'Set-RdbRecord Hosts -All -Set @{ Ram = { $_.Ram += 8 } }'; Id = 'InvalidValue'; Text = 'ends in an assignment*End it with the new value' }
        @{ Command = 'Set-RdbRecord Hosts -All -Set @{ Ram = { if ($_.Ram) { $_.Ram++ } } }'; Id = 'InvalidValue'; Text = 'ends in an assignment' }
        @{ Command = 'Set-RdbRecord Hosts (Get-RdbRecord Hosts -Key a)'; Id = 'InvalidFilter'; Text = 'where -Where belongs*Pipe' }
        @{ Command = 'Remove-RdbRecord Hosts (Get-RdbRecord Hosts)'; Id = 'InvalidFilter'; Text = 'where -Where belongs*Pipe' }
        @{ Command = 'Sync-RdbRecord Hosts (Get-RdbRecord Hosts)'; Id = 'IOFailure'; Text = 'Objects were given*Pipe' }
        @{ Command = 'New-Item h.csv | Sync-RdbRecord Hosts'; Id = 'ColumnNotFound'; Text = 'files, not their content*-Path' }
        @{ Command = '@{ Name = $null; Ram = 1 } | Set-RdbRecord Hosts'; Id = 'RecordNotFound'; Text = 'null or empty*Check the variable' }
        @{ Command = 'Add-RdbRecord Hosts @{ Ram = 1 }'; Id = 'ConstraintViolation'; Text = 'null or empty*input lacks it*another key' }
        @{ Command = '@{ Name = $null } | Sync-RdbRecord Hosts'; Id = 'InvalidValue'; Text = 'missing or empty*another -Key' }
        @{ Command = '1, 2 | ForEach-Object { @{ At = [datetime]"2025-04-25" } } | Add-RdbRecord T -Create -PrimaryKey At'; Id = 'DuplicateKey'; Text = 'allows it once, by its clock time*-OnConflict' }
    ) {
        Assert-Error $Id $Text ([scriptblock]::Create($Command))
        Get-Row Hosts | Should -BeExactly 'a,osl,8 b,ber,16 c,OSL,null'
    }

    It 'names the record that a foreign key keeps, and those that refer to it' {
        Add-RdbRecord Sites @{ Code = 'osl' }, @{ Code = 'ber' } -Create -PrimaryKey Code
        Add-RdbConstraint Hosts -ForeignKey Site -References Sites
        Assert-Error ConstraintViolation "'Sites'*Code = 'osl' cannot be removed*2 records of table 'Hosts'*-OnDelete" { Remove-RdbRecord Sites -Key osl }
        Assert-Error ConstraintViolation "Code = 'ber' cannot get another key" { Set-RdbRecord Sites -Key ber -Set @{ Code = 'x' } }
    }

    It 'refuses a sync whose removals would clear references in the same table' {
        Add-RdbRecord Staff @{ Id = 1; Dept = 'a'; Boss = $null }, @{ Id = 2; Dept = 'a'; Boss = $null }, @{ Id = 3; Dept = 'b'; Boss = 1 } -Create -PrimaryKey Id
        Add-RdbConstraint Staff -ForeignKey Boss -References Staff -OnDelete SetNull
        Assert-Error ConstraintViolation 'null in 1 record' { @{ Id = 2 } | Sync-RdbRecord Staff -Where { $_.Dept -eq 'a' } -RemoveMissing }
        (@{ Id = 2 }, @{ Id = 3; Boss = 2 } | Sync-RdbRecord Staff -RemoveMissing).Removed | Should -Be 1
    }
}
