BeforeAll { . $PSScriptRoot/../Pester/Common.ps1 }

# The dump was made by the same commands as the folder format-2, and has one table more.
Describe 'A database of server format 1, restored by psql' {
    BeforeAll {
        Push-Location -LiteralPath (New-Folder)
        Copy-Item $root/tests/fixtures/format-2 folder -Recurse
        $null = Invoke-Program psql -q -X -v ON_ERROR_STOP=1 $env:RDB_POSTGRES -f $root/tests/fixtures/server-1.sql
        $db = Open-RdbDatabase "${env:RDB_POSTGRES}?schema=fixture"
    }

    AfterAll {
        try { Exit-Database $db } finally { Remove-RdbDatabase $db.Path }
    }

    It 'has the records and rules of <_>' -ForEach 'Every', 'Host', 'Site', 'Past' {
        $table = $_
        $server, $folder = $db, 'folder' | ForEach-Object {
            Export-RdbCsv $table t.csv -Database $_
            Get-RdbTable $table -Database $_ | Select-Object Columns, Indexes, Constraints, @{ n = 'Records'; e = { Get-FileText t.csv } } | ConvertTo-Json -Depth 4
        }
        $server | Should -BeExactly $folder
    }

    It 'has its history' {
        $server, $folder = $db, 'folder' | ForEach-Object {
            "$(Get-RdbHistory Past -Database $_ | Select-Object Commit, Change, Key, Summary | Format-Row) $(Get-RdbRecord Site -AsOf 3 -Database $_ | Format-Row)"
        }
        $server | Should -BeExactly $folder
        $server | Should -BeLike "*Size was 'n/a'*tok*"
    }

    It 'has the names and values that a server cannot hold as they are' {
        $key = "a`0$([char]0xD800)$([char]0xFFFF)"
        $record = Get-RdbRecord ('t' * 70) -Key $key
        [char[]]$record.xmin | Should -Be ([char[]]$key)
        $record.('c' * 70), $record.Object[0] | ForEach-Object { "$($_.Ticks) $($_.Kind)" | Should -Be '638000000000000009 Local' }
    }

    It 'still upholds its constraints, numbers its records and records its changes' {
        (Add-RdbRecord Every @{} -PassThru).Id | Should -Be 3
        Assert-Error ConstraintViolation 'CK_All' { Add-RdbRecord Every @{ String = 'zz' } }
        Assert-Error DuplicateKey 'OSL' { Add-RdbRecord Site @{ Code = 'OSL' } }
        Remove-RdbRecord Site -Key osl
        "$((Measure-RdbRecord Host).Count) $((Get-RdbHistory Site -Key osl).Commit)" | Should -Be '29 5'
    }
}
