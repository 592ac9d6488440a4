BeforeAll { . $PSScriptRoot/Server.ps1 }

Describe 'Agents that sync at once, night after night' {
    BeforeAll {
        # A function that comes first in the search path stands in for the server's clock.
        $schema = 'clock'
        $null = Invoke-Sql 'CREATE SCHEMA clock; CREATE TABLE clock.shift AS SELECT 0 AS days; CREATE FUNCTION clock.clock_timestamp() RETURNS timestamptz LANGUAGE sql AS $$ SELECT pg_catalog.clock_timestamp() + make_interval(days => days) FROM clock.shift $$'
        $db = Open-RdbDatabase "${env:RDB_POSTGRES}?schema=nights&options=-c%20search_path%3Dclock,pg_catalog" -Create

        function Invoke-Night([int]$Night, [int]$Day = $Night) {
            $null = Invoke-Sql "UPDATE shift SET days = $Day"
            $workers = 1..4 | ForEach-Object { Start-Worker "`$null = @{ Host = $_; Name = 'a'; Night = $Night }, @{ Host = $_; Name = 'n$Night'; Night = $Night } | Sync-RdbRecord Soft -Where @{ Host = $_ } -RemoveMissing" }
            $workers | Receive-Worker
        }

        function Get-Night([int]$Commit) { (Get-RdbRecord Soft -AsOf $Commit).Night -join '' }
    }
    AfterAll {
        Remove-RdbDatabase $db.Path -Confirm:$false
        $null = Invoke-Sql 'DROP SCHEMA clock CASCADE'
    }

    It 'keep the days that were asked for, and lose none to a jump of the clock' {
        New-RdbTable Soft ([ordered]@{ Host = 'int'; Name = 'string'; Night = 'int' }) -PrimaryKey Host, Name
        Enable-RdbHistory Soft -KeepDays 3
        1..7 | ForEach-Object { Invoke-Night $_ }

        $commits = (Get-RdbCommit).Id
        $commits[0] | Should -BeIn (13..17)
        $commits | Should -Be ($commits[0]..28)
        16, 20, 24, 28 | ForEach-Object { Get-Night $_ } | Should -Be '44444444', '55555555', '66666666', '77777777'
        Assert-Error HistoryNotAvailable 'begins later' { Get-Night 8 }

        Invoke-Night 8 -Day 2000
        Invoke-Night 9
        24, 32, 36 | ForEach-Object { Get-Night $_ } | Should -Be '66666666', '88888888', '99999999'
        (Test-RdbDatabase).IsValid | Should -BeTrue
    }
}
