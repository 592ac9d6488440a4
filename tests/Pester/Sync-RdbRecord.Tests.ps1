BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Sync-RdbRecord' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    BeforeEach {
        "Id,RamGB,Os`n1,8,x`n2,8,x`n3,8,y" | ConvertFrom-Csv | Add-RdbRecord T -Create -PrimaryKey Id
        $rows = "Id,RamGB`n1,8`n2,16`n4,8" | ConvertFrom-Csv
        function Format-Count { $input | Select-Object Added, Changed, Removed, Unchanged | Format-Row }
    }

    It 'adds and changes, leaves other columns alone, and removes only when told' {
        $rows | Sync-RdbRecord T | Format-Count | Should -Be '1,1,0,1'
        Get-Row T | Should -Be '1,8,x 2,16,x 3,8,y 4,8,null'
        $rows | Sync-RdbRecord T -RemoveMissing | Format-Count | Should -Be '0,0,1,3'
        (Get-RdbRecord T).Id | Should -Be 1, 2, 4
    }

    It 'writes nothing on a second run' -Tag Embedded {
        $null = $rows | Sync-RdbRecord T -RemoveMissing
        Close-RdbDatabase
        $before = (Get-ChildItem db -Exclude *.lock | Get-FileHash).Hash
        $rows | Sync-RdbRecord T -RemoveMissing -Database db | Format-Count | Should -Be '0,0,0,3'
        (Get-ChildItem db -Exclude *.lock | Get-FileHash).Hash | Should -Be $before
    }

    It 'removes only within -Where' {
        $null = @{ Id = 1 } | Sync-RdbRecord T -Where { $_.Os -eq 'x' } -RemoveMissing
        (Get-RdbRecord T).Id | Should -Be 1, 3
    }

    It 'never takes over a record outside -Where' {
        Assert-Error DuplicateKey 'outside -Where' { @{ Id = 3; Os = 'x' } | Sync-RdbRecord T -Where { $_.Os -eq 'x' } -RemoveMissing }
        Get-Row T | Should -Be '1,8,x 2,8,x 3,8,y'
    }

    It 'refuses empty input with -RemoveMissing unless forced' {
        Set-File t.csv 'Id,RamGB\n'
        Assert-Error InvalidValue '-Force' { @() | Sync-RdbRecord T -RemoveMissing }
        Assert-Error InvalidValue '-Force' { Sync-RdbRecord T -Path t.csv -RemoveMissing }
        (@() | Sync-RdbRecord T -RemoveMissing -Force).Removed | Should -Be 3
    }

    It 'gives the counts with -WhatIf, and the changes with -PassThru' {
        $rows | Sync-RdbRecord T -RemoveMissing -WhatIf | Format-Count | Should -Be '1,1,1,1'
        "$($rows | Sync-RdbRecord T -RemoveMissing -PassThru)" | Should -Be 'Missing 3 Changed 2 RamGB: 8 -> 16 Added 4'
    }

    It 'applies all or nothing' {
        Add-RdbConstraint T -Check { $_.Id -lt 4 }
        Assert-Error ConstraintViolation 'row 3' { $rows | Sync-RdbRecord T -RemoveMissing }
        Get-Row T | Should -Be '1,8,x 2,8,x 3,8,y'
    }

    It 'refuses a cascade that would take a record of the input' {
        Add-RdbRecord Tree @{ Id = 1 }, @{ Id = 2; Parent = 1 } -Create -PrimaryKey Id
        Add-RdbConstraint Tree -ForeignKey Parent -References Tree -OnDelete Cascade
        Assert-Error ConstraintViolation '1 record that should stay' { @{ Id = 2; Parent = 1 } | Sync-RdbRecord Tree -RemoveMissing }
    }

    It 'makes the table on the first run' {
        ($rows | Sync-RdbRecord New -Key Id -Create -Database other -WhatIf).Added | Should -Be 3
        'other' | Should -Not -Exist
        $null = $rows | Sync-RdbRecord New -Key Id -Create
        (Get-RdbRecord New -Key 2).RamGB | Should -Be 16
    }

    It 'advises only parameters that it has' {
        Add-RdbRecord Mail @{ Id = 1; Address = 'a' } -Create -PrimaryKey Id
        New-RdbIndex Mail Address -Unique
        Assert-Error DuplicateKey 'allows it once, in any letter case. Give one of the two another value' { @{ Id = 2; Address = 'A' } | Sync-RdbRecord Mail }
    }
}
