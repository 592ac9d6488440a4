BeforeAll { . $PSScriptRoot/Common.ps1 }

Describe 'Close-RdbDatabase' {
    BeforeEach { $db = Enter-Database; Add-Host }
    AfterEach { Exit-Database $db }

    It 'lets go of every file' -Skip:(-not $IsLinux) {
        Get-OpenFile $db.Path | Should -Not -BeNullOrEmpty
        Close-RdbDatabase
        Get-OpenFile $db.Path | Should -BeNullOrEmpty
    }

    It 'leaves a folder that can be copied' {
        Close-RdbDatabase $db
        Copy-Item db copy -Recurse
        (Get-Item copy/database.wal).Length | Should -BeLessThan 100
        @(Get-RdbRecord Hosts -Database copy).Count | Should -Be 3
    }

    It 'makes the handle unusable, and can be repeated' {
        Close-RdbDatabase $db
        Close-RdbDatabase $db
        $db.IsOpen | Should -BeFalse
        Assert-Error DatabaseNotFound 'closed' { Get-RdbTable -Database $db }
        Assert-Error DatabaseNotFound 'Open-RdbDatabase' { Get-RdbTable }
    }

    It 'is refused inside a transaction' {
        Assert-Error DatabaseBusy 'transaction' { Use-RdbTransaction { Close-RdbDatabase } }
    }
}
