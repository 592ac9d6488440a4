BeforeAll {
    . $PSScriptRoot/Server.ps1

    function Get-State { Get-RdbRecord Soft -OrderBy Host, Name, State | Format-Row }
}

Describe 'Writers that overlap, <History> history,' -ForEach @{ History = 'without' }, @{ History = 'with' } {
    BeforeEach {
        $db = Enter-Database
        $schema = Get-Schema $db
        New-RdbTable Soft ([ordered]@{ Host = 'string'; Name = 'string'; State = 'string' }) -PrimaryKey Host, Name
        function Reset-Table {
            Remove-RdbRecord Soft -All
            Add-RdbRecord Soft @{ Host = 'pc1'; Name = 'Old'; State = 'new' }, @{ Host = 'pc2'; Name = 'Old'; State = 'done' }, @{ Host = 'pc3'; Name = 'Old'; State = 'new' }
        }

        Reset-Table
        if ($History -eq 'with') { Enable-RdbHistory Soft }
    }
    AfterEach { Exit-Database $db }

    # Each of the two is stopped just before its commit, until the other has got there too or is waiting for it.
    It 'end as some order of them would: <First> and <Second>' -ForEach @(
        function Get-Sync([string]$Name, [string]$Computer = 'pc1') {
            "`$null = @{ Host = '$Computer'; Name = 'Old' }, @{ Host = '$Computer'; Name = '$Name' } | Sync-RdbRecord Soft -Where @{ Host = '$Computer' } -RemoveMissing"
        }
        function Get-Claim([string]$Test, [string]$Change) { "Use-RdbTransaction { if (-not ($Test)) { $Change } }" }
        $running = 'Get-RdbRecord Soft @{ State = "running" }'
        $counted = '(Measure-RdbRecord Soft @{ State = "running" }).Count'
        $start = { "Set-RdbRecord Soft -Key $args, Old -Set @{ State = 'running' }" }
        $add = { "Add-RdbRecord Soft @{ Host = 'pc4'; Name = '$args'; State = 'running' }" }
        @{ First = Get-Sync X; Second = Get-Sync Y; Refusals = 0 }
        @{ First = Get-Sync X pc9; Second = Get-Sync Y pc9; Refusals = 0 }
        @{ First = Get-Sync X pc9; Second = Get-Sync X pc9; Refusals = 0 }
        @{ First = Get-Sync X; Second = Get-Sync X pc2; Refusals = 0 }
        @{ First = Get-Sync X; Second = '$null = @{ Host = "pc1"; Name = "Y" } | Sync-RdbRecord Soft -RemoveMissing'; Refusals = 0 }
        @{ First = 'Set-RdbRecord Soft @{ State = "new" } -Set @{ State = "done" }'; Second = 'Set-RdbRecord Soft @{ State = "done" } -Set @{ State = "new" }'; Refusals = 0 }
        @{ First = 'Remove-RdbRecord Soft @{ State = "new" }'; Second = 'Set-RdbRecord Soft @{ Host = "pc2" } -Set @{ State = { Start-Sleep 0; "new" } }'; Refusals = 0 }
        @{ First = Get-Claim $running (& $start pc1); Second = Get-Claim $running (& $start pc3); Refusals = 1 }
        @{ First = Get-Claim $counted (& $add A); Second = Get-Claim $counted (& $add B); Refusals = 1 }
        @{ First = Get-Claim 'Get-RdbRecord Soft -Key pc4, B' (& $add A); Second = Get-Claim 'Get-RdbRecord Soft -Key pc4, A' (& $add B); Refusals = 1 }
        @{ First = Get-Claim 'Get-RdbRecord Soft -Key pc4, A' (& $add A); Second = Get-Claim 'Get-RdbRecord Soft -Key pc4, A' (& $add A); Refusals = 1 }
        @{ First = Get-Claim '(Measure-RdbRecord Soft).Count -gt 3' (& $add A); Second = Get-Claim '(Measure-RdbRecord Soft).Count -gt 3' (& $add B); Refusals = 1 }
        @{ First = 'Set-RdbRecord Soft @{ State = "new" } -OrderBy Host -First 1 -Set @{ State = "running" }'; Second = Get-Claim $running 'Add-RdbRecord Soft @{ Host = "pc0"; Name = "A"; State = "new" }'; Refusals = 1 }
    ) {
        $orders = foreach ($order in @($First, $Second), @($Second, $First), $First, $Second) { Reset-Table; $order | ForEach-Object { Invoke-Expression $_ }; Get-State }
        foreach ($pair in @($First, $Second), @($Second, $First)) {
            Reset-Table
            $relays = $pair | ForEach-Object { [PSRecordDb.Bench.Relay]::new(([uri]$env:RDB_POSTGRES).Port) }
            try {
                $workers = foreach ($i in 0, 1) {
                    $relays[$i].HoldBefore = 'cookie >> 32'
                    $worker = Start-Worker "try { $($pair[$i]) } catch { `$_.Exception.ErrorId }" ($db.Path -replace ':\d+/', ":$($relays[$i].Port)/")
                    while (-not ($relays[$i].IsHolding -or $worker.Result.IsCompleted -or (Invoke-Sql 'SELECT 1 FROM pg_locks WHERE NOT granted'))) { }
                    $worker
                }
                $relays | ForEach-Object { $_.HoldBefore = '' }
                $errors = @($workers | Receive-Worker)
            }
            finally { $relays | ForEach-Object Dispose }

            $errors -ne 'DatabaseBusy' | Should -BeNullOrEmpty
            $errors.Count | Should -BeLessOrEqual $Refusals
            Get-State | Should -BeIn $(if ($errors) { $orders[2, 3] } else { $orders[0, 1] })
        }
    }

    It 'fail a transaction that changes a record which it had found to be missing: <Test>' -ForEach @(
        @{ Test = 'Get-RdbRecord Soft @{ Host = "pc4" }' }, @{ Test = 'Get-RdbRecord Soft -Key pc4, A' }
    ) -Skip:($History -eq 'with') {
        Assert-Error DatabaseBusy 'no longer holds' {
            Use-RdbTransaction {
                Invoke-Expression $Test
                Start-Worker 'Add-RdbRecord Soft @{ Host = "pc4"; Name = "A" }' | Receive-Worker
                Set-RdbRecord Soft -Key pc4, A -Set @{ State = 'mine' }
            }
        }
    }

    It 'let a long transaction search for, add and change its own records' {
        Use-RdbTransaction {
            foreach ($i in 1..80) {
                if (-not (Get-RdbRecord Soft @{ Name = "n$i" })) { Add-RdbRecord Soft @{ Host = 'pc4'; Name = "n$i" } }
                Set-RdbRecord Soft -Key pc1, Old -Set @{ State = "s$i" }
                $null = Get-RdbRecord Soft -Key pc4, "n$($i + 1)"
            }
            Rename-RdbTable Soft Programs
        }
        (Get-RdbTable Programs).RecordCount | Should -Be 83
    }

    It 'have a single command try again when it loses a deadlock' -Skip:($History -eq 'with') {
        # The command must be the one to close the circle, so a third writer holds it up until the transaction waits for it.
        Invoke-AdminSql "ALTER ROLE rdb SET deadlock_timeout = '1h'"
        try { $patient = Open-RdbDatabase "$($db.Path)&application_name=$schema" -NoDefault }
        finally { Invoke-AdminSql 'ALTER ROLE rdb RESET deadlock_timeout' }
        Set-RdbRecord Soft -Key pc2, Old -Set @{ State = 'new' }
        $workers = Use-RdbTransaction {
            $null = Get-RdbRecord Soft -Key pc2, Old
            Start-Worker 'Set-RdbRecord Soft @{ State = "new" } -Set @{ State = "taken" } -Verbose -TimeoutSeconds 600 4>&1'
            Wait-Blocked
            Start-Worker 'Use-RdbTransaction -TimeoutSeconds 600 { $null = Get-RdbRecord Soft -Key pc3, Old; Set-RdbRecord Soft -Key pc1, Old -Set @{ State = "mine" } }' $patient.Path
            Wait-Sql '(SELECT count(*) FROM pg_locks WHERE NOT granted) = 2'
        }
        "$($workers | Receive-Worker)" | Should -BeLike '*Trying again*deadlock*'
        (Get-RdbRecord Soft -OrderBy Host).State | Should -Be mine, taken, taken
    }
}
