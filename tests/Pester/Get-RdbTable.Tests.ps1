BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Get-RdbTable' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'describes a table' {
        $table = Get-RdbTable hosts
        $table | Select-Object Name, RecordCount | Format-Row | Should -BeExactly 'Hosts,3'
        $table.Columns | Select-Object Name, Type, NotNull | Format-Row | Should -BeExactly 'Name,varchar(10),True Site,string,False Ram,int,False'
        $table.Indexes.Name, $table.Constraints.Kind | Should -Be 'PK_Name', 'PrimaryKey'
    }

    It 'takes wildcards, and shows system tables only when asked' {
        (Get-RdbTable *s).Name | Should -Be 'Hosts'
        (Get-RdbTable -System).Name | Should -Contain 'Columns'
        Get-RdbTable x* | Should -BeNullOrEmpty
        Get-RdbTable Nope -ErrorAction Ignore | Should -BeNullOrEmpty
        Assert-Error TableNotFound "Did you mean 'Hosts'" { Get-RdbTable Host }
    }

    It 'keeps the counts of pages read and written' -Tag Embedded {
        $before = Get-RdbTable Hosts
        $before.PageCount, $before.PageAppends | Should -Be 2, 2
        $null = Get-RdbRecord Hosts
        Set-RdbRecord Hosts -Key a -Set @{ Ram = 9 }
        $reads, $writes = Invoke-Child '$t = Get-RdbTable Hosts -Database db; $t.PageReads; $t.PageWrites'
        [long]$reads | Should -BeGreaterThan $before.PageReads
        [long]$writes | Should -Be ($before.PageWrites + 1)
    }

    It 'has system tables that can be queried' {
        Get-RdbRecord Tables -OrderBy TableId -Property TableName, UserFlag | Format-Row | Should -BeExactly 'Tables,System Columns,System RdbIndexes,System RdbChecks,System Hosts,User'
        $last = Get-RdbRecord Columns { $_.TableId -eq 5 } -Last 1 -IncludeRecordId
        (Get-RdbRecord Columns -RecordId $last.RecordId).ColumnName | Should -Be Ram
        (Get-RdbTable RdbIndexes).RecordCount, (Measure-RdbRecord Columns { $_.TableId -eq 5 } -Property ColumnId -Sum).Sum | Should -Be 1, 6
        (Get-RdbRecord Tables @{ TableId = 5 }).FileName | Should -BeExactly (Get-RdbTable Hosts).FileName
        (Get-RdbRecord Tables -Explain).Index | Should -BeNullOrEmpty
    }

    It 'protects the catalog from <_>' -ForEach 'Remove-RdbRecord Tables -All', 'Add-RdbRecord Columns @{ TableId = 9 }', 'Get-RdbRecord Tables | Set-RdbRecord -Set @{ FileName = "../x" }', 'Remove-RdbTable Tables', 'Add-RdbColumn Tables x int', 'Rename-RdbTable Columns x', '@{ TableId = 1 } | Sync-RdbRecord Tables -Key TableId' {
        Assert-Error SystemTable 'system table' ([scriptblock]::Create($_))
    }
}
