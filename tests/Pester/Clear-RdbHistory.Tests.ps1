BeforeAll {
    . $PSScriptRoot/Common.ps1

    function Get-Story { @(Get-RdbHistory @args | ForEach-Object { "$($_.Commit) $_" }) -join ' | ' }
}

Describe 'Clear-RdbHistory' {
    BeforeEach {
        $db = Enter-Database
        Add-Host
        Enable-RdbHistory Hosts
        Add-RdbRecord Hosts @{ Name = 'zebedee'; Site = 'secret-one' * 900 }
        Set-RdbRecord Hosts -Key a, zebedee -Set @{ Ram = 1 }
        Set-RdbRecord Hosts -Key zebedee -Set @{ Site = 'secret-two' }
    }
    AfterEach { Exit-Database $db }

    It 'erases the past of a record, and lists who did that but not whose it was' {
        Remove-RdbRecord Hosts -Key zebedee
        Clear-RdbHistory Hosts ZEBEDEE -Comment 'Request 41' 3>&1 | Should -BeNullOrEmpty
        Get-Story | Should -Be '2 Changed a Ram: 8 -> 1'
        Get-RdbRecord Hosts -AsOf 3 | Format-Row | Should -Be 'a,osl,1 b,ber,16 c,OSL,null'
        Get-RdbCommit | Select-Object Id, Added, Changed, Removed | Format-Row | Should -Be '1,0,0,0 2,0,1,0 3,0,0,0 4,0,0,0 5,0,0,0'
        $erasure = Get-RdbCommit -Last 1
        "$($erasure.Tables): $($erasure.Comment), $($erasure.User)" | Should -BeLike "Hosts: Erased 4 changes to 1 record; Request 41, *$([Environment]::UserName)"
    }

    It 'leaves no byte in the folder after Optimize-RdbDatabase' -Tag Embedded {
        function Find-Secret {
            Get-ChildItem db -Exclude *.lock | Where-Object {
                $reader = [IO.StreamReader]::new([IO.File]::Open($_.FullName, 'Open', 'Read', 'ReadWrite, Delete'), [Text.Encoding]::ASCII)
                try { $reader.ReadToEnd() -match 'zebedee|secret-' } finally { $reader.Dispose() }
            }
        }

        New-RdbIndex Hosts Site
        Remove-RdbRecord Hosts -Key zebedee
        Optimize-RdbDatabase
        Find-Secret | Should -Not -BeNullOrEmpty
        Clear-RdbHistory Hosts -Key zebedee
        Optimize-RdbDatabase
        Find-Secret | Should -BeNullOrEmpty
    }

    It 'works in the transaction that removes the record' {
        Use-RdbTransaction { Remove-RdbRecord Hosts -Key b, zebedee; Clear-RdbHistory Hosts -Key zebedee }
        Get-Story | Should -Be '2 Changed a Ram: 8 -> 1 | 4 Removed b'
    }

    It 'finds a record that was removed before the table got its key' {
        Set-RdbRecord Hosts -Key c -Set @{ Site = 'tok' }
        Remove-RdbRecord Hosts -Key zebedee
        Set-RdbRecord Hosts -Key b -Set @{ Site = 'secret-two' }
        Remove-RdbConstraint Hosts PK_Name
        Add-RdbConstraint Hosts -PrimaryKey Site
        Remove-RdbRecord Hosts -Key secret-two
        Clear-RdbHistory Hosts -Key secret-two
        (Get-RdbHistory Hosts).After.Name | Should -Be a, c
    }

    It 'warns of a record that is still there, and of a key that has no past' {
        Clear-RdbHistory Hosts zebedee 3>&1 | Should -BeLike '*still has 1 record*Remove-RdbRecord*'
        Clear-RdbHistory Hosts nobody 3>&1 | Should -BeLike '*nothing was erased*'
        (Get-RdbRecord Hosts -Key zebedee).Site | Should -Be secret-two
        (Get-RdbCommit -Last 1).Id | Should -Be 4
    }

    It 'erases all before <Before>' -ForEach @{ Before = '3' }, @{ Before = '(Get-RdbCommit -Last 1)' }, @{ Before = '(Get-RdbCommit -Last 1).Time' } {
        Clear-RdbHistory Hosts -Before (Invoke-Expression $Before)
        (Get-RdbCommit).Comment | Should -Be $null, 'Erased 3 changes up to commit 2'
        (Get-RdbRecord Hosts -Key a -AsOf 2).Ram | Should -Be 1
        Assert-Error HistoryNotAvailable 'begins later' { Get-RdbRecord Hosts -AsOf 1 }
    }

    It 'changes nothing under -WhatIf, and cannot be undone' {
        Clear-RdbHistory Hosts -Before 3 -WhatIf
        @(Get-RdbHistory).Count | Should -Be 4
        Clear-RdbHistory Hosts -Before 3
        Assert-Error HistoryNotAvailable 'no changes of commit 4*Erased' { Undo-RdbCommit -Last }
        Assert-Error HistoryNotAvailable 'no commit 20260301' { Clear-RdbHistory Hosts -Before 20260301 }
    }
}
