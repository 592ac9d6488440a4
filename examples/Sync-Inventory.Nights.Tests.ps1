#Requires -Modules PSRecordDb
# Takes the nightly script through a month in which its export drifts. The database is a folder, or is on the server in RDB_POSTGRES.

BeforeAll {
    # The hosts as they really are on a night.
    function Get-Truth([int]$Night) {
        foreach ($number in 1..(40 + $Night)) {
            [pscustomobject]@{
                Name     = "pc$number"
                Up       = ($number + $Night) % 3 -ne 0
                RamGB    = (4, 9, 16, 100)[($number + $Night) % 4]
                Patched  = ([datetime]'2025-12-20').AddDays($Night - $number % 2)
                Cost     = if ($Night -ge 4) { 9 * $number }
                Postcode = if ($Night -ge 9 -and $number -eq 7) { '01067' } else { '10115' }
                Firmware = if ($Night -ge 11 -and $number -eq 1) { '2.10' } else { '2.1' }
            }
        }
    }

    # What the export makes of them.
    function Export-Night([int]$Night, [string]$Path) {
        $header = 'Name,Seen,Up,RamGB,Patched,Cost,Postcode,Firmware'
        if ($Night -ge 27) { $header += $(if ($Night -eq 27) { ',EndDate' } else { ',End Date' }) }
        $lines = foreach ($row in Get-Truth $Night) {
            $cells = $row.Name, '2026-01-01', $row.Up, $row.RamGB, $row.Patched.ToString('dd\/MM\/yyyy'), $row.Cost, $row.Postcode, $row.Firmware
            if ($Night -in 6, 7, 20 -and $row.Name -eq 'pc2') { $cells[2], $cells[3], $cells[4] = 'unknown', 'n/a', 'never' }
            if ($Night -ge 27) { $cells += '2027-01-31' }
            $cells -join ','
        }
        Set-Content $Path (@($header) + $(if ($Night -eq 10) { $lines[0] } else { $lines }))
    }

    # What a warning must say on a night. From 1 to 12 January, no date shows whether its day comes first.
    function Get-ExpectedWarning([int]$Night) {
        if ($Night -in 6, 7, 20) { "-NullValue 'unknown', 'n/a', 'never'" }
        if ($Night -eq 9) { "'01067'" }
        if ($Night -eq 11) { "'2.10'" }
        if ($Night -ge 13 -and $Night -le 23) { '-Culture en-GB' }
        if ($Night -ge 28) { '-ColumnMap' }
    }
}

Describe 'Sync-Inventory.ps1 over thirty nights' {
    BeforeAll {
        $place = if ($env:RDB_POSTGRES) { "${env:RDB_POSTGRES}?schema=nights-$([guid]::NewGuid())" } else { 'TestDrive:/inventory' }
        $db = Open-RdbDatabase $place -Create
        $sync = Join-Path $PSScriptRoot 'Sync-Inventory.ps1'
        $files = @{ Export = 'TestDrive:/hosts.csv'; Database = $db; Report = 'TestDrive:/changes.csv' }
    }

    AfterAll {
        Close-RdbDatabase $db
        Remove-RdbDatabase $place -Confirm:$false
    }

    It 'gives the right answers, and warns only of what has drifted' {
        foreach ($night in 1..30) {
            Export-Night $night $files.Export
            if ($night -eq 10) {
                { & $sync @files } | Should -Throw -ErrorId 'TooManyRemoved,*'
                (Measure-RdbRecord Hosts).Count | Should -Be 49
                continue
            }

            $warnings = @(& $sync @files 3>&1 | Where-Object { $_ -is [Management.Automation.WarningRecord] })

            $expected = @(Get-ExpectedWarning $night)
            $warnings.Count | Should -Be $expected.Count -Because "night $night said: $warnings"
            foreach ($text in $expected) { "$warnings" | Should -BeLike "*$text*" }

            # On a night with strays, nothing is known of pc2, so the questions leave it out.
            $truth = @(Get-Truth $night | Where-Object Name -NE pc2)
            $known = @{ WarningAction = 'Ignore'; OrderBy = 'Name'; Natural = $true }
            $cutoff = $truth[0].Patched
            foreach ($question in { $_.Up }, { $_.RamGB -gt 10 }, { $_.Patched -gt $cutoff }, { $_.Cost -gt 100 }) {
                $answer = (Get-RdbRecord Hosts $question @known | Where-Object Name -NE pc2 | ForEach-Object Name) -join ' '
                $answer | Should -Be (($truth | Where-Object $question | ForEach-Object Name) -join ' ') -Because "{$question} on night $night"
            }
            (Measure-RdbRecord Hosts -Property RamGB -Maximum -WarningAction Ignore).Maximum | Should -Be 100
            "$((Get-RdbRecord Hosts -Key pc7).Postcode) $((Get-RdbRecord Hosts -Key pc1).Firmware)" | Should -Be "$($truth[5].Postcode) $($truth[0].Firmware)"
        }

        (Test-RdbDatabase $db).IsValid | Should -BeTrue
    }
}
