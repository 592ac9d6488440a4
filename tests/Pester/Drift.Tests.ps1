BeforeDiscovery { $ways = 'Sync', 'PipedSync', 'Import', 'Add' }

BeforeAll {
    . $PSScriptRoot/Common.ps1
    . $PSScriptRoot/Nights.ps1
}

Describe 'Data that drifts from night to night' {
    BeforeEach { $db = Enter-Database }
    AfterEach { Exit-Database $db }

    Context 'Warnings' {
        It 'gives one warning for 30 columns of <Cells>, and lists them' -ForEach @(
            @{ Cells = '1', '2', 'n/a'; With = @{} }
            @{ Cells = '03/04/2025', '04/04/2025', '05/04/2025'; With = @{} }
            @{ Cells = '1.1', '1.10', '1.9'; With = @{} }
            @{ Cells = '45772', '45773', '45774'; With = @{ ColumnType = 1..30 | ForEach-Object { $types = @{} } { $types["C$_"] = 'datetime' } { $types } } }
        ) {
            $header = 'Id,' + ((1..30 | ForEach-Object { "C$_" }) -join ',')
            $rows = 0..2 | ForEach-Object { "$_" + ",$($Cells[$_])" * 30 }

            $warnings = @(Sync-Night ((@($header) + $rows) -join '\n') $With)

            $warnings.Count | Should -Be 1
            $warnings[0] | Should -BeLike "*column 'C1'*'C2', 'C3'*'C30'*"
        }

        It 'does not ask to correct a code among numbers, and is quiet once told that it is text' {
            $night = 'Id,Room\n1,15\n2,16\n3,16a'

            Sync-Night $night | Should -BeLike "*'16a' is not a number, so the column is text. If text is right, -ColumnType @{ 'Room' = 'string' } says so.*"
            Remove-RdbTable T
            Sync-Night $night @{ ColumnType = @{ Room = 'string' } } | Should -BeNullOrEmpty
        }
    }

    Context 'Where a type came from' {
        BeforeAll { function Get-Origin($Database = $db) { (Get-RdbTable T -Database $Database).Columns.TypeOrigin -join ',' } }
        BeforeEach { $null = Sync-Night 'Id,Named,Empty,Unsaid\n1,5,,n/a' @{ ColumnType = @{ Named = 'int' } } }

        It 'is remembered through changes of columns, a copy and compaction' {
            Add-RdbColumn T Gone int
            Remove-RdbColumn T Gone
            Set-RdbColumn T Named -Type long -NewName Renamed
            Optimize-RdbDatabase
            $copy = Open-RdbDatabase -InMemory -NoDefault
            $null = Copy-RdbTable T -Database $db -Destination $copy

            Get-Origin | Should -Be 'Guessed,Chosen,Pending,Pending'
            Get-Origin $copy | Should -Be 'Guessed,Chosen,Pending,Pending'
        }

        It 'is in a backup' -Tag Embedded {
            Backup-RdbDatabase -Destination copy

            Get-Origin copy | Should -Be 'Guessed,Chosen,Pending,Pending'
        }

        It 'is a choice once a command names the type' {
            Set-RdbColumn T Empty -Type string
            $null = Sync-Night 'Id,Plain\n1,5' @{ AsText = $true }

            Get-Origin | Should -Be 'Guessed,Chosen,Chosen,Pending,Chosen'
        }
    }
}
