BeforeAll {
    . $PSScriptRoot/Server.ps1
    $db = Open-RdbDatabase "${env:RDB_POSTGRES}?schema=budgets&sslmode=disable" -Create
    $schema = Get-Schema $db
    foreach ($table in 'Plain', 'Kept') {
        1..20000 | ForEach-Object { [pscustomobject]@{ Id = $_; Host = "pc$($_ % 2000)"; Size = $_ } } | Add-RdbRecord $table -Create -PrimaryKey Id
    }
    1..3 | ForEach-Object { @{ Id = $_; Site = "s$_" } } | Add-RdbRecord Few -Create -PrimaryKey Id
    Enable-RdbHistory Kept -KeepDays 30

    # What a command asks of the server, once the connection is open and the catalog is known.
    function Measure-Traffic([scriptblock]$Command) {
        Use-Relay {
            $handle = Open-RdbDatabase $far
            $null = Get-RdbRecord Few
            $relay.Records, $before = $true, $relay.BytesReturned
            $output = & $Command
            @{ Sent = $relay.Sent.ToArray(); Bytes = $relay.BytesReturned - $before; Output = $output }
            $handle.Dispose()
        }
    }

    function Get-Row([int]$Number) { 0..9 | ForEach-Object { @{ Id = 2000 * $_ + $Number; Host = "pc$Number"; Size = -1 } } }
}

AfterAll { Remove-RdbDatabase $db.Path -Confirm:$false }

Describe 'Over a slow link' {
    It '<Name> takes at most <Requests> requests and <Bytes> bytes back' -ForEach @(
        @{ Name = 'a lookup by key'; Requests = 2; Bytes = 1000; Command = { Get-RdbRecord Plain -Key 7 } }
        @{ Name = 'a filter'; Requests = 3; Bytes = 3000; Command = { Get-RdbRecord Plain { $_.Host -eq 'pc7' } } }
        @{ Name = 'a count'; Requests = 3; Bytes = 2000; Command = { Measure-RdbRecord Plain } }
        @{ Name = 'a sum'; Requests = 3; Bytes = 2000; Command = { Measure-RdbRecord Plain -Property Size -Sum } }
        @{ Name = 'the top ten'; Requests = 3; Bytes = 3000; Command = { Get-RdbRecord Plain -OrderBy Size -Descending -First 10 } }
        @{ Name = 'a join with few'; Requests = 9; Bytes = 4000; Command = { Join-RdbRecord Few Plain -On Id } }
        @{ Name = 'an add'; Requests = 5; Bytes = 2500; Command = { Add-RdbRecord Plain @{ Id = -1 } } }
        @{ Name = 'a change'; Requests = 6; Bytes = 2500; Command = { Set-RdbRecord Plain -Key 8 -Set @{ Size = 0 } } }
        @{ Name = 'a removal'; Requests = 6; Bytes = 2500; Command = { Remove-RdbRecord Plain -Key 9 } }
        @{ Name = 'a sync of one host'; Requests = 6; Bytes = 4000; Command = { Get-Row 10 | Sync-RdbRecord Plain -Where @{ Host = 'pc10' } -RemoveMissing } }
        @{ Name = 'the same with history'; Requests = 10; Bytes = 7000; Command = { Get-Row 10 | Sync-RdbRecord Kept -Where @{ Host = 'pc10' } -RemoveMissing } }
    ) {
        $traffic = Measure-Traffic $Command
        $traffic.Sent.Count | Should -BeIn (1..$Requests)
        $traffic.Bytes | Should -BeLessOrEqual $Bytes
    }

    It '<Name> holds the lock that orders commits for three requests' -ForEach @(
        @{ Name = 'a sync'; Command = { @(Get-Row 11)[1..9] + @{ Id = -11; Host = 'pc11' } | Sync-RdbRecord Kept -Where @{ Host = 'pc11' } -RemoveMissing } }
        @{ Name = 'an add'; Command = { Add-RdbRecord Kept @{ Id = -1 } } }
        @{ Name = 'a change'; Command = { Set-RdbRecord Kept -Key 8 -Set @{ Size = 0 } } }
        @{ Name = 'a removal'; Command = { Remove-RdbRecord Kept -Key 9 } }
    ) {
        $sent = (Measure-Traffic $Command).Sent
        $first = (0..($sent.Count - 1)).Where({ $sent[$_].Contains('pg_advisory_xact_lock($1)') }, 'First')
        $first.Count | Should -Be 1
        $sent.Count - $first[0] | Should -BeLessOrEqual 3
        $sent -match 'EXCLUSIVE MODE' | Should -BeNullOrEmpty
    }

    It 'a sync counts no table, and joins sample each table once' {
        (Measure-Traffic { Get-Row 12 | Sync-RdbRecord Plain -Where @{ Host = 'pc12' } -RemoveMissing }).Sent -match 'count\(' | Should -BeNullOrEmpty
        $traffic = Measure-Traffic {
            $view = Join-RdbRecord Few Plain -On Id -AsView
            foreach ($i in 1..5) { $view = Join-RdbRecord $view Plain -On Id -Prefix "P$i" -AsView }
            Get-RdbRecord $view
        }
        $traffic.Output.Count | Should -Be 3
        @($traffic.Sent -match 'count\(').Count | Should -Be 2
        @($traffic.Sent -match 'count\(' -match 'TABLESAMPLE').Count | Should -Be 2
    }
}
