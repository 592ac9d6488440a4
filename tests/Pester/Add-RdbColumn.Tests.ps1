BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Add-RdbColumn' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'rewrites nothing, and old records read the default or null' {
        $before = Get-RdbTable Hosts
        Add-RdbColumn Hosts Os string -Default linux -NotNull
        Add-RdbColumn Hosts Seen datetime
        $after = Get-RdbTable Hosts
        $after.PageWrites, $after.PageReads | Should -Be $before.PageWrites, $before.PageReads
        Get-RdbRecord Hosts { $_.Os -eq 'linux' } -First 1 | Format-Row | Should -Be 'a,osl,8,linux,null'
    }

    It 'refuses a column that the records would break, or that is there' {
        Assert-Error ConstraintViolation "Name = 'a'" { Add-RdbColumn Hosts Os string -NotNull }
        Assert-Error InvalidSchema 'already' { Add-RdbColumn Hosts SITE int }
        Get-Type Hosts | Should -Be 'varchar(10),string,int'
    }
}
