BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Optimize-RdbDatabase' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'gives space back, removes forwards and keeps every record' -Tag Embedded {
        1..2000 | ForEach-Object { @{ Id = $_; Text = 'x' * 200 } } | Add-RdbRecord T -Create -PrimaryKey Id
        Set-RdbRecord T -Key 10, 20 -Set @{ Text = 'y' * 3000 }
        Remove-RdbRecord T { $_.Id % 10 -ne 0 }
        $before, $size = (Get-Row T), (Get-ChildItem db | Measure-Object Length -Sum).Sum

        Optimize-RdbDatabase

        Get-Row T | Should -BeExactly $before
        (Get-ChildItem db | Measure-Object Length -Sum).Sum | Should -BeLessThan ($size / 4)
        (Get-RdbPage T | Where-Object Kind -EQ Data).Slots.State | Sort-Object -Unique | Should -Be 'Live'
    }

    It 'never lets an old id lead to another record' {
        $id = (Get-RdbRecord Hosts -Key b -IncludeRecordId).RecordId
        Remove-RdbRecord Hosts -Key a
        Optimize-RdbDatabase
        if ($env:RDB_POSTGRES) { (Get-RdbRecord Hosts -RecordId $id).Name | Should -Be b }
        else { Assert-Error RecordNotFound "$id" { Get-RdbRecord Hosts -RecordId $id } }
    }
}

Describe 'A record that was read before Optimize-RdbDatabase' {
    BeforeEach {
        $db = Enter-Database
        1..600 | ForEach-Object { [ordered]@{ Id = $_; State = 'new'; Log = 'x' * 1100 } } | Add-RdbRecord Jobs -Create -PrimaryKey Id
        Remove-RdbRecord Jobs { $_.Id -le 9 }
    }
    AfterEach { Exit-Database $db }

    It 'is found by its key in <Change>' -ForEach @(
        @{ Change = 'Set-RdbRecord -Set @{ State = "done" } -IgnoreMissing' }, @{ Change = 'Set-RdbRecord -Set @{ State = "done" } -IfUnchanged' }
        @{ Change = 'ForEach-Object { $_.State = "done"; $_ } | Set-RdbRecord' }, @{ Change = 'Remove-RdbRecord' }
    ) {
        $jobs = Get-RdbRecord Jobs { $_.Id -gt 10 } -Property State
        Optimize-RdbDatabase
        Invoke-Expression "`$jobs | $Change"
        (Get-RdbRecord Jobs @{ State = 'new' }).Id | Should -Be 10
    }

    It 'is not taken for another that has its key now' {
        $job = Get-RdbRecord Jobs -Key 20
        Remove-RdbRecord Jobs -Key 20
        Add-RdbRecord Jobs @{ Id = 20; State = 'other' }
        Optimize-RdbDatabase
        Assert-Error RecordNotFound 'removed' { $job | Remove-RdbRecord }
    }

    It 'is not passed over without a word when the table has no key' -Tag Embedded {
        Remove-RdbConstraint Jobs PK_Id
        $job = Get-RdbRecord Jobs @{ Id = 20 }
        Optimize-RdbDatabase
        $job | Remove-RdbRecord -IgnoreMissing 3>&1 | Should -BeLike '*was optimized*Get them again*'
    }
}
