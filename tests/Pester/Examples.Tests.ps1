BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Examples' {
    It 'has a Pester suite that passes twice, and with it the nightly sync and the work queue' {
        $pester = (Get-Module Pester).Path -replace 'psm1$', 'psd1'
        Invoke-Child "Import-Module '$pester'; 1..2 | ForEach-Object { `$result = Invoke-Pester '$root/examples' -PassThru -Output None; `$result.PassedCount; `$result.Failed.ErrorRecord }" | Should -Be 6, 6
    }

    It 'has a demo that runs twice' -Tag Embedded {
        "$(Invoke-Child "1..2 | ForEach-Object { & '$root/examples/Demo.ps1' }" @{ NO_COLOR = '1' } '')" | Should -BeLike ('*db01*web02*kiosk01*IsValid*True*' * 2)
    }

    It 'has a nightly sync that reports what has changed' {
        $db = Enter-Database
        try {
            foreach ($night in 'web01,8,2025-04-24\nweb02,8,2025-04-24', 'web01,16,2025-04-25\ndb01,8,2025-04-25') {
                Set-File hosts.csv "Name,RamGB,Seen\n$night"
                $null = & $root/examples/Sync-Inventory.ps1 -Export hosts.csv -Database $db -Report changes.csv
            }
            Import-Csv changes.csv | Select-Object Change, Key | Sort-Object Key | Format-Row | Should -Be 'Added,db01 Changed,web01 Removed,web02'
        }
        finally { Exit-Database $db }
    }

    It 'has a queue from which eight <Workers> claim each job once' -Tag Slow -ForEach @(@{ Workers = 'runspaces' }, @{ Workers = 'processes' }) {
        $count = if ($env:RDB_SOAK) { 10000 } else { 400 }
        $db = Enter-Database
        try {
            Import-Module $root/examples/WorkQueue.psm1
            Initialize-WorkQueue $db
            Add-WorkItem $db (1..$count)
            $work = "Import-Module '$module', '$root/examples/WorkQueue.psm1'; `$db = Open-RdbDatabase '$($db.Path)'; while (`$job = Request-WorkItem `$db `$PID) { `$job.Id }; Close-RdbDatabase"
            if ($Workers -eq 'processes') { $claimed = @(1..8 | ForEach-Object { Start-Child "$waitForTurn; $work" }) | Receive-Child }
            else {
                $running = 1..8 | ForEach-Object { $shell = [powershell]::Create().AddScript($work); @{ Shell = $shell; Result = $shell.BeginInvoke() } }
                $claimed = $running | ForEach-Object { $_.Shell.EndInvoke($_.Result); $_.Shell.Streams.Error; $_.Shell.Dispose() }
            }
            "$(@($claimed).Count) $([Collections.Generic.HashSet[long]]::new([long[]]$claimed).Count)" | Should -Be "$count $count"
            (Measure-RdbRecord Jobs @{ Claims = 1 }).Count | Should -Be $count
        }
        finally { Exit-Database $db }
    }
}
