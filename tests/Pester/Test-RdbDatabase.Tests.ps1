BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Test-RdbDatabase' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'passes a sound database' {
        $result = Test-RdbDatabase
        $result.IsValid | Should -BeTrue
        $result.Problems.Count | Should -Be 0
    }

    It 'names the file and page of damage, and other tables stay readable' -Tag Embedded {
        Add-RdbRecord Other @{ a = 1 } -Create
        Backup-RdbDatabase -Destination bad
        $file = (Get-Item "bad/$((Get-RdbTable Hosts).FileName)").FullName
        $bytes = [IO.File]::ReadAllBytes($file)
        $bytes[4200] = $bytes[4200] -bxor 1
        [IO.File]::WriteAllBytes($file, $bytes)

        $result = Test-RdbDatabase bad
        $result.IsValid | Should -BeFalse
        $result.Problems[0] | Should -BeLike "*Hosts*table-0005.rdb*page 0*"
        Assert-Error DatabaseCorrupt 'table-0005.rdb*page 0' { Get-RdbRecord Hosts -Database bad }
        (Get-RdbRecord Other -Database bad).a | Should -Be 1
        Remove-RdbTable Hosts -Database bad
        (Test-RdbDatabase bad).IsValid | Should -BeTrue
    }

    It 'reports a missing <_>' -Tag Embedded -ForEach 'table-0005.rdb', 'table-0001.rdb', 'database.wal' {
        Backup-RdbDatabase -Destination bad
        Remove-Item bad/$_
        (Test-RdbDatabase bad).Problems[0] | Should -BeLike "*$_*missing*"
        Assert-Error DatabaseCorrupt $_ { Add-RdbRecord Hosts @{ Name = 'x' } -Create -Database bad }
    }
}
