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
