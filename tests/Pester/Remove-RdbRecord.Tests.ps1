BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Remove-RdbRecord' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'removes by <_>' -ForEach 'Remove-RdbRecord Hosts { $_.Ram -eq 8 }', 'Remove-RdbRecord Hosts -Key a, A', 'Get-RdbRecord Hosts -First 1 -Property Site | Remove-RdbRecord', '@{ Name = "a" } | Remove-RdbRecord Hosts', '"a" | Remove-RdbRecord Hosts', 'Get-RdbRecord Hosts -Key a -IncludeRecordId | Select-Object RecordId | Remove-RdbRecord Hosts' {
        & ([scriptblock]::Create($_)) | Should -BeNullOrEmpty
        (Get-RdbRecord Hosts).Name | Should -Be 'b', 'c'
    }

    It 'removes nothing unless told which' {
        Remove-RdbRecord Hosts -WarningVariable warning -WarningAction SilentlyContinue
        @() | Remove-RdbRecord Hosts
        $null | Remove-RdbRecord Hosts
        Remove-RdbRecord Hosts -All:$false -WarningAction SilentlyContinue
        Remove-RdbRecord Hosts -Key @()
        Remove-RdbRecord Hosts -All -WhatIf
        Assert-Error InvalidFilter '-All' { Remove-RdbRecord Hosts @{} }
        { Remove-RdbRecord Hosts -Where $null } | Should -Throw
        "$warning" | Should -BeLike '*-All*'
        @(Get-RdbRecord Hosts).Count | Should -Be 3
    }

    It 'removes nothing for a misspelt column' {
        Assert-Error ColumnNotFound "Did you mean 'Site'" { Remove-RdbRecord Hosts { $_.Sate -ne 'Active' } }
        @(Get-RdbRecord Hosts).Count | Should -Be 3
    }

    It 'fails on a record that is gone, unless told to pass over it' {
        $records = Get-RdbRecord Hosts
        Remove-RdbRecord Hosts -Key b
        Assert-Error RecordNotFound '' { $records | Remove-RdbRecord }
        ($records | Remove-RdbRecord -IgnoreMissing -PassThru).Name | Should -Be 'a', 'c'
    }

    It 'warns of records that matched only by being null' {
        Remove-RdbRecord Hosts { $_.Ram -le 8 } -WhatIf -WarningVariable warning -WarningAction SilentlyContinue
        "$warning" | Should -BeLike '1 record*null*'
        Remove-RdbRecord Hosts { $null -ne $_.Ram -and $_.Ram -le 8 } -WarningAction Stop
    }

    It 'levels off in size when records come and go' -Tag Embedded {
        $sizes = foreach ($round in 1..10) {
            & { foreach ($i in 1..10000) { @{ Id = $round * 10000 + $i; Text = 'some text' } } } | Add-RdbRecord T -Create -PrimaryKey Id
            Remove-RdbRecord T -All
            (Get-RdbTable T).PageCount
        }
        $sizes[9] | Should -BeLessThan ($sizes[0] * 1.1)
    }

    It 'removes nothing if more would go than -MaxRemoved allows, however the records are named' {
        1..10 | ForEach-Object { @{ Id = $_ } } | Add-RdbRecord Many -Create -PrimaryKey Id

        Assert-Error TooManyRemoved '3 records would*allows 2' { Remove-RdbRecord Many { $_.Id -le 3 } -MaxRemoved 2 }
        Assert-Error TooManyRemoved '3 records of 10*allows 29%' { Get-RdbRecord Many -First 3 | Remove-RdbRecord -MaxRemoved '29%' }
        Remove-RdbRecord Many -Key 1, 2, 3 -MaxRemoved '30%'

        (Measure-RdbRecord Many).Count | Should -Be 7
    }

    It 'counts towards -MaxRemoved what a foreign key removes from the same table' {
        Add-RdbRecord Tree @{ Id = 1; Parent = $null }, @{ Id = 2; Parent = 1 }, @{ Id = 3; Parent = 2 } -Create -PrimaryKey Id
        Add-RdbConstraint Tree -ForeignKey Parent -References Tree -OnDelete Cascade

        Assert-Error TooManyRemoved '3 records' { Remove-RdbRecord Tree -Key 1 -MaxRemoved 1 }
    }
}
