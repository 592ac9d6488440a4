BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'New-RdbIndex' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    Context 'on many records' {
        BeforeEach {
            1..3000 | ForEach-Object { @{ Id = $_; Site = "s$($_ % 100)"; Seen = ([datetime]'2025-01-01').AddHours($_); Pad = 'x' * 2500 } } | Add-RdbRecord T -Create -PrimaryKey Id
            New-RdbIndex T Site, Seen
            New-RdbIndex T Seen
        }

        It 'serves <Filter> with <Index>, in Get, Measure, Set and Remove' -ForEach @(
            @{ Filter = { $_.Id -in 5, 6 }; Index = 'PK_Id'; Count = 2 }
            @{ Filter = { $_.Id -gt 2990 }; Index = 'PK_Id'; Count = 10 }
            @{ Filter = { $_.Site -like 'S99*' -and $_.Id % 2 }; Index = 'IX_Site_Seen'; Count = 30 }
            @{ Filter = { 's7' -eq $_.Site -and $_.Seen -lt '2025-01-10' }; Index = 'IX_Site_Seen'; Count = 3 }
            @{ Filter = { $_.Seen -ge '2025-01-02' -and $_.Seen -lt '2025-01-03' }; Index = 'IX_Seen'; Count = 24 }
        ) {
            (Get-RdbRecord T $Filter -Explain).Index | Should -Be $Index
            $before = (Get-RdbTable T).PageReads
            @(Get-RdbRecord T $Filter).Count | Should -Be $Count
            (Measure-RdbRecord T $Filter).Count | Should -Be $Count
            Set-RdbRecord T $Filter -Set @{ Pad = '' } -WhatIf
            Remove-RdbRecord T $Filter -WhatIf
            (Get-RdbTable T).PageReads - $before | Should -BeLessThan (25 * ($Count + 2))
        }

        It 'serves -OrderBy with -First' {
            (Get-RdbRecord T -OrderBy Seen -Descending -First 2 -Explain).Sort | Should -Be 'Index'
            (Get-RdbRecord T -OrderBy Seen -Descending -First 2).Id | Should -Be 3000, 2999
        }
    }

    It 'finds the first of many records with a fixed value in a few pages' {
        1..5000 | ForEach-Object { @{ Id = 5001 - $_; State = ('new', 'retry', 'done')[$_ % 3] } } | Add-RdbRecord Jobs -Create
        New-RdbIndex Jobs State, Id
        $before = (Get-RdbTable Jobs).PageReads
        (Get-RdbRecord Jobs { $_.State -eq 'new' } -OrderBy Id -First 1).Id | Should -Be 3
        (Get-RdbRecord Jobs { $_.State -in 'new', 'retry' } -OrderBy Id -Descending -First 3).Id | Should -Be 5000, 4998, 4997
        (Get-RdbTable Jobs).PageReads - $before | Should -BeLessThan 20
    }

    It 'tells long texts apart by their ends' {
        Add-RdbRecord T @{ a = 'x' * 9000 + '1' }, @{ a = 'x' * 9000 + '2' } -Create
        New-RdbIndex T a -Unique
        (Get-RdbRecord T @{ a = 'X' * 9000 + '2' }).a[-1] | Should -Be '2'
        Assert-Error DuplicateKey 'IX_a' { Add-RdbRecord T @{ a = 'X' * 9000 + '1' } }
    }

    It 'refuses a unique index that records break' {
        Assert-Error DuplicateKey "Site = 'osl'" { New-RdbIndex Hosts Site -Unique }
        (Get-RdbTable Hosts).Indexes.Name | Should -Be 'PK_Name'
    }

    It 'makes the same index once' {
        New-RdbIndex Hosts Site
        New-RdbIndex Hosts Site -IfNotExists
        Assert-Error InvalidSchema 'IX_Site' { New-RdbIndex Hosts Site }
    }
}
