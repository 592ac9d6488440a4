BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'A mock of a command' {
    It 'can fail as the command does' {
        Mock Get-RdbTable { throw [PSRecordDb.RdbException]::new('DatabaseBusy', 'Busy.').ToErrorRecord() }

        $caught = try { Get-RdbTable } catch [PSRecordDb.RdbException] { $_ }

        $caught.FullyQualifiedErrorId | Should -BeLike 'DatabaseBusy,*'
        $caught.Exception.ErrorId | Should -Be DatabaseBusy
        $caught.CategoryInfo.Category | Should -Be ResourceBusy
    }
}
