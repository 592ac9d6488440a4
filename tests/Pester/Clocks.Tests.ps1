BeforeAll {
    . $PSScriptRoot/Common.ps1

    function Set-Clock($Database, [double]$Hours) {
        $clock = [PSRecordDb.RdbDatabase].GetProperty('Clock', [Reflection.BindingFlags]'NonPublic, Instance')
        $time = [Linq.Expressions.Expression]::Property($null, [datetime], 'UtcNow')
        $shifted = [Linq.Expressions.Expression]::Add($time, [Linq.Expressions.Expression]::Constant([timespan]::FromHours($Hours)))
        $clock.SetValue($Database, [Linq.Expressions.Expression]::Lambda($clock.PropertyType, $shifted, [Linq.Expressions.ParameterExpression[]]@()).Compile())
    }
}

Describe 'A wrong clock' {
    BeforeEach {
        $db = Enter-Database
        Add-Host
        Enable-RdbHistory Hosts -KeepDays 1
        Set-RdbRecord Hosts -Key a -Set @{ Ram = 1 }
    }
    AfterEach { Exit-Database $db }

    It 'in a folder makes writes warn until Repair-RdbHistory has run' -Tag Embedded {
        Set-Clock $db 40000
        Set-RdbRecord Hosts -Key a -Set @{ Ram = 2 } -WarningAction Ignore
        Set-Clock $db 0
        Assert-Error HistoryNotAvailable 'commit 2*in the future*Repair-RdbHistory' { Get-RdbRecord Hosts -AsOf (Get-RdbCommit)[0].Time.AddTicks(1) }
        { Set-RdbRecord Hosts -Key a -Set @{ Ram = 9 } -WarningAction Stop 3>$null } | Should -Throw '*run Repair-RdbHistory*'
        Repair-RdbHistory -WhatIf
        Set-RdbRecord Hosts -Key a -Set @{ Ram = 3 } 3>&1 | Should -BeLike '*run Repair-RdbHistory*'
        (Get-RdbRecord Hosts -Key a -AsOf (Get-Date).AddSeconds(1)).Ram | Should -Be 3

        Repair-RdbHistory
        Set-RdbRecord Hosts -Key a -Set @{ Ram = 4 } 3>&1 | Should -BeNullOrEmpty
        (Get-RdbHistory Hosts).After.Ram | Should -Be 1, 2, 3, 4
        Get-RdbCommit | Where-Object Time -GT (Get-Date).AddMinutes(1) | Should -BeNullOrEmpty
    }

    It 'on one client of a server does not date its commits, and is pointed out when it asks by time' -Skip:(-not $env:RDB_POSTGRES) {
        Set-Clock $db 2
        Set-RdbRecord Hosts -Key a -Set @{ Ram = 2 } 3>&1 | Should -BeNullOrEmpty
        (Get-RdbCommit -Last 1).Time | Should -BeLessThan (Get-Date).AddMinutes(1)
        $found = Get-RdbRecord Hosts -Key a -AsOf (Get-Date).AddSeconds(1) -WarningVariable said -WarningAction SilentlyContinue
        "$($found.Ram) $said" | Should -BeLike "2 This computer's clock says*the server's*"
    }

    It 'is not there to repair, unless a commit is named' {
        Repair-RdbHistory 3>&1 | Should -BeLike '*nothing was changed*-Commit*'
        Assert-Error HistoryNotAvailable 'no commit 7' { Repair-RdbHistory 7 }
        Repair-RdbHistory 1
        (Get-RdbCommit -Last 1).Comment | Should -Be 'Set aside the time of commit 1'
    }
}
