#Requires -Modules PSRecordDb
# How to test a script of your own: give it a database in memory, and keep its files on TestDrive:.

Describe 'Sync-Inventory.ps1' {
    BeforeEach {
        $db = Open-RdbDatabase -InMemory
        $sync = Join-Path $PSScriptRoot 'Sync-Inventory.ps1'
        $night = @{ Export = 'TestDrive:/hosts.csv'; Database = $db; Report = 'TestDrive:/changes.csv' }
        Set-Content $night.Export 'Name,RamGB,Seen', 'web01,8,2025-04-24', 'web02,8,2025-04-24', 'db01,8,2025-04-24'
        $null = & $sync @night
    }

    AfterEach { Close-RdbDatabase $db }

    It 'reports what is new, changed and gone this week, also after a quiet night' {
        Set-Content $night.Export 'Name,RamGB,Seen', 'web01,8,2025-04-25', 'web02,16,2025-04-25', 'db02,8,2025-04-25'
        1..2 | ForEach-Object { $null = & $sync @night }

        Import-Csv $night.Report | ForEach-Object { "$($_.Change) $($_.Key) $($_.Summary -replace ';.*')".Trim() } |
            Should -Be 'Removed db01', 'Added db02', 'Changed web02 RamGB: 8 -> 16'
        (Get-RdbRecord Hosts -OrderBy Name).Name | Should -Be 'db02', 'web01', 'web02'
    }

    It 'changes nothing when the export lacks too many hosts' {
        Set-Content $night.Export 'Name,RamGB,Seen', 'web01,8,2025-04-25'
        { & $sync @night -MostRemoved 1 } | Should -Throw -ErrorId 'TooManyRemoved,*'

        (Measure-RdbRecord Hosts).Count | Should -Be 3
    }

    It 'stores nothing on a night with a warning, if it is told to stop for those' {
        Set-Content $night.Export 'Name,RamGB,Seen', 'web01,16,2025-04-25', 'web02,unknown,2025-04-25', 'db01,8,2025-04-25'
        { & $sync @night -WarningAction Stop 3>$null } | Should -Throw "*'unknown'*"

        (Get-RdbRecord Hosts).RamGB | Should -Be 8, 8, 8
    }
}
